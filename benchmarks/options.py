"""What a choice of machines adds to a step, on an idle machine: ``python benchmarks/options.py``."""

import timeit

import gymnasium as gym
import numpy as np

from jsagv_env import Choice, Instance, Operation, load_instance

COUNTS = 2, 3, 5


def with_options(shop: Instance, count: int) -> Instance:
    def choice(machine: str, duration: float) -> Choice:
        first = shop.machines.index(machine)
        return Choice([Operation((shop.machines * 2)[first + n], duration + n) for n in range(count)])

    return shop.replace(jobs=[job._replace(operations=[choice(*step) for step in job.operations]) for job in shop.jobs])


def step_seconds(name: str, shop: Instance, **options: str) -> float:
    envs = gym.make_vec(name, num_envs=256, instance=shop, **options)
    actions = np.random.default_rng(0).integers(envs.single_action_space.n, size=(200, 256))
    return min(timeit.repeat(lambda: [envs.reset(), *(envs.step(each)[1] for each in actions)], number=1, repeat=5))


def main() -> None:
    plain = load_instance("swv01")
    for name, options in (
        ("JobShopAGV-v0", {}),
        ("JobShopAGV-v0", {"rules": "flexible"}),
        ("JobShopAGVDynamic-v0", {}),
        ("JobShopAGVDirect-v0", {"max_options": 1}),
        ("JobShopAGVDirect-v0", {"shortlist": True}),
        ("JobShopAGVDirect-v0", {"max_options": 5}),
    ):
        shops = [plain, *(with_options(plain, count) for count in COUNTS)]
        # In turns, since the machine's speed wanders.
        base, *others = np.min([[step_seconds(name, shop, **options) for shop in shops] for _ in range(3)], axis=0)
        ratios = [f"{seconds / base:.2f} with {count}" for count, seconds in zip(COUNTS, others, strict=True)]
        print(name, options, "times a plain step (target: at most the options):", ", ".join(ratios))


if __name__ == "__main__":
    main()
