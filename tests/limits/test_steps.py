"""Episodes on shops that mix the limits with the wider model."""

import pickle

import gymnasium as gym
import numpy as np
import pytest

import jsagv
import plain
from helpers import IDS, LIMITS, SAMPLES, limited_shop, play_randomly
from jsagv_agents.storage import BOOKED_AGENTS
from jsagv_env import (
    InputError,
    Instance,
    Job,
    Operation,
    Pause,
    RuleSet,
    ShopGenerator,
    check,
    load_instance,
    metrics,
    objective_value,
    sequencing_rule,
)

ALL = ShopGenerator(
    pause_share=(0.1, 0.4),
    wait_share=(0.1, 0.3),
    link_share=(0.1, 0.4),
    buffers=(0, 2),
    options=(1, 2),
    running_chance=0.3,
)


@pytest.mark.parametrize("rules", ["extended", "flexible"])
def test_rules_agree_with_plain_python_and_close_only_what_they_must(rules):
    jams = 0
    for seed in range(90):
        unit = (1, 0.1, 1 / 3)[seed % 3]
        shop = limited_shop(seed, jobs=(2, 5), unit=unit)
        env = gym.make(IDS[0], instance=shop, rules=rules)
        if not plain.Episode(shop).open_moves():
            with pytest.raises(InputError, match=r"use the method search|has no schedule"):
                env.reset()
            jams += 1
            continue
        actions, observations, rewards, info = play_randomly(env, seed)
        schedule, names = env.unwrapped.schedule(), [env.unwrapped.action_names[action] for action in actions]
        moves, makespan = plain.dispatch(shop, names, plain.exact(unit) / 2)
        trips = [(t.job, t.agv, t.pickup, t.arrive) for t in schedule.trips]
        np.testing.assert_allclose(trips, [move[:4] for move in moves if move[1] >= 0], rtol=1e-12, err_msg=str(seed))
        del info["action_mask"]
        assert info == pytest.approx({"makespan": makespan} | metrics(shop, schedule))
        assert -sum(rewards) * env.unwrapped.reward_scale == pytest.approx(makespan)
        assert np.isfinite(observations).all()
        assert check(shop, schedule) == [], seed
    assert 0 < jams < 20


def busy_shop(seed, buffers):
    rng, names = np.random.default_rng(seed), ["A", "B", "C", "D"]
    jobs = [Job(f"J{n}", [Operation(m, 1) for m in rng.permutation(names)[: rng.integers(2, 5)]]) for n in range(6)]
    sizes = {name: int(rng.choice(buffers)) for name in names}
    return Instance(
        stations=["S", *names], source="S", sink="S", jobs=jobs, distances=1 - np.eye(5), agvs=1, buffers=sizes
    )


@pytest.mark.parametrize("buffers", [[0], [1], [0, 1, 2]])
def test_the_mask_is_that_of_brute_force(buffers):
    closed = 0
    for seed in range(6):
        shop, rng = busy_shop(seed, buffers), np.random.default_rng(seed)
        env, episode = gym.make(IDS[1], instance=shop).unwrapped, plain.Episode(shop)
        env.reset()
        while any(episode.shop.routes):
            legal, positions = np.flatnonzero(env.action_masks()), episode.positions()
            assert legal.tolist() == [job for job, _ in episode.open_moves()]
            wanted = [route[0][0][0] for job, route in enumerate(episode.shop.routes) if route and job not in legal]
            closed += sum(positions.count(machine) <= shop.buffers[machine] for machine in wanted)
            # Jobs enter whenever they can, which fills the shop.
            job = int(rng.choice([job for job in legal if positions[job] == "S"] or legal))
            episode.make(episode.move(job, 0, 0))
            env.step(job)
    assert closed > 0


@pytest.mark.parametrize(
    "options", [{}, {"shortlist": True}, {"max_options": 1}, {"observation": "graph"}, {"observation": "state"}]
)
def test_any_actions_end_in_a_checked_schedule(options):
    shops = [limited_shop(seed, jobs=(2, 12), placed=False) for seed in range(40)]
    envs, rng = gym.make_vec(IDS[1], num_envs=9, instance=shops, **options), np.random.default_rng(0)
    envs.reset(seed=0)
    for _ in range(150):
        observations, _, done, _, info = envs.step(rng.integers(envs.single_action_space.n, size=9))
        assert (info["action_mask"].any(axis=1) | done).all()
        for lane in np.flatnonzero(done):
            assert check(envs.envs[lane].instance, envs.schedule(lane)) == []
    assert observations in envs.observation_space


