import contextlib
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS
from jsagv_baselines import pair_makespans
from jsagv_env import InputError, check, load_instance, load_schedule, save_schedule
from jsagv_env.problem import size_caps

ENDS = {"source": "Stock", "sink": "Dispatch"}
CELLS = [("cell.json", None, {}), ("cell.xlsx", None, {}), ("routing-zh.csv", "distances-zh.csv", {})]
CELLS += [
    (routing, layout, options)
    for routing in ("routing.csv", "routes.csv", "routing-export.csv", "cell-wide.csv")
    for layout, options in (("distances.csv", {}), ("tracks.csv", ENDS), ("cell.json", {}), ("cell.xlsx", {}))
]
TINIES = [
    (jobs, f"tiny-depot-{depot}.txt", {"depot": depot})
    for jobs in ("tiny-orlib.txt", "tiny-taillard.txt", "tiny.fjs")
    for depot in ("first", "last")
]
TINIES += [("several.txt", "tiny-depot-first.txt", {"pick": "tiny"})]
GOODS = {"source": "Goods In", "sink": "Goods Out"}
WORKS = [("works.xlsx", None, WORKS_OPTIONS)]
WORKS += [("works.xlsx", layout, WORKS_OPTIONS | GOODS) for layout in ("works.lif.json", "works-opentcs.xml")]
FLAT = [("works-flat.csv", layout, {"speed": "0.5m/s"}) for layout in ("works-points.csv", "works-triangle.csv")]
ROUTING, CHART = ((SAMPLES / name).read_text() for name in ("routing.csv", "distances.csv"))


def figures(shop):
    makespans = pair_makespans(shop)
    return makespans["JAT+EFR"], min(makespans.values())


def read(folder, routing=ROUTING, chart=CHART, **options):
    for name, content in (("jobs.csv", routing), ("floor.csv", chart)):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_instance(folder / "jobs.csv", layout=folder / "floor.csv", **options)


