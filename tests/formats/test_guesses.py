"""Files of shapes that are not ours. Each reads right, warns of what was guessed, or is refused for its true cause."""

import re

import pytest

from helpers import SAMPLES, routes
from jsagv_env import InputError, inspect_instance

EXPORTS = SAMPLES / "exports"
DATED, MINUTES = {"start": "2027-03-22 00:00"}, {"time_unit": "min"}
DOCK = {"speed": "1m/s", "source": "Dock", "sink": "Dock"}


def read(name, **options):
    files = {key: EXPORTS / options[key] for key in ("orders", "layout", "machines", "downtimes") if options.get(key)}
    shop, notes, *_ = inspect_instance(EXPORTS / name, **{"layout": "none"} | options | files)
    return shop, [note.text for note in notes if note.matters]


SILENT = [
    ("unit-per-piece.csv", MINUTES, "A: Saw 305, Mill 135"),
    ("unit-per-piece.csv", {}, "A: Saw 305, Mill 135"),
    ("fixed-hours.csv", {}, "J1: Saw 150, Mill 300, Oven 120"),
    ("machine-list.csv", {}, "A: Mill 1 30 or Mill 2 30; B: Mill 1 30; C: Mill 2 30"),
    ("deleted-operation.csv", {}, "7001: SAW 10, GRIND 30"),
    ("operation-rows.csv", {}, "J1: M1 7 or M3 4, M2 3 or M3 9; J2: M1 5 or M2 6, M3 2"),
    ("bracket-choice.csv", {}, "A: 1 30 or 2 30; B: 2 30; C: 1 30; D: 2 30 or 1 30"),
    ("milliseconds.csv", {"time_unit": "s"}, "Ring: Hone 50, Wash 25"),
    (
        "machine-types.csv",
        {"machines": "machine-types-machines.csv", "columns": "machine=Machine type"},
        "P: Okra 60 or Plum 60; Q: Okra 60 or Plum 60",
    ),
    ("machine-hours.csv", {}, "J5: SAW 1.5, MILL 3"),
    ("sub-assembly.csv", {}, "J1: Weld 2.5, Paint 1.25; J1/1: Saw 1.25, Mill 4"),
    ("sequence-zero.csv", {}, "7002: SAW 20, TURN 45, GRIND 30"),
    ("setup-only.csv", {}, "A: SAW 1, MILL 3"),
    ("cycle-quantity.csv", MINUTES | {"orders": "cycle-orders.csv"}, "MO-1: Cutting 160, Oven 245, Bench 300"),
    ("table-prefix.csv", {}, "J1: Saw 2.5, Mill 1.25"),
    ("snake-per-unit.csv", {}, "T1: CUT 3.5, WELD 6"),
    ("two-comments.txt", {}, "J1: M1 4, M2 6; J2: M2 5, M1 3"),
    ("ruled-list.txt", {}, "7001: SAW 120, TURN 90"),
    ("setup-sheet.xlsx", MINUTES | {"speed": "1m/s", "layout": None}, "A: Saw 10; B: Saw 10"),
    ("short-jobs.txt", {}, "J1: M2 14, M1 22; J2: M1 9, M3 31, M2 17"),
    ("machine-rows.txt", {}, "J1: M1 13, M2 19; J2: M1 21, M2 6; J3: M1 8, M2 25; J4: M1 17, M2 11"),
    ("order-as-step.csv", {"columns": "step=Order"}, "A: M1 5 or M2 6, M2 8"),
]


@pytest.mark.parametrize(("name", "options", "jobs"), SILENT)
def test_what_reads_in_silence(name, options, jobs):
    shop, warnings = read(name, **options)
    assert (routes(shop), warnings) == (jobs, [])


def test_what_they_hold_beside_jobs():
    assert read("sub-assembly.csv")[0].jobs[0].after == ("J1/1",)
    changeovers = read("setup-sheet.xlsx", **MINUTES, speed="1m/s", layout=None)[0].changeovers
    assert [(each.before, each.time) for each in changeovers] == [("red", 15), ("blue", 25)]
    for name, span in (("until-24.csv", (480, 2880)), ("midnight.csv", (1440, 2880)), ("stop-minutes.csv", (2, 12))):
        assert read("one-job.csv", downtimes=name, **DATED)[0].pauses == (("Saw", *span, None),)


@pytest.mark.parametrize(
    ("name", "options", "effect"),
    [
        ("numbers-as-machines.csv", {}, "2 jobs of 2 operations, on the machines Width, Thickness"),
        ("type-as-option.csv", {}, "the columns Job kind, Operation kind were taken for machines"),
        ("offsets.csv", DATED, "different offsets from UTC"),
        ("two-ops.csv", DOCK | {"layout": "zero-no-track.csv"}, "the 0 from Dock to Saw.*no track"),
    ],
)
def test_a_guess_that_nothing_confirms_shows_its_effect(name, options, effect):
    (warning,) = read(name, **options)[1]
    assert re.search(effect, warning)
    with pytest.raises(InputError, match="not settled"):
        read(name, **options, strict=True)
    read(name, **options, strict=True, accept=[re.search('set accept to "(.*)"$', warning)[1]])


