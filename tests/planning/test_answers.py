"""Why an order is late, and that a plan does nothing needlessly early or late."""

import pytest

import jsagv
from helpers import SAMPLES, limited_shop, tracked_shop, wide_shop
from jsagv.planning.tidying import just_in_time, left_shifted
from jsagv_env import Instance, Job, Operation, Pause, PlantGenerator, check, generate
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.timing import Timeline


def some_shop(seed):
    return (wide_shop, lambda seed: limited_shop(seed, placed=False), tracked_shop)[seed % 3](seed)


def test_the_parts_of_an_order_by_hand():
    jobs = [Job("A", [Operation("Saw", 10)]), Job("B", [Operation("Saw", 6)], release=1, waits=[7])]
    floor = {"stations": ["LU", "Saw"], "source": "LU", "sink": "LU", "distances": [[0, 2], [2, 0]]}
    shop = Instance(jobs=jobs, agvs=2, pauses=[Pause("Saw", 14, 19)], **floor)
    parts = jsagv.why(shop, jsagv.solve(shop, "JAT+EFR").schedule, "B")
    assert {(part.kind, part.time, part.behind) for part in parts} == {
        ("release", 1, ()),
        ("travel", 4, ()),
        ("machine", 9, ("A",)),
        ("work", 6, ()),
        ("pause", 5, ()),
        ("lead", 7, ()),
    }


@pytest.mark.parametrize("seed", range(90))
def test_the_parts_add_up(seed):
    shop = some_shop(seed)
    schedule = jsagv.solve(shop, "random-direct", seed=seed, scenario=None if seed % 6 else "mixed").schedule
    for job, end in zip(shop.jobs, releases_and_ends(shop, schedule)[1], strict=True):
        parts = jsagv.why(shop, schedule, job.name)
        assert sum(part.time for part in parts) == pytest.approx(end)
        assert all(part.time > 0 for part in parts)


def test_an_order_that_would_be_late_even_alone(cli, here):
    (here / "shop.csv").write_text("Order,Machine,Time (min),Due\nA,Saw,50,60\nB,Saw,40,30\n")
    cli("plan", "shop.csv", "--layout", "none", "--out", "plan")
    assert "late even alone" in cli("why", "plan", "B").out
    said = cli("why", "plan", "A").out
    assert "waiting for Saw, behind B" in said
    assert "even alone" not in said
    assert "unknown order" in cli("why", "plan", "C").err


@pytest.mark.parametrize("seed", range(90))
def test_tidying_delays_no_order(seed):
    shop = some_shop(seed)
    before = jsagv.solve(shop, "random-direct", seed=seed).schedule
    after = just_in_time(shop, left_shifted(shop, before), Timeline(shop))
    assert check(shop, after) == []
    ends = [releases_and_ends(shop, each)[1] for each in (after, before)]
    assert all(new <= old + 1e-9 for new, old in zip(*ends, strict=True))


def test_orders_leave_the_source_late_and_reach_the_sink_soon():
    [shop] = generate(PlantGenerator((40, 40), (12, 12), (4, 4), 0))
    shop = shop.replace(speed=20)
    found = jsagv.solve(shop, "search", iterations=2_000_000, objective="tardiness").schedule
    plan = just_in_time(shop, left_shifted(shop, found), Timeline(shop))
    steps = {(op.job, op.index): op for op in plan.operations}
    early = [steps[t.job, 0].start - t.arrive for t in plan.trips if not t.index]
    late = [t.pickup - steps[t.job, t.index - 1].end for t in plan.trips if (t.job, t.index) not in steps]
    assert max(sum(early) / len(early), sum(late) / len(late)) <= 10


def test_the_fleet_is_judged_by_the_due_dates(cli):
    options = "--speed", "0.5m/s", "--start", "2026-03-06 12:00", "--agvs", "1-2", "--time-limit", 0.05
    assert "tardiness" in cli("fleet", SAMPLES / "works.xlsx", *options).out
