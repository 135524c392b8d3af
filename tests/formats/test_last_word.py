"""A user can say exactly how a file is read: by formulas, by a table of machines, and by saved settings."""

import pytest

from helpers import SAMPLES, WORKS_OPTIONS, routes
from jsagv_env import InputError, inspect_instance, load_instance

ODD = "Job,Machine,Setup,Qty,Cycle\nA,Saw,0.5,10,30\nA,Mill,1,10,90\n"
FORMULA = "duration={Setup}*60+{Qty}*{Cycle}/60"


def read(here, text, **options):
    (here / "jobs.csv").write_text(text)
    return load_instance(here / "jobs.csv", layout="none", strict=True, **options)


@pytest.mark.parametrize(
    ("columns", "jobs"),
    [
        (FORMULA, "A: Saw 35, Mill 75"),
        ("run=({cycle} + 30) / 60, setup=-{Setup} * -2", "A: Saw 11, Mill 22"),
        ("routings.duration={Cycle}−{Qty}×{Setup}", "A: Saw 25, Mill 80"),
    ],
)
def test_formulas(here, columns, jobs):
    assert routes(read(here, ODD, columns=columns)) == jobs


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("{Setup}*{Cycel}", "did you mean Cycle"),
        ("{Setup}*(2", "bracket has no partner"),
        ("{Setup}**2", "is not allowed"),
        ("{Setup}*Qty", "needs braces"),
        ("__import__('os').getcwd()+{Qty}", "has no meaning"),
        ("abs({Setup})", "is not allowed"),
        ("{Setup}/({Qty}-10)", "row 2.*DIV"),
        ("{Machine}*2", "row 2.*Saw"),
        ("{Setup}-{Qty}", "row 2"),
        ("-" * 99 + "{Qty}", "terms deep"),
    ],
)
def test_a_bad_formula_is_refused(here, formula, cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        read(here, ODD, columns={"duration": formula})


def test_a_group_is_a_choice_and_its_efficiency_divides_the_run_time(here):
    (here / "machines.csv").write_text("Machine,Group,Efficiency\nOld,Lathes,80%\nNew,Lathes,125%\nSaw,,\n")
    text = "Job,Machine,Quantity,Set-up (min),Run (min/pc)\nA,Lathes,10,5,2\nA,Saw,10,5,2\nA,New,10,0,1\n"
    assert routes(read(here, text, machines=here / "machines.csv")) == "A: Old 30 or New 21, Saw 25, New 8"


def flags(options):
    return [part for name, value in options.items() for part in (f"--{name.replace('_', '-')}", value)]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("works.xlsx", WORKS_OPTIONS),
        ("week.xlsx", {"settings": SAMPLES / "week-settings.csv"}),
        ("plant/saturday.xlsx", {}),
        ("routing-zh.csv", {"layout": SAMPLES / "distances-zh.csv"}),
        ("exports/fixed-hours.csv", {"layout": "none"}),
        ("exports/numbers-as-machines.csv", {"layout": "none"}),
        ("exports/cycle-quantity.csv", {"layout": "none", "orders": SAMPLES / "exports/cycle-orders.csv"}),
        ("exports/snake-per-unit.csv", {"layout": "none", "time_unit": "h", "columns": "duration={quantity}/5"}),
    ],
)
def test_saved_settings_give_the_same_shop(cli, name, options, suffix):
    assert cli("inspect", SAMPLES / name, *flags(options), "--save-settings", f"saved{suffix}").status == 0
    again = inspect_instance(SAMPLES / name, settings=f"saved{suffix}")
    assert again.shop == inspect_instance(SAMPLES / name, **options).shop


def test_saved_settings_can_be_corrected_and_are_not_overwritten(cli, here):
    (here / "jobs.csv").write_text("Job,Machine,Quantity,Minutes\nA,Saw,10,3\n")
    command = "inspect", "jobs.csv", "--layout", "none", "--save-settings", "saved.csv"
    assert cli(*command).status == 0
    saved = here / "saved.csv"
    saved.write_text(saved.read_text().replace("routings.duration=", "routings.run="))
    assert "exists" in cli(*command).err
    assert routes(load_instance("jobs.csv", settings=saved, strict=True)) == "A: Saw 30"