def test_a_table_of_machines_confirms_a_guess(here):
    (here / "machines.csv").write_text("Machine,Count\nWidth,1\nThickness,1\n")
    assert read("numbers-as-machines.csv", machines=here / "machines.csv")[1] == []


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("buffer-header.fjs", {}, "flexible shop with buffers"),
        ("shared-time.txt", {}, "machines share one time"),
        ("workers.fjs", {}, "workers"),
        ("two-ops.csv", DOCK | {"layout": "origins.lif.json"}, "draft of LIF 2"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(name, options, cause):
    with pytest.raises(InputError, match=cause):
        read(name, **options)


# The text of a file; then its jobs, or None if it is refused; and what a warning or the refusal says.
OTHER_SHAPES = [
    (
        "Work Order #,Operation Sequence,Manufacturing Work Center,Input Quantity,Setup (Min),Run Rate (Min/Unit)\n"
        "WO-88,10,Laser,40,12,0.5\nWO-88,20,Brake,40,20,1.25",
        "WO-88: Laser 32, Brake 70",
        None,
    ),
    (
        "Auftrag;AG;Arbeitsplatz;Menge;Rüstzeit Minuten;Stunden je 100 Stück\n7;10;Säge;50;6;2,0\n7;20;Fräse;50;12;5,0",
        "7: Säge 66, Fräse 162",
        None,
    ),
    (
        "| Order | Machine | Qty | SecondsPerPiece |\n|:--|:--|--:|--:|\n|A|Press|600|3|\n|A|Saw|600|1.5|",
        "A: Press 1800, Saw 900",
        None,
    ),
    (",M1,M2,M3\nO11,7,-,4\nO12,-,3,9\nO21,5,6,-", "J1: M1 7 or M3 4, M2 3 or M3 9; J2: M1 5 or M2 6", None),
    ("job.id,op.index,op.machine_id,op.duration_minutes\n0,0,2,14\n0,1,0,9\n1,0,0,4", "0: 2 14, 0 9; 1: 0 4", None),
    ("Job,Machine,Minutes\nA,\"['Saw', 'Mill']\",3\nB,Mill;Saw,4", "A: Saw 3 or Mill 3; B: Mill 4 or Saw 4", None),
    (
        "Order,Op,Primary machine,Alternate machine,Qty,Parts per hour\nA,10,V1,V2,120,60",
        "A: V1 2",
        "Alternate machine",
    ),
    ("Order,Machine,Quantity,Minutes per metre\nA,Extruder,4,0.2", "A: Extruder 0.2", "neither a piece nor a lot"),
    ("Job,Machine,Duration (fortnights)\nA,Saw,2", "A: Saw 2", "no unit that is known"),
    ("Job,Operation,M1,M2\nA,1,5,9999\nA,2,9999,4", "A: M1 5 or M2 9999, M1 9999 or M2 4", "lie far apart"),
    (
        "Job,Machine,Minutes\nA,Lathe 1,1\nB,Lathe1,7\nC,Lathe 1,4",
        "A: Lathe 1 1; B: Lathe1 7; C: Lathe 1 4",
        "spelling",
    ),
    ("Job,Machine,Minutes\nA,0.5,1\nB,1.5,7", "A: 0.5 1; B: 1.5 7", "the name of one machine"),
    ("Machine,J1,J2,J3\nSaw,4,6,2\nMill,5,1,7", None, "a column for each job"),
    ("jobs_data = [\n  [(0, 3), (1, 2)],\n]", None, "data for a program"),
    ('job_id,op_id,eligible_machines,processing_times\n1,1,"[1, 2]","[4, 6]"', None, "must be a plain number"),
]


@pytest.mark.parametrize(("text", "jobs", "words"), OTHER_SHAPES, ids=range(len(OTHER_SHAPES)))
def test_other_shapes(here, text, jobs, words):
    (here / "export.txt").write_text(text + "\n", "utf-8")
    if jobs is None:
        with pytest.raises(InputError, match=words):
            read(here / "export.txt")
        return
    shop, warnings = read(here / "export.txt")
    assert routes(shop) == jobs
    assert any(words in each for each in warnings) if words else not warnings


@pytest.mark.parametrize("role", ["Release", "Due"])
@pytest.mark.parametrize(("written", "time"), [("2027-03-23 24:00", 2880), ("2027-03-23 00:00", 1440)])
def test_both_midnights(here, role, written, time):
    (here / "job.csv").write_text(f"Job,Machine,Minutes,{role}\nA,Saw,5,{written}\n")
    assert getattr(read(here / "job.csv", **DATED)[0].jobs[0], role.lower()) == time


def test_times_that_are_given_to_a_replan(cli):
    assert cli("plan", EXPORTS / "one-job.csv", "--layout", "none", "--start", "2027-03-22", "--out", "a").status == 0
    for out, down, pause in (
        ("b", "2027-03-23 20:00..2027-03-23 24:00", (2640, 2880)),
        ("c", "09:00..10:00", (1980, 2040)),
    ):
        assert cli("replan", "a", "--now", "2027-03-23 08:00", "--down", f"Saw={down}", "--out", out).status == 0
        assert inspect_instance(f"{out}/shop.json").shop.pauses == (("Saw", *pause, None),)
