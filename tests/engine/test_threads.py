import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import gymnasium as gym
import numpy as np

from helpers import SAMPLES
from jsagv_env import load_instance
from jsagv_env.timing import in_ticks, once_for_a_shop

FORK = """
import multiprocessing, gymnasium as gym, torch, jsagv_env

def step():
    envs = gym.make_vec("JobShopAGV-v0", num_envs=64)
    envs.reset()
    return envs.step([1] * 64)[0].sum()

torch.set_num_threads(2)
(torch.ones(600, 600) @ torch.ones(600, 600)).exp().sum()
for _ in range(2):  # before and after this process has stepped
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(step).get(150) == step()
"""


def test_a_forked_child_steps_many_lanes_after_torch_used_threads():
    subprocess.run([sys.executable, "-c", FORK], check=True)


def test_several_threads_step_environments_of_their_own():
    def last_observations(parallel):
        envs = gym.make_vec("JobShopAGV-v0", num_envs=100, instance="small")
        envs.core.batch.parallel = parallel
        envs.reset(seed=0)
        return [envs.step(actions)[0] for actions in np.random.default_rng(0).integers(12, size=(150, 100))]

    with ThreadPoolExecutor(3) as pool:
        for found in pool.map(last_observations, [True] * 3):
            np.testing.assert_array_equal(found, last_observations(False))


def test_a_slower_thread_replaces_no_tables():
    """The quicker one may have given their addresses to a kernel."""
    shop, seen = load_instance("EX11"), []

    @once_for_a_shop
    def tables(shop):
        if threading.current_thread() is threading.main_thread():
            with ThreadPoolExecutor(1) as pool:
                seen.append(pool.submit(tables, shop).result())
        return object()

    assert [tables(shop)] == seen


def test_copies_of_a_state_share_no_memory():
    """Two threads that replayed one shop with traffic would search their ways in the same scratch."""
    state = in_ticks(load_instance(SAMPLES / "floor" / "traffic.json")).first_state
    assert len(state.labels) and not any(map(np.shares_memory, state, state.copy()))
