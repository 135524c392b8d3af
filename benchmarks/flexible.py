"""The wider model's targets, on an idle machine: ``python benchmarks/flexible.py steps|milp [DATA]``."""

import sys
import timeit
from pathlib import Path

import gymnasium as gym
import numpy as np

import jsagv
from jsagv_env import Choice, Instance, Operation, load_instance
from shops import benchmark_set


def milp(data: str) -> None:
    shops = [each for name in ("deroussi", "sfjst", "mfjst") for each in benchmark_set(name, Path(data))][:26]
    found = proven = 0
    for shop, best in shops:
        result = jsagv.solve(shop, "milp", 60)
        assert result.bound <= best <= result.makespan
        found, proven = found + (result.makespan == best), proven + (result.status == "optimal")
        print(
            f"{shop.name}: {result.makespan:g}, published {best:g}, {result.status}, {result.seconds:.1f} s", flush=True
        )
    print(f"found {found} of 26 (target: 26), and proven {proven} (22)")


def with_options(shop: Instance, count: int) -> Instance:
    def choice(machine: str, duration: float) -> Choice:
        first = shop.machines.index(machine)
        return Choice([Operation((shop.machines * 2)[first + n], duration + n) for n in range(count)])

    return shop.replace(jobs=[job._replace(operations=[choice(*step) for step in job.operations]) for job in shop.jobs])


def step_seconds(name: str, shop: Instance, **options: str) -> float:
    envs = gym.make_vec(name, num_envs=256, instance=shop, **options)
    actions = np.random.default_rng(0).integers(envs.single_action_space.n, size=(200, 256))
    return min(timeit.repeat(lambda: [envs.reset(), *(envs.step(each)[1] for each in actions)], number=1, repeat=5))


def steps() -> None:
    plain = load_instance("swv01")
    for name, options in (
        ("JobShopAGV-v0", {}),
        ("JobShopAGV-v0", {"rules": "flexible"}),
        ("JobShopAGVDynamic-v0", {}),
        ("JobShopAGVDirect-v0", {"max_options": 1}),
        ("JobShopAGVDirect-v0", {"shortlist": True}),
        ("JobShopAGVDirect-v0", {"max_options": 5}),
    ):
        base = step_seconds(name, plain, **options)
        ratios = [f"{step_seconds(name, with_options(plain, n), **options) / base:.2f} with {n}" for n in (2, 3, 5)]
        print(name, options, "times a plain step (target: at most the options):", ", ".join(ratios))


if __name__ == "__main__":
    {"steps": steps, "milp": milp}[sys.argv[1]](*sys.argv[2:])
