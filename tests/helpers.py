"""Shops for the tests, and small helpers that several of them use."""

import contextlib
from functools import partial
from pathlib import Path

import numpy as np

from jsagv.planning.tidying import just_in_time, left_shifted
from jsagv_env import (
    AgvStart,
    Battery,
    Changeover,
    Choice,
    InputError,
    Instance,
    Job,
    MachineStart,
    Operation,
    Pause,
    Pin,
    Setup,
    Start,
    Track,
    Traffic,
    WorkingDays,
)
from jsagv_env.timing import Timeline

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "examples" / "shops"
WORKS_OPTIONS = {"speed": "0.5m/s", "start": "2026-03-06 12:00", "shifts": "Mon-Fri 06:00-14:00"}
IDS = ("JobShopAGV-v0", "JobShopAGVDirect-v0", "JobShopAGVDynamic-v0", "JobShopAGVDynamicDirect-v0")
LIVE_IDS = ("JobShopAGVLive-v0", "JobShopAGVLiveDirect-v0")
ALL_IDS = IDS + LIVE_IDS


def awkward_shop(seed, jobs=(1, 5), steps=(1, 4), unit=1.0):
    """With all that Instance admits: ties, zero times, revisits, releases, a sink, and detours that are shorter."""
    rng = np.random.default_rng(seed)
    machines = [f"M{number}" for number in range(rng.integers(1, 4))]
    stations = ["In", *machines, *["Out"] * int(rng.integers(2))]
    lowest = int(rng.random() < 0.6)
    distances = rng.integers(lowest, rng.choice([3, 9, 25]), (len(stations),) * 2) * (rng.random() < 0.92)
    released = rng.random() < 0.3
    return Instance(
        stations=stations,
        source="In",
        sink=stations[-1] if "Out" in stations else "In",
        distances=distances * (1 - np.eye(len(stations))) * unit,
        jobs=[
            Job(
                f"J{number}",
                [
                    Operation(rng.choice(machines), unit * rng.integers(lowest, 9))
                    for _ in range(rng.integers(steps[0], steps[1] + 1))
                ],
                release=unit * released * rng.integers(12),
            )
            for number in range(rng.integers(jobs[0], jobs[1] + 1))
        ],
        agvs=int(rng.integers(1, 4)),
        speed=rng.choice([1, 1, 2, 0.5]),
        return_trip=bool(rng.integers(2)),
    )


def wide_shop(seed, jobs=(1, 5), steps=(1, 4), unit=1.0):
    """An awkward shop with a random mix of the wider model's parts, whose changeovers have shortcuts too."""
    shop, rng = awkward_shop(seed, jobs, steps, unit), np.random.default_rng([seed, 1])
    machines = [name for name in shop.stations if name[0] == "M"]
    choice, families, handling, running, placed, dated = rng.random(6) < (0.7, 0.55, 0.35, 0.4, 0.4, 0.6)
    lowest = int(rng.random() < 0.7)

    def time(most):
        return unit * int(rng.integers(most))

    def some(names, chance=0.5):
        return str(rng.choice(names)) if rng.random() < chance else None

    def widened(step):
        others = [
            Operation(m, unit * lowest + time(8)) for m in machines if m != step.machine and rng.random() < 0.5 * choice
        ]
        return Choice([[step, *others][n] for n in rng.permutation(len(others) + 1)])

    kinds = ["red", "blue", "J0", "J1"]
    return shop.replace(
        jobs=[
            job._replace(
                operations=list(map(widened, job.operations)),
                family=some(kinds[:2], 0.6 * families),
                at=some(shop.stations, 0.6 * placed),
                due=time(40) - 3 * unit if dated and rng.random() < 0.8 else None,
                weight=float(rng.choice([0, 0.5, 1, 1, 3, 10])),
            )
            for job in shop.jobs
        ],
        load_time=time(3) * handling,
        unload_time=time(3) * handling,
        changeovers=[
            Changeover(time(rng.choice([3, 25])), some(machines, 0.3), some(kinds), some(kinds))
            for _ in range(rng.integers(1, 6) * families)
        ],
        start=Start(
            [
                AgvStart(some(shop.stations), time(rng.choice([1, 10, 90])))
                for _ in range(rng.integers(shop.agvs + 1) * running)
            ],
            {m: MachineStart(time(rng.choice([1, 10, 90])), some(kinds)) for m in machines if running},
        ),
    )


