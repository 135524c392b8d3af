"""Times the peers. ``speed.py`` runs this in the peers' own environment, with swv01's jobs on standard input."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

SECONDS, LANES = 1.0, 256


def jssenv(routes: np.ndarray) -> float:
    from JSSEnv.envs.jss_env import JssEnv

    with tempfile.TemporaryDirectory() as folder:
        rows = [routes.shape[:2], *routes.reshape(len(routes), -1)]
        Path(folder, "shop").write_text("\n".join(" ".join(map(str, row)) for row in rows))
        env = JssEnv({"instance_path": Path(folder, "shop")})
    rng, operations, started = np.random.default_rng(0), 0, time.perf_counter()
    while time.perf_counter() - started < SECONDS:
        observation, done = env.reset(), False
        while not done:
            legal = np.flatnonzero(observation["action_mask"])
            observation, _, done, _, _ = env.step(legal[int(rng.random() * len(legal))])
        operations += routes[..., 0].size
    return operations / (time.perf_counter() - started)


def job_shop_lib(routes: np.ndarray) -> float:
    """Its graph of operations and machines, with one feature for each node, the peer's quickest case."""
    from job_shop_lib import JobShopInstance
    from job_shop_lib.graphs import build_resource_task_graph
    from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv

    shop = JobShopInstance.from_matrices(routes[..., 1].tolist(), routes[..., 0].tolist())
    env = SingleJobShopGraphEnv(build_resource_task_graph(shop), ["is_ready"])
    rng, operations, started = np.random.default_rng(0), 0, time.perf_counter()
    while time.perf_counter() - started < SECONDS:
        env.reset()
        for _ in range(shop.num_operations):
            legal = env.dispatcher.available_operations()
            operation = legal[int(rng.random() * len(legal))]
            env.step((operation.job_id, operation.machine_id))
        operations += shop.num_operations
    return operations / (time.perf_counter() - started)


def jumanji(routes: np.ndarray) -> float:
    """Under vmap and scan. A machine takes a random legal job if it has one, the peer's best case."""
    import jax
    import jax.numpy as jnp
    from jumanji.environments.packing.job_shop import JobShop, generator

    jobs, machines, _ = routes.shape

    class Fixed(generator.RandomGenerator):
        def __call__(self, key: Any) -> Any:
            fixed = {"ops_machine_ids": jnp.array(routes[..., 0]), "ops_durations": jnp.array(routes[..., 1])}
            return super().__call__(key).replace(ops_mask=jnp.ones((jobs, machines), bool), **fixed)

    env = JobShop(Fixed(jobs, machines, machines, int(routes[..., 1].max())))
    start = env.reset(jax.random.PRNGKey(0))

    def step_and_reset(state: Any, actions: Any) -> Any:
        # Quicker than the peer's own wrapper, which resets lane by lane.
        after = env.step(state, actions)
        return jax.tree.map(lambda fresh, old: jnp.where(after[1].last(), fresh, old), start, after)

    # Drawn in advance, so that JAX's random numbers do not count against the peer.
    pool = (1 + jax.random.uniform(jax.random.PRNGKey(1), (61, LANES, 1, jobs + 1))).at[..., jobs].set(0.5)

    def step(carry: Any, number: Any) -> Any:
        state, timestep = carry
        actions = jnp.argmax(pool[number] * timestep.observation.action_mask, axis=-1)
        return jax.vmap(step_and_reset)(state, actions), (actions < jobs).sum()

    run = jax.jit(lambda carry, key: jax.lax.scan(step, carry, jax.random.randint(key, (300,), 0, len(pool))))
    key = jax.random.PRNGKey(0)
    carry = jax.vmap(env.reset)(jax.random.split(key, LANES))
    jax.block_until_ready(run(carry, key))
    operations, started = 0, time.perf_counter()
    while time.perf_counter() - started < 2 * SECONDS:
        carry, counts = run(carry, jax.random.fold_in(key, operations))
        operations += int(counts.sum())
    return operations / (time.perf_counter() - started)


if __name__ == "__main__":
    shops = {name: np.array(routes, np.int32) for name, routes in json.load(sys.stdin).items()}
    rates = {peer.__name__: peer(shops["swv01"]) for peer in (jssenv, job_shop_lib)}
    print(json.dumps(rates | {name: jumanji(routes) for name, routes in shops.items()}))
