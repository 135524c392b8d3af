import pytest

from helpers import SAMPLES
from jsagv_env import InputError, InputWarning, load_instance

TEXT = (SAMPLES / "flexible.fjs").read_text()
FROM_ZERO = "2 3\n2 2 0 7 1 9 1 2 12\n2 1 1 9 2 0 4 2 6\n"
FLOOR = SAMPLES / "tiny-depot-first.txt"


@pytest.fixture
def read(tmp_path):
    def load(text, name="shop.txt", **options):
        (tmp_path / name).write_text(text)
        return load_instance(tmp_path / name, **options)

    return load


@pytest.mark.filterwarnings("error::jsagv_env.PlanWarning")
@pytest.mark.parametrize("name", ["shop.fjs", "shop.txt", "shop.dat", "shop.csv", "shop"])
@pytest.mark.parametrize("text", [TEXT, TEXT.replace(" 1.5", ""), FROM_ZERO], ids=["usual", "two sizes", "from 0"])
def test_any_suffix_any_first_machine_and_a_matrix_behind(read, name, text):
    expected = load_instance(SAMPLES / "flexible.fjs", layout=FLOOR).replace(name="shop")
    assert expected.jobs[0].operations[0].options == (("M1", 7), ("M2", 9))
    assert read(text, name, layout=FLOOR) == read(text + FLOOR.read_text(), name) == expected


def test_rows_that_happen_to_hold_pairs_are_not_taken_for_the_or_library(read):
    with pytest.warns(InputWarning, match="read as flexible; format=.orlib"):
        shop = read("2 9\n1 2 1 7 9 9\n1 2 2 3 1 4\n", layout="none", first_machine=1)
    assert shop.operation_count == 2
    assert read("2 9\n1 2 1 7 9 9\n1 2 2 3 1 4\n", layout="none", format="orlib").operation_count == 6


def test_where_the_numbers_do_not_show_the_first_machine(read):
    text = "1 4 2\n1 2 1 7 2 9\n"
    with pytest.warns(InputWarning, match="counted from 1.*first_machine="):
        assert read(text, layout="none").machines == ("M1", "M2")
    assert read(text, layout="none", first_machine=0).machines == ("M2", "M3")


def test_the_command_line_prints_a_warning_plainly(cli, here):
    (here / "shop.txt").write_text("1 4 2\n1 2 1 7 2 9\n")
    assert (
        "WARNING: assumed: shop.txt: machines were counted from 1" in cli("solve", "shop.txt", "--layout", "none").err
    )


def test_a_stray_entry_on_a_bare_matrix_diagonal_plays_no_part(read):
    with pytest.warns(InputWarning, match="row 5: .* is 7; a job that stays needs no trip"):
        assert read(TEXT + "0 1 1 1\n1 7 1 1\n1 1 0 1\n1 1 1 0\n").distance("M1", "M1") == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 0 1 1 5\n", "row 2: operation 1 has no option"),
        ("1 2\n1 2 1 5 1 6\n", "row 2: operation 1 has one machine twice"),
        ("1 2\n2 2 1 5 2 6\n", "row 2: the row announces 2 operations, but ends after 1"),
        ("1 2\n1 2 1 5 3 6\n", "row 2: unknown machine 3"),
        ("1 2\n1 2 1 5 2 6\n0 1\n1 0\n", "2 rows, but the depot and 2 machines need 3"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "shop.fjs")