def scaled(shop, factor):
    jobs = [
        job._replace(operations=[Operation(m, factor * d) for m, d in job.operations], release=factor * job.release)
        for job in shop.jobs
    ]
    return shop.replace(jobs=jobs, distances=factor * shop.distances)


def play_randomly(env, seed=0):
    """One episode. Returns its actions, its observations, its rewards and the last info."""
    rng, done = np.random.default_rng(seed), False
    actions, observations, rewards = [], [env.reset(seed=seed)[0]], []
    while not done:
        actions.append(int(rng.choice(np.flatnonzero(env.unwrapped.action_masks()))))
        observation, reward, *ends, info = env.step(actions[-1])
        done = any(ends)
        observations.append(observation)
        rewards.append(reward)
    return actions, np.array(observations), rewards, info


LIMITS = ("pauses", "waits", "links", "buffers")


def limited_shop(seed, jobs=(1, 5), steps=(1, 4), unit=1.0, kinds=LIMITS, placed=True):
    """A wide shop with a random mix of those ``kinds`` of limits. With ``placed`` jobs, it may start in a jam."""
    shop, rng = wide_shop(seed, jobs, steps, unit), np.random.default_rng([seed, 2])
    chosen = [kind for kind in kinds if rng.random() < 0.6] or [kinds[seed % len(kinds)]]
    pauses, new, order = [], [], rng.permutation(len(shop.jobs)).tolist()
    for machine in shop.machines * 2 if "pauses" in chosen else ():
        start, every = int(rng.integers(25)), int(rng.choice([0, 0, 12, 18]))
        pauses += [
            Pause(machine, unit * start, unit * (start + int(rng.integers(5 if every else 12))), unit * every or None)
        ]
    for number, job in enumerate(shop.jobs):
        waits = [unit * int(rng.integers(9)) * (rng.random() < 0.4) for _ in job.operations] * ("waits" in chosen)
        earlier = order[: order.index(number)] * ("links" in chosen)
        after = [shop.jobs[other].name for other in earlier if rng.random() < 1.2 / len(order)]
        new.append(job._replace(waits=waits, after=after, at=job.at if placed or "buffers" not in chosen else None))
    buffers = {
        machine: max(int(rng.choice([0, 0, 1, 2])), sum(job.at == machine for job in new) - 1)
        for machine in shop.machines
        if "buffers" in chosen and rng.random() < 0.9
    }
    return shop.replace(jobs=new, pauses=pauses, buffers=buffers)


def tracked_shop(seed, jobs=(1, 5), steps=(1, 4), unit=1.0, kinds=LIMITS, fleet=None):
    """With batteries, traffic or both, and often other limits, on a lane, a tree or a one-way ring."""
    rng = np.random.default_rng([seed, 3])
    make = partial(limited_shop, kinds=kinds, placed=False) if kinds and rng.random() < 0.5 else wide_shop
    shop, fleet = make(seed, jobs, steps, unit), fleet or ("battery", "traffic", "both")[seed % 3]
    if fleet != "battery" or rng.random() < 0.5:
        points = rng.permutation([*shop.stations, *(f"X{n}" for n in range(rng.integers(5)))]).tolist()
        shape, lowest = rng.choice(["lane", "tree", "ring"]), int(rng.random() < 0.7)
        parents = [n if shape != "tree" else rng.integers(n + 1) for n in range(len(points) - 1)]
        ends = [(points[parent], point, shape != "ring") for parent, point in zip(parents, points[1:], strict=True)]
        ends += [(points[-1], points[0], False)] * (shape == "ring")
        ends += [
            (*rng.choice(points, 2).tolist(), bool(rng.integers(2))) for _ in range(rng.integers(3) * (shape != "lane"))
        ]
        tracks = [Track(a, b, unit * int(rng.integers(lowest, 5)), both) for a, b, both in ends]
        shop = shop.replace(
            tracks=tracks, traffic=None if fleet == "battery" else Traffic(unit * int(rng.integers(1, 3)))
        )
    if fleet == "traffic":
        return shop
    chargers = rng.choice(shop.stations, rng.integers(4)).tolist()
    agvs = [agv._replace(charge=float(rng.choice([1, 0.75, 0.5]))) for agv in shop.start.agvs]
    span, slowness = int(rng.integers(1, 12)), float(rng.choice([0.5, 1, 1, 2, 0.3]))
    while True:  # the least battery that will do is the hardest
        with contextlib.suppress(InputError):
            battery = Battery(unit * span, unit * span * slowness, chargers)
            found = shop.replace(battery=battery, start=shop.start._replace(agvs=agvs))
            if not found.reach.doubt:
                return found
        span += 2