@pytest.mark.parametrize("name", IDS[2:])
@pytest.mark.parametrize("scenario", ["calm", "mixed", "breakdowns", "arrivals"])
def test_the_dynamic_shop_keeps_to_the_limits(name, scenario):
    kinds = LIMITS if scenario == "calm" else LIMITS[:3]
    for seed in range(60):
        shop = limited_shop(seed, jobs=(2, 7), kinds=kinds, placed=False)
        env = gym.make(name, instance=shop, scenario=scenario, objective="flow_time")
        _, observations, rewards, info = play_randomly(env, seed)
        schedule = env.unwrapped.schedule()
        assert check(shop, schedule) == [], seed
        assert info["makespan"] == pytest.approx(schedule.makespan)
        assert -sum(rewards) * env.unwrapped.reward_scale == pytest.approx(objective_value(shop, schedule, "flow_time"))
        assert np.isfinite(observations).all()
    with pytest.raises(InputError, match="has buffers"):
        gym.make(name, buffer=0)


def test_plans_and_forks_keep_to_pauses_when_things_go_wrong():
    for seed in range(15):
        shop = limited_shop(seed, jobs=(2, 5), kinds=LIMITS[:3])
        assert jsagv.solve(shop, "search", scenario="breakdowns", seed=seed, iterations=2000).makespan >= 0
        assert jsagv.solve(shop, "replan", scenario="mixed", seed=seed, iterations=2000).makespan >= 0
        env = gym.make(IDS[2], instance=shop).unwrapped
        env.reset(seed=seed)
        while not env.step(0)[2]:
            env = env.fork(seed=seed)
        assert check(shop, env.schedule()) == []


def test_released_agents_and_own_rules_run_as_they_are():
    @sequencing_rule
    def LAST(move):
        return -move.end

    for seed in range(4):
        shop = ALL(np.random.default_rng(seed))
        greedy = {name: jsagv.solve(shop, name).makespan for name in BOOKED_AGENTS}
        assert jsagv.solve(shop, "ppo-flex", time_limit=0.02).makespan <= greedy["ppo-flex"]
        assert jsagv.solve(shop, "LAST+EPR", rules=RuleSet([LAST], ["EPR"])).makespan > min(greedy.values())


def test_a_limited_guest_joins_running_lanes_and_survives_a_pickle():
    envs = gym.make_vec(IDS[0], num_envs=2)
    envs.reset()
    envs.step([0, 0])
    envs.reset(options={"instance": SAMPLES / "floor" / "buffers.json", "reset_mask": np.array([False, True])})
    envs.step([0, 0])
    envs, found = pickle.loads(pickle.dumps(envs)), {}
    while len(found) < 2:
        _, _, done, _, info = envs.step([0, 0])
        found |= {lane: info["makespan"][lane] for lane in np.flatnonzero(done)}
    assert found == {0: 132, 1: jsagv.solve(SAMPLES / "floor" / "buffers.json", "JAT+EFR").makespan}


def test_the_state_shows_the_limits():
    jobs = [
        Job("A", [Operation("M", 5)], waits=[2]),
        Job("B", [Operation("M", 1)], after=["A"]),
        Job("C", [Operation("M", 1)]),
    ]
    shop = Instance(stations="SM", source="S", sink="S", jobs=jobs, distances=[[0, 1], [1, 0]], agvs=1)
    env = gym.make(IDS[1], instance=shop.replace(pauses=[Pause("M", 3, 4, 10)], buffers={"M": 0}), observation="state")
    env.reset()
    state, _, _, _, info = env.step(0)
    assert (state["job_ready"][0], state["operation_wait"][0, 0], state["job_awaits"].tolist()) == (9, 2, [0, 1, 0])
    assert [state[f"machine_{key}"][1] for key in ("places", "jobs", "pause_start", "pause_end")] == [1, 1, 13, 14]
    assert info["action_mask"].tolist() == [1, 0, 0]
    state = env.step(2)[0]  # closed, so it falls to the next open move
    assert (state["machine_place_free"][1], state["job_ready"][1]) == (9, 10)


def test_a_repeating_pause_costs_nothing_on_a_long_horizon():
    shop = load_instance(SAMPLES / "floor" / "pauses.json")
    late = shop.replace(jobs=[job._replace(release=3e12) for job in shop.jobs], pauses=shop.pauses[:1])
    assert jsagv.solve(late).makespan - 3e12 == jsagv.solve(shop.replace(pauses=shop.pauses[:1])).makespan
