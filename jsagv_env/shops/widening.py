"""The parts of the wider model, added at random to a generated shop."""

from typing import Any

import numpy as np

from ..problem.shop.changeovers import Changeover
from ..problem.shop.instance import Job, Operation
from ..problem.shop.jobs import Choice
from ..problem.shop.start import AgvStart, MachineStart, Start


def with_options(rng: np.random.Generator, jobs: list[Job], machines: list[str], most: int) -> list[Job]:
    """Either groups of machines that stand in for each other, or any machines at speeds of their own."""
    grouped, share, spread = rng.random() < 0.4, rng.uniform(0.4, 1.2), rng.choice([0.0, 0.3, 0.6, 0.9])

    def widened(step: Any) -> Operation | Choice:
        first = machines.index(step.machine)
        if grouped:
            chosen = machines[first - first % most :][:most]
        else:
            count = int(rng.integers(1, most + 1)) if rng.random() < share else 1
            others = [machines[n] for n in rng.permutation(len(machines)) if n != first]
            chosen = sorted([step.machine, *others[: count - 1]], key=machines.index)
        factors = rng.uniform(1 - spread / 2, 1 + spread, len(chosen)).tolist()
        return Choice([Operation(m, max(1, round(step.duration * f))) for m, f in zip(chosen, factors, strict=True)])

    return [job._replace(operations=list(map(widened, job.operations))) for job in jobs]


def with_families(rng: np.random.Generator, jobs: list[Job], count: int, mean: float) -> dict[str, Any]:
    """Families, and a changeover of about ``mean`` from each to each other."""
    names = [f"F{number + 1}" for number in range(count)]
    times = np.maximum(1, np.rint(mean * rng.uniform(0.3, 1.7, (count, count)))).tolist()
    return {
        "jobs": [job._replace(family=names[rng.integers(count)]) for job in jobs],
        "changeovers": [
            Changeover(times[a][b], None, names[a], names[b])
            for a in range(count)
            for b in range(count)
            if a != b and mean
        ],
    }


def already_running(rng: np.random.Generator, shop: dict[str, Any], machines: list[str], pace: float) -> dict[str, Any]:
    """Some jobs wait at machines, and the machines and AGVs are busy for up to about two operations."""

    def soon() -> int:
        return round(2 * pace * rng.random()) if rng.random() < 0.6 else 0

    jobs = [
        job._replace(at=str(rng.choice(machines)), release=soon()) if rng.random() < 0.5 else job
        for job in shop["jobs"]
    ]
    agvs = [AgvStart(str(rng.choice(machines)), soon()) for _ in range(shop["agvs"])]
    return {
        "jobs": jobs,
        "start": Start(agvs, {m: MachineStart(soon(), jobs[rng.integers(len(jobs))].family) for m in machines}),
    }


def with_due_dates(rng: np.random.Generator, jobs: list[Job], span: float) -> list[Job]:
    """Spread over a share of the ``span`` that the shop may take, and with weights in most shops."""
    tightness, weighted = rng.uniform(0.3, 1.1), rng.random() < 0.75
    # Only the weights' ratios matter, and people choose any scale.
    scale = float(rng.choice([0.25, 1, 1, 1, 10]))

    def dated(job: Job) -> Job:
        work = sum(min(option.duration for option in step.options) for step in job.operations)
        weight = scale * float(rng.choice([1, 1, 1, 2, 2, 4, 8, 20])) if weighted else 1.0
        return job._replace(due=round(job.release + work + tightness * span * rng.random()), weight=weight)

    return list(map(dated, jobs))