def tidied(shop, schedule):
    """As ``jsagv plan`` hands it over."""
    return just_in_time(shop, left_shifted(shop, schedule), Timeline(shop))


def routes(shop):
    """A shop's jobs in one line."""
    return "; ".join(
        f"{job.name}: " + ", ".join(" or ".join(f"{m} {time:g}" for m, time in step.options) for step in job.operations)
        for job in shop.jobs
    )


def tooled(shop, seed, unit=1.0, scarce=True):
    """The same ``shop`` with set-ups and resources, and with a reserve and a least charge for any battery."""
    rng, jobs = np.random.default_rng([seed, 5]), []
    counts = {"Setter": 1, "Hand": float(rng.choice([1, 1.5, 2])), "Jig": 1}
    setup_share, use_share = [(0.7, 0.4), (0.7, 0), (0, 0.6), (0.4, 0.3)][rng.integers(4)]

    def uses(names, share):
        return {name: float(rng.choice([1, 1, 0.5, 1 / 3])) for name in names if rng.random() < share}

    def setup(machine=None):
        return Setup("ab"[rng.integers(2)], unit * int(rng.integers(6)), uses(["Setter", "Hand"], 0.5), machine)

    def setups(step):
        own = [setup(machine) for machine, _ in step.options if rng.random() < 0.15]
        return (own + [setup()] * (rng.random() < 0.9)) * (rng.random() < setup_share)

    for job in shop.jobs:
        needs = [uses(["Hand", "Jig"], use_share) for _ in job.operations]
        jobs.append(job._replace(uses=needs, setups=list(map(setups, job.operations))))
    starts = {name: shop.machine_start(name)._replace(setup=[None, "a"][rng.integers(2)]) for name in shop.machines}
    changes = {"jobs": jobs, "start": shop.start._replace(machines=starts)}
    if battery := shop.battery:  # what is left above the reserve stays the same
        least = battery.charge_time * float(rng.choice([0, 0.3, 2]))
        agvs = [agv._replace(charge=0.25 + 0.75 * agv.charge) for agv in shop.start.agvs]
        changes["battery"] = Battery(battery.range / 0.75, battery.charge_time / 0.75, battery.chargers, 0.25, least)
        changes["start"] = changes["start"]._replace(agvs=agvs)
    return shop.replace(resources=counts if scarce else dict.fromkeys(counts, 99), **changes)


def under_way(shop, seed, unit=1.0):
    """The same ``shop`` with some half-done operations, and with waits that rest at times."""
    rng, jobs = np.random.default_rng([seed, 4]), []
    room = {machine: 1 + shop.buffers.get(machine, 9) for machine in shop.machines}
    for job in shop.jobs:
        job = job._replace(at=None if shop.buffers else job.at)
        first = job.operations[0].options[0]
        if rng.random() < 0.4 and not job.after and room[first.machine] and not shop.battery:
            room[first.machine] -= 1
            job = job._replace(operations=[first, *job.operations[1:]], at=first.machine, begun=True, release=0)
        days = [index for index in range(len(job.operations)) if rng.random() < 0.4]
        waits = [job.wait_after(n) or unit * int(rng.integers(9)) * (n in days) for n in range(len(job.operations))]
        jobs.append(job._replace(waits=waits, day_waits=days))
    off = [(unit * 3, unit * 6, unit * 11), (unit * 14, unit * int(rng.integers(15, 25)), None)]
    return shop.replace(jobs=jobs, working_days=WorkingDays(unit * 8, off))


def pinned(shop, seed, unit=1.0):
    """The same ``shop`` with some machines and starts pinned."""
    rng = np.random.default_rng([seed, 6])

    def pin(step):
        machine = step.options[rng.integers(len(step.options))].machine if rng.random() < 0.3 else None
        return Pin(machine, unit * int(rng.integers(60)) if rng.random() < 0.25 else None)

    return shop.replace(jobs=[job._replace(pins=list(map(pin, job.operations))) for job in shop.jobs])
