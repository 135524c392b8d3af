"""A plan's folder is whole, or it is not there."""

import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from jsagv.planning.folder import FILES

PLAN = [sys.executable, "-m", "jsagv", "plan", "EX11", "--time-limit", "0.05", "--out", "plan"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_plan_that_cannot_be_written_leaves_the_old_one(cli, here):
    cli("plan", "EX21", "--time-limit", 0.05, "--out", "plan")
    (here / "plan" / "notes.txt").write_text("mine")
    before = contents("plan")

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    failed = subprocess.run([*PLAN, "--overwrite"], capture_output=True, text=True, preexec_fn=small_files)
    assert (failed.returncode, "Traceback" in failed.stderr) == (2, False), failed.stderr
    assert contents("plan") == before
    assert [path.name for path in here.iterdir()] == ["plan"]
    assert cli("plan", "EX11", "--time-limit", 0.05, "--out", "plan", "--overwrite").status == 0
    assert contents("plan").keys() == before.keys()
    assert contents("plan")["shop.json"] != before["shop.json"]


@pytest.mark.parametrize("name", ["plan.json", "shop.json", "schedule.json"])
def test_a_folder_that_is_not_whole_is_refused(cli, here, name):
    cli("plan", "EX11", "--time-limit", 0.05, "--out", "plan")
    (here / "plan" / name).unlink()
    assert f"it has no {name}" in cli("replan", "plan", "--now", 5, "--out", "new").err


def test_a_closed_pipe_loses_no_plan(here):
    with subprocess.Popen(PLAN, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert contents("plan").keys() == set(FILES)


def test_ctrl_c_after_the_summary_has_begun_loses_no_plan(here):
    with subprocess.Popen(PLAN, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while b"All is done" not in process.stdout.readline():
            assert process.poll() in (None, 0)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert contents("plan").keys() == set(FILES)


def test_ctrl_c_while_the_program_exits(cli, here):
    (here / "jsagv").write_text(
        "import atexit, signal\n"
        "from jsagv.cli import main\n"
        "atexit.register(signal.raise_signal, signal.SIGINT)\n"
        "main()\n"
    )
    done = subprocess.run([sys.executable, "jsagv", "list"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, cli("list").out, "")


def test_ctrl_c_while_the_libraries_load(here):
    command = [sys.executable, "-X", "importtime", *PLAN[1:]]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        while b"numpy" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode in (130, -signal.SIGINT)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_an_error_without_a_traceback():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-u", "-m", "jsagv", "list"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (2, b"error: [Errno 28] No space left on device\n")