def with_cells(text, change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(("jobs", "layout", "options"), CELLS + TINIES, ids=str)
def test_the_samples(jobs, layout, options):
    shop = load_instance(SAMPLES / jobs, layout=layout and SAMPLES / layout, **options)
    assert figures(shop) == ((81, 69) if "tiny" in str(layout) else (223.5, 159.5))


@pytest.mark.parametrize(("jobs", "layout", "options"), WORKS + FLAT, ids=str)
def test_the_works(jobs, layout, options):
    shop = load_instance(SAMPLES / jobs, layout=layout and SAMPLES / layout, **options)
    assert shop.time_unit == "min"
    if shop.calendar:
        assert figures(shop) == (194, 194)
        assert shop.jobs == load_instance(SAMPLES / "works.json").jobs
    proof = jsagv.solve(shop, "milp", time_limit=60)
    assert (proof.makespan, proof.status) == (180 if shop.calendar else 174, "optimal")


AS_SAVED = {
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "German": lambda text: text.replace(",", ";").replace(".", ",").replace("Saw", "Säge").encode("cp1252"),
    "GBK": lambda text: text.replace("Saw", "锯").replace("machine", "设备").encode("gbk"),
    "declared delimiter": lambda text: "sep=|\n" + text.replace(",", "|"),
    "titles and empty rows": lambda text: "Cell 7, week 12\n,,,\n\n" + text.replace("\n", "\r\n,,\r\n"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "quotes and decimal commas": lambda text: with_cells(
        text, lambda cells: [f'"{c.replace(".", ",")}"' for c in cells]
    ),
    "spaces and case": lambda text: with_cells(text.upper(), lambda cells: [f" {cell}\xa0" for cell in cells]),
    "a margin": lambda text: with_cells(text, lambda cells: ["", *cells, "", ""]),
    "aligned with spaces": lambda text: text.replace(",", "   "),
}


@pytest.mark.parametrize("saved", AS_SAVED.values(), ids=AS_SAVED)
def test_files_as_people_save_them(tmp_path, saved):
    assert read(tmp_path, saved(ROUTING), saved(CHART)).fingerprint == load_instance(SAMPLES / "cell.json").fingerprint


def test_columns_in_any_order_and_under_other_names(tmp_path):
    expected = read(tmp_path).fingerprint
    assert read(tmp_path, with_cells(ROUTING, lambda cells: [*cells[::-1], "note"])).fingerprint == expected
    assert read(tmp_path, chart=with_cells(CHART, lambda cells: [cells[0], *cells[:0:-1]])).fingerprint == expected
    assert read(tmp_path, chart=with_cells(CHART, lambda cells: [*cells[1:], cells[0], "note"])).fingerprint == expected
    assert read(tmp_path, ROUTING + "Total,,,184\n", CHART + "Total,1,2,3,4,5,6\n").fingerprint == expected
    usual = ROUTING.replace("job,step,machine,duration", "Part No.,Operation,Machine ID,Time (min)")
    assert read(tmp_path, usual).fingerprint == expected
    odd = ROUTING.replace("duration", "zz").replace("job", "Kennung")
    assert read(tmp_path, odd, columns="duration=ZZ,job=Kennung").fingerprint == expected


def test_release_due_and_weight(tmp_path):
    shop = read(
        tmp_path, "job,machine,time,release,due date,weight\nA,Saw,1,5,40,2\n,Mill,2\nB,Lathe,3,,,\nB,Drill,3\n"
    )
    assert [(job.release, job.due, job.weight, len(job.operations)) for job in shop.jobs] == [
        (5, 40, 2, 2),
        (0, None, 1, 2),
    ]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1.234,5;2", 1234.5),
        ("1.234;2,5", 1234),
        ("1,234;2,5", 1.234),
        ("1,234;2.5", 1234),
        ("1 234;2", 1234),
        ("1e2;2", 100),
    ],
)
def test_marks_in_numbers(tmp_path, cells, expected):
    first, second = cells.split(";")
    shop = read(tmp_path, f"job;machine;time\nA;Saw;{first}\nA;Mill;{second}\n", **ENDS)
    assert shop.jobs[0].operations[0].duration == expected


