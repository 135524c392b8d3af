"""Generated plants with shifts, lead times, links and twins, from lightly late to overloaded."""

import math

import numpy as np

import jsagv
from jsagv_env import Instance, Pause, PlantGenerator
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.shops.limiting import with_links

DAY = 960  # working minutes
FOREMAN = "FOREMAN+STT+PULL"


def plants(count: int = 10, seed: int = 36) -> list[Instance]:
    rng = np.random.default_rng(seed)
    return [_plant(rng, number, room) for number, room in enumerate(np.linspace(1.15, 0.85, count))]


def _plant(rng: np.random.Generator, number: int, room: float) -> Instance:
    """An order is due on about the day when a foreman would have it done, times the ``room``."""
    shop = PlantGenerator((120, 120), (14, 16), (4, 4), limit_chance=0)(rng).replace(speed=40)
    at_supplier = {job.family: rng.random(len(job.operations)) < 0.05 for job in shop.jobs}
    jobs = [job._replace(waits=(2.0 * DAY * at_supplier[job.family]).tolist()) for job in shop.jobs]
    loads = {m: sum(dict(step.options).get(m, 0) for job in jobs for step in job.operations) for m in shop.machines}
    one_shift = sorted(loads, key=loads.__getitem__)[:3]
    shop = shop.replace(jobs=with_links(rng, jobs, 0.05), pauses=[Pause(m, DAY / 2, DAY, DAY) for m in one_shift])
    ends = releases_and_ends(shop, jsagv.solve(shop, FOREMAN).schedule)[1]
    dues = [DAY * math.ceil(end * room * rng.uniform(0.75, 1.05) / DAY) for end in ends]
    return shop.replace(name=f"plant-{number}", jobs=[j._replace(due=d) for j, d in zip(shop.jobs, dues, strict=True)])
