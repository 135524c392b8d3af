import shutil

import pytest

import jsagv_env
from helpers import ROOT, SAMPLES
from jsagv_env import load_instance, save_instance
from jsagv_env.formats.files import replacing


def test_a_failed_write_leaves_the_old_file(here):
    (here / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing("kept") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in here.iterdir()] == ["old"]


def test_a_replaced_file_keeps_its_permissions_and_a_read_only_one_stays(here):
    shop, path = load_instance("EX11"), here / "shop.json"
    path.touch(0o600)
    save_instance(shop, path)
    assert path.stat().st_mode & 0o777 == 0o600
    path.chmod(0o400)
    with pytest.raises(jsagv_env.InputError, match="read-only"):
        save_instance(shop.replace(agvs=3), path)
    assert load_instance(path) == shop


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate --suite mine --out mine --overwrite", "holds the input"),
        ("evaluate --suite mine/shops.csv --layout none --out link --overwrite", "holds the input"),
        ("evaluate --suite EX11 --layout mine/shops.csv --out mine --overwrite", "holds the input"),
        ("train --shops mine/study.json --out mine --overwrite", "holds the input"),
        ("train --from run --out run --overwrite", "holds the input"),
        ("train --from run/last --out run --overwrite", "holds the input"),
        ("fleet mine/study.json --out mine --overwrite", "holds the input"),
        ("evaluate --suite EX11 --out kept --overwrite", "results.csv: cannot be written: it is read-only"),
        ("evaluate --suite EX11 --out locked", "cannot be used as a folder"),
        ("paper --out kept --overwrite", "read-only"),
        ("solve EX11 --out kept/results.csv", "read-only"),
        ("solve EX11 --gantt locked/new/chart.png", "cannot be written"),
        ("solve EX11 --out /proc/jsagv/schedule.json", "cannot be written"),
        ("fleet EX11 --plot locked/fleet.png", "cannot be written"),
        ("references --out locked/references.json", "cannot be written"),
    ],
)
def test_an_output_that_would_fail_or_harm_is_refused_before_any_work(cli, here, arguments, message):
    save_instance(load_instance("EX11"), "mine/study.json")
    (here / "mine" / "shops.csv").write_text("job,machine,time\nA,M1,1\n")
    if "--layout mine" in arguments:
        shutil.copy(SAMPLES / "cell.json", "mine/shops.csv")
        arguments = arguments.replace("EX11", str(SAMPLES / "routing.csv"))
    shutil.copytree(ROOT / "tests" / "release" / "v0.1" / "run", "run")
    (here / "link").symlink_to("mine")
    (here / "kept").mkdir()
    (here / "kept" / "results.csv").touch(0o444)
    (here / "locked").mkdir(0o555)

    def content():
        return {path: path.is_file() and path.read_bytes() for path in here.rglob("*")}

    before, outcome = content(), cli(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert content() == before
