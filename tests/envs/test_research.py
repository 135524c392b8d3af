"""The state, the moves, forks, imitation and several agents."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec

import jsagv
from helpers import ALL_IDS, IDS, SAMPLES, play_randomly, wide_shop
from jsagv_env import InputError, RuleSet, Scenario, ShopGenerator, check, load_instance, load_suite
from jsagv_env.envs import agents_env

KINDS = [(IDS[0], {"rules": "flexible"}), (IDS[1], {}), (IDS[1], {"shortlist": True})]


def legal_action(env, rng):
    return int(rng.choice(np.flatnonzero(env.unwrapped.action_masks())))


def played_out(env, seed=0):
    rng = np.random.default_rng(seed)
    while not env.step(legal_action(env, rng))[2]:
        pass
    return env.unwrapped.schedule()


@pytest.mark.parametrize(("name", "options"), KINDS)
@pytest.mark.parametrize("observation", ["flat", "state"])
def test_moves_foretell_the_step_and_the_state_follows_the_schedule(name, options, observation):
    for seed in range(25):
        shop, rng = wide_shop(seed, unit=0.25), np.random.default_rng(seed)
        env, done = gym.make(name, instance=shop, observation=observation, **options).unwrapped, False
        env.reset()
        while not done:
            moves, action, before = env.moves(), legal_action(env, rng), env.schedule()
            assert list(moves["job"] >= 0) == list(env.action_masks())
            done, state, after = env.step(action)[2], env.state(), env.schedule()
            move = {key: values[action] for key, values in moves.items()}
            for trip in after.trips[len(before.trips) :]:
                assert (trip.job, trip.agv, trip.pickup, trip.arrive) == tuple(
                    map(move.get, ("job", "agv", "pickup", "arrive"))
                )
                assert (state["agv_free"][trip.agv], state["agv_at"][trip.agv]) == (trip.arrive, move["machine"])
            if work := after.operations[len(before.operations) :]:
                assert (work[0].machine, work[0].start) == (shop.stations[move["machine"]], move["start"])
                assert work[-1].end == move["end"] == state["machine_free"][move["machine"]]
                assert state["job_next"][move["job"]] == work[-1].index + 1
            assert (state["job_ready"][move["job"]], state["job_at"][move["job"]]) == (move["end"], move["machine"])


@pytest.mark.parametrize("name", ALL_IDS)
def test_the_state_is_the_same_whatever_the_observation_and_in_every_lane(name):
    options = {"instance": ["EX11", "FJSPT1", "EX104"]}
    lanes = gym.make_vec(name, num_envs=3, observation="state", **options)
    single = gym.make(name, **options).unwrapped
    states, _ = lanes.reset(seed=4)
    single.reset(seed=6)
    rng, done = np.random.default_rng(0), False
    for _ in range(70):
        assert states in lanes.observation_space
        np.testing.assert_equal({key: part[2] for key, part in states.items()}, single.state())
        np.testing.assert_equal(lanes.unwrapped.state(), states)
        np.testing.assert_equal({key: part[2] for key, part in lanes.unwrapped.moves().items()}, single.moves())
        action = 0 if done else legal_action(single, rng)
        states = lanes.step(np.full(3, action))[0]
        done = not single.reset() if done else single.step(action)[2]


def test_the_state_tells_nothing_of_jobs_to_come():
    env = gym.make(IDS[2], instance="EX104", scenario=Scenario(arrival_share=0.5), observation="state")
    state = env.reset(seed=1)[0]
    unknown = state["job_mask"] == 0
    assert unknown.any()
    assert not any(part[unknown].any() for key, part in state.items() if key.startswith(("job_", "operation_")))


@pytest.mark.parametrize("name", ALL_IDS)
def test_a_fork_goes_its_own_way(name):
    env = gym.make(name, instance="small").unwrapped
    actions, observations, _, _ = play_randomly(env, 3)
    env.reset(seed=3)
    for action, observation in zip(actions[:-1], observations[1:], strict=False):
        played_out(env.fork(seed=1))
        np.testing.assert_array_equal(env.fork().step(action)[0], observation)
        np.testing.assert_array_equal(env.step(action)[0], observation)


@pytest.mark.parametrize("scenario", ["noisy", "breakdowns", "arrivals", "mixed"])
def test_a_seed_draws_the_future_anew_and_keeps_the_past(scenario):
    for seed in range(12):
        env, rng = gym.make(IDS[2], instance="EX104", scenario=scenario).unwrapped, np.random.default_rng(seed)
        env.reset(seed=seed)
        for _ in range(seed):
            env.step(legal_action(env, rng))
        past, futures = env.schedule(), []
        for luck in (1, 1, 2, 3):
            twin = env.fork(seed=luck)
            np.testing.assert_equal(twin.state(), env.state())
            futures.append(played_out(twin))
            assert check(env.instance, futures[-1]) == []
            assert {*past.operations, *past.trips} <= {*futures[-1].operations, *futures[-1].trips}
        assert futures[0] == futures[1]
        assert seed > 2 or futures[1] != futures[2] or futures[1] != futures[3]


def followed(env, shop, schedule):
    env.reset(options={"instance": shop})
    return [env.step(action) for action in env.unwrapped.actions_for(schedule)][-1][4]["makespan"]


def test_direct_actions_reach_the_references():
    env = gym.make(IDS[1], instance="small")
    references = [(shop, jsagv.reference(shop)) for shop in load_suite("small")]
    assert sum(followed(env, shop, best.schedule(shop)) == best.makespan for shop, best in references) >= 38
    shop = load_instance(SAMPLES / "unreachable.json")
    optimum = jsagv.solve(shop, "milp")
    assert (optimum.makespan, followed(env, shop, optimum.schedule)) == (36, 38)
    with pytest.raises(InputError, match="just begun"):
        env.unwrapped.actions_for(optimum.schedule)
    with pytest.raises(InputError, match="does not fit"):
        followed(env, "EX11", optimum.schedule)


@pytest.mark.parametrize(("name", "options"), KINDS)
def test_any_episode_can_be_followed(name, options):
    for seed in range(15):
        env = gym.make(name, instance=wide_shop(seed), **options)
        makespan = play_randomly(env, seed)[3]["makespan"]
        assert followed(env, env.unwrapped.instance, env.unwrapped.schedule()) <= makespan


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("options", "agents"),
    [
        ({"instance": "small"}, ["job", "agv"]),
        ({"instance": "FJSPT1", "shortlist": True}, ["job", "machine", "agv"]),
        ({"instance": "FJSPT1", "scenario": "mixed"}, ["job", "machine", "agv"]),
    ],
)
def test_several_agents_share_the_direct_reward(options, agents):
    from pettingzoo.test import api_test, seed_test

    api_test(agents_env(**options), num_cycles=100)
    seed_test(lambda: agents_env(**options), num_cycles=20)
    env, returns = agents_env(**options), dict.fromkeys(agents, 0.0)
    env.reset(seed=0)
    assert env.agents == agents
    for agent in env.agent_iter():
        observation, reward, done, _, _ = env.last()
        returns[agent] += reward
        env.step(None if done else np.flatnonzero(observation["action_mask"])[-1])
    direct = env.unwrapped.env
    assert list(returns.values()) == pytest.approx([-direct.schedule().makespan / direct.reward_scale] * len(agents))


@pytest.mark.parametrize(
    "options",
    [
        {"scenario": Scenario(arrival_share=0.3), "instance": SAMPLES / "paint.json"},
        {"rules": RuleSet(["JEO", "MER"], ["EPR"]), "instance": load_instance("EX54", agvs=3)},
        {"instance": ShopGenerator(jobs=(3, 4))},
        {"instance": ["EX11", load_instance("FJSPT1")], "agvs": np.int64(3)},
    ],
)
def test_a_spec_survives_json(options):
    env = gym.make(IDS[2], **options)
    again = gym.make(EnvSpec.from_json(env.spec.to_json()))
    np.testing.assert_equal(play_randomly(again), play_randomly(env))


def test_graphs_of_tensors_become_hetero_data():
    import torch

    from jsagv_env.envs.graph import to_hetero_data

    graph = gym.make(IDS[1], observation="graph").reset()[0]
    tensors = {key: torch.as_tensor(part) for key, part in graph.items()}
    torch.testing.assert_close(to_hetero_data(tensors).to_dict(), to_hetero_data(graph).to_dict())