@pytest.mark.parametrize(
    ("routing", "chart", "message"),
    [
        (ROUTING + "Flange,20,Lathe,3\n", CHART, r"row 14: job Flange has operation 20 twice on Lathe; .* row 3"),
        (ROUTING.replace("Drill,9", "Dril,9"), CHART, r"jobs.csv .*floor.csv: row 4: .*'Dril'; did you mean Drill"),
        (ROUTING.replace("Saw,12", "Saw,"), CHART, "jobs.csv: row 2: the duration is empty"),
        (ROUTING.replace("Saw,12", "Saw,-12"), CHART, "row 2: .*not negative"),
        (ROUTING.replace("Saw,12", "Saw,0:12"), CHART, "time_unit="),
        (ROUTING.replace("25.5", "25,5"), CHART, "row 3: .*decimal comma"),
        (ROUTING.replace("Shaft,10", ",10"), CHART, "row 5: the job is empty"),
        (ROUTING.replace("Shaft,10", '"Shaft,10'), CHART, "row 5: a quotation mark"),
        (ROUTING.replace("duration", "zz"), CHART, "row 1: .*no column for the duration"),
        ("job;machine;time\nA;Saw;1.250\n", CHART, "row 2: .*fraction or thousands"),
        ("job,machine,time,minutes\nA,Saw,1,2\n", CHART, "row 1: .*could each be the duration"),
        ("job,route\nA,Saw(1) Mill\n", CHART, "row 2: .*'Mill'"),
        ("job,machine,time,due\nA,Saw,1,5\nA,Mill,1,6\n", CHART, "row 3: the due date"),
        ("job,machine,time\nДеталь,Saw,1\nКорпуса,Saw,1\n".encode("cp1251"), CHART, "encoding="),
        (ROUTING, CHART.replace("28,0,9", "28,0,"), "floor.csv: row 3: the distance from Saw to Lathe is empty"),
        (ROUTING, CHART.replace("\nMill", "\nSaw"), "row 5: Saw has a second row"),
        (ROUTING, CHART.rpartition("Dispatch,10")[0], "a column has no row"),
        (ROUTING, (SAMPLES / "tracks.csv").read_text(), "candidates are Stock, X1, X2, X3, Dispatch"),
        (ROUTING, (SAMPLES / "tiny-depot-first.txt").read_text(), "no labels"),
        ("2 2\n0 1 1 2\n", CHART, "announces 2 jobs, but 1 rows"),
        ("", CHART, "empty"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, routing, chart, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, routing, chart)


def test_a_missing_floor_is_refused():
    with pytest.raises(InputError, match=r"routing.csv: .*no floor"):
        load_instance(SAMPLES / "routing.csv")


def test_cells_merged_downwards_count_in_each_row(tmp_path):
    book = openpyxl.Workbook()
    for row in (("Job", "Machine", "Time"), ("A", "Saw", 1.234), ("B", None, None)):
        book.active.append(row)
    for cells in ("B2:B3", "C2:C3"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "shop.xlsx")
    assert [job.operations for job in load_instance(tmp_path / "shop.xlsx", layout="none").jobs] == [
        (("Saw", 1.234),)
    ] * 2


def bloated_workbook():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(size_caps.UNPACKED_BYTES + 1))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: bytes(size_caps.FILE_BYTES + 1), "20 MB"),
        (bloated_workbook, "200 MB"),
        (lambda: '{"jobs":' + "[" * 100_000, "nested"),
        (lambda: "job,route\n" + "".join(f"J{n},Saw(1)\n" for n in range(5001)), "too many jobs"),
        (lambda: "job,machine,time\n" + "J,Saw,1\n" * 50_001, "too many operations"),
        (lambda: "job,machine,time\n" + "".join(f"J,M{n},1\n" for n in range(501)), "too many stations"),
    ],
)
def test_limits(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content())


PIECES = [b"", b"\n", b",", b";", b"\t", b" ", b'"', b"-", b"0", b"9" * 400, b"1e999", b"nan", b"(", b")", b"[", b"{}"]
PIECES += [b"null", b"true", b"[]", b"\xff", b"\x00", b".", b"#", b"Saw", b"job", b"LU", "²٣".encode()]
PIECES += [b"/", b":", b" h", b"2026-03-06", b"<", b'="', b"&a;", b"(min)"]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 2, 5, 30]), st.sampled_from(PIECES)), min_size=1, max_size=4
)


def damaged(data, edits):
    for place, length, piece in edits:
        place = place * 7919 % (len(data) + 1)
        data = data[:place] + piece + data[place + length :]
    return data


@settings(max_examples=200)
@given(case=st.sampled_from(CELLS + TINIES + 4 * (WORKS + FLAT)), in_floor=st.booleans(), edits=EDITS)
@pytest.mark.filterwarnings("ignore::jsagv_env.InputWarning")
def test_a_damaged_file_gives_a_shop_or_a_clear_error(tmp_path, case, in_floor, edits):
    paths = [name and SAMPLES / name for name in case[:2]]
    which = int(in_floor and case[1] is not None)
    (tmp_path / case[which]).write_bytes(damaged(paths[which].read_bytes(), edits))
    paths[which] = tmp_path / case[which]
    try:
        shop = load_instance(paths[0], layout=paths[1], **case[2])
    except InputError as error:
        assert case[which] in str(error)
    else:
        assert shop.replace() == shop


@settings(max_examples=150)
@given(edits=EDITS)
def test_a_damaged_schedule_is_judged_or_refused(tmp_path, edits):
    result = jsagv.solve("EX11", "JAT+EFR", scenario="mixed")
    save_schedule(result.instance, result.schedule, path := tmp_path / "schedule.json")
    path.write_bytes(damaged(path.read_bytes(), edits))
    with contextlib.suppress(InputError):
        assert all(violation.message for violation in check(result.instance, load_schedule(path)))
