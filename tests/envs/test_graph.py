import copy
from itertools import pairwise

import gymnasium as gym
import numpy as np
import pytest

from helpers import IDS, ROOT, SAMPLES, wide_shop
from jsagv_env import InputError
from jsagv_env.envs.graph import GRAPH_FIELDS, to_hetero_data


def edges(observation, name):
    return set(map(tuple, observation[f"{name}_edges"][:, observation[f"{name}_mask"] != 0].T.tolist()))


def field(observation, kind, name):
    values = observation[kind][:, GRAPH_FIELDS[kind].index(name)].astype(float)
    return values / (2 - np.abs(values))


def test_nodes_and_edges_are_those_of_the_shop_and_the_schedule_so_far():
    for seed in range(60):
        shop, rng = wide_shop(seed), np.random.default_rng(seed)
        env = gym.make(IDS[1], instance=shop, observation="graph", max_operations=25, max_machines=4).unwrapped
        routes = [
            [dict(step.options) for step in job.operations] + [{shop.sink: 0}] * shop.return_trip for job in shop.jobs
        ]
        node = {key: n for n, key in enumerate((j, i) for j, route in enumerate(routes) for i in range(len(route)))}
        observation, done = env.reset()[0], False
        while not done:
            observation, _, done, _, _ = env.step(int(rng.choice(np.flatnonzero(env.action_masks()))))
            assert observation in env.observation_space
            schedule = env.schedule()
            chosen = {(op.job, op.index): op.machine for op in schedule.operations}
            chosen |= {(t.job, t.index): t.destination for t in schedule.trips}
            assert set(np.flatnonzero(field(observation, "operations", "scheduled"))) == {node[key] for key in chosen}
            assert edges(observation, "route") == {(node[j, i - 1], n) for (j, i), n in node.items() if i}
            assert edges(observation, "option") == {
                (n, shop.station_number[m])
                for (j, i), n in node.items()
                for m in routes[j][i]
                if chosen.get((j, i), m) == m
            }
            on = {m: [node[op.job, op.index] for op in schedule.operations if op.machine == m] for m in shop.machines}
            assert edges(observation, "order") == {pair for numbers in on.values() for pair in pairwise(numbers)}
            open_ones = [
                [n for (j, i), n in node.items() if j == job and (j, i) not in chosen] for job in range(len(routes))
            ]
            assert observation["next_operation"].tolist() == [min(numbers, default=-1) for numbers in open_ones]
            places = dict(enumerate(at for at, _ in shop.agv_starts)) | {t.agv: t.destination for t in schedule.trips}
            assert edges(observation, "agv") == {(agv, shop.station_number[at]) for agv, at in places.items()}


def test_times_are_those_of_the_schedule():
    env = gym.make(IDS[0], observation="graph").unwrapped
    env.reset()
    observation = [env.step(0)[0] for _ in range(3)][-1]
    # J1 runs from 6 to 14 and from 20 to 36, and its third operation takes 12. The first AGV is free at 6.
    starts, ends, durations = (field(observation, "operations", name)[:3] for name in ("start", "end", "duration"))
    assert durations / durations[0] == pytest.approx([1, 2, 1.5], rel=1e-5)
    assert np.r_[starts[:2], ends[:2]] / ends[0] == pytest.approx(np.array([0, 14, 8, 30]) / 8, rel=1e-5)


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
@pytest.mark.parametrize("name", IDS)
def test_the_vector_environment_gives_the_single_ones_graphs(name, mode):
    options, rng = {"instance": "random-flexible", "observation": "graph"}, np.random.default_rng(0)
    envs = gym.make_vec(name, 3, autoreset_mode=mode, **options)
    plain = gym.make_vec(name, 3, "sync", {"autoreset_mode": mode}, **options)
    np.testing.assert_equal(envs.reset(seed=3)[0], dict(plain.reset(seed=3)[0]))
    for actions in rng.integers(envs.single_action_space.n, size=(60, 3)):
        ours, theirs = envs.step(actions), plain.step(actions)
        np.testing.assert_equal(ours[0], dict(theirs[0]))
        np.testing.assert_equal(list(ours[4].get("final_obs", ())), list(theirs[4].get("final_obs", ())))
        assert ours[0] in envs.observation_space
    np.testing.assert_equal(copy.deepcopy(envs).step(actions)[0], envs.step(actions)[0])


def test_jobs_that_have_not_arrived_are_masked():
    env = gym.make(IDS[3], instance="swv01", scenario="arrivals", observation="graph")
    observation, info = env.reset(seed=1)
    known = info["action_mask"].reshape(20, 2).any(axis=1)
    assert 0 < known.sum() < 20
    np.testing.assert_array_equal(observation["operation_mask"], known.repeat(11))
    assert not observation["operations"][~known.repeat(11)].any()


def test_a_shop_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match=r"has .* operations, but the graph has room for 18; raise max_operations"):
        gym.make(IDS[0], observation="graph").reset(options={"instance": "EX41"})


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_hetero_data():
    envs = gym.make_vec(IDS[1], 2, instance=SAMPLES / "paint.json", observation="graph", max_operations=30)
    envs.reset()
    batch = to_hetero_data(envs.step([0, 2])[0])
    data = batch[0]
    assert data.validate() and batch.num_graphs == 2
    assert [data[kind].num_nodes for kind in ("operation", "machine", "agv")] == [13, 5, 2]
    assert data["operation"].job.tolist() == [-1, 0, -1, 1, -1, -1, -1, 2, -1, -1, 3, -1, -1]
    assert data["runs_on"].edge_attr.shape == (data["rev_runs_on"].num_edges, 4) == (21 + 4 - 2, 4)


def test_every_field_is_documented():
    page = (ROOT / "docs" / "observations.md").read_text("utf-8")
    env = gym.make(IDS[3], observation="graph").unwrapped
    names = [*env.observation_space, *env.layout.shop_fields, *env.layout.action_fields]
    assert [
        name
        for name in [*names, *(name for fields in GRAPH_FIELDS.values() for name in fields)]
        if f"`{name}`" not in page
    ] == []
