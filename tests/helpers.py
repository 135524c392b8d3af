"""Shops for the tests, and small helpers that several of them use."""

from pathlib import Path

import numpy as np

from jsagv_env import Instance, Job, Operation

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "examples" / "shops"
IDS = ("JobShopAGV-v0", "JobShopAGVDirect-v0", "JobShopAGVDynamic-v0")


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
        observation, reward, done, _, info = env.step(actions[-1])
        observations.append(observation)
        rewards.append(reward)
    return actions, np.array(observations), rewards, info
