"""Episodes, solvers and replans with batteries and traffic."""

import pickle
import random
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest

import exact
import jsagv
import plain
from exact_fleet import BatteryModel, TrafficModel
from helpers import IDS, SAMPLES, play_randomly, tracked_shop
from jsagv.planning.setting_off import setting_off_late
from jsagv_agents.storage import BOOKED_AGENTS
from jsagv_baselines import lower_bound
from jsagv_env import (
    OBJECTIVES,
    Battery,
    InputError,
    ShopGenerator,
    check,
    generate,
    load_instance,
    metrics,
    time_shares,
)
from jsagv_env.problem.schedules.measures import releases_and_ends

UNITS = 1, 1, 0.1, 3**-0.5


@pytest.mark.parametrize("name", IDS)
def test_any_actions_end_in_a_checked_schedule(name):
    charges = waits = 0
    for seed in range(100):
        shop = tracked_shop(seed, jobs=(2, 25 if seed % 10 == 0 else 6), unit=UNITS[seed % 4])
        env = gym.make(name, instance=shop, **{"scenario": "calm"} if "Dynamic" in name else {})
        _, observations, rewards, info = play_randomly(env, seed)
        schedule = env.unwrapped.schedule()
        assert check(shop, schedule) == [], seed
        expected = {"makespan": schedule.makespan} | metrics(shop, schedule)
        assert {key: info[key] for key in expected} == pytest.approx(expected, abs=1e-9), seed
        assert -sum(rewards) * env.unwrapped.reward_scale == pytest.approx(schedule.makespan)
        assert np.isfinite(observations).all()
        assert sum(time_shares(shop, schedule).fleet) == pytest.approx(1)
        charges, waits = charges + bool(schedule.charges), waits + (info["agv_waiting"] > 1e-9)
    assert min(charges, waits) > 30


@pytest.mark.parametrize(
    "options", [{"shortlist": True}, {"max_options": 1}, {"observation": "graph"}, {"observation": "state"}]
)
def test_lanes_of_mixed_shops(options):
    shops = [*generate("random-floor", 12), *(tracked_shop(seed) for seed in range(12)), load_instance("EX11")]
    envs, rng = gym.make_vec(IDS[1], num_envs=9, instance=shops, **options), np.random.default_rng(0)
    envs.reset(seed=0)
    for step in range(150):
        observations, _, done, _, _ = envs.step(rng.integers(envs.single_action_space.n, size=9))
        for lane in np.flatnonzero(done):
            assert check(envs.envs[lane].instance, envs.schedule(lane)) == []
        envs = pickle.loads(pickle.dumps(envs)) if step == 100 else envs
    assert observations in envs.observation_space


def test_the_step_charges_fully_and_only_where_it_must():
    """Against the plain step, with the charge worked out here."""
    for seed, shop in enumerate(generate(ShopGenerator(battery_ratio=(1, 2)), 30)):
        shop = shop.replace(battery=Battery(10 + int(3 * shop.distances.max()), 20))
        env, rng, episode = gym.make(IDS[1], instance=shop).unwrapped, random.Random(seed), plain.Episode(shop)
        env.reset()
        full, levels, run = shop.battery.range, [shop.battery.range] * shop.agvs, episode.shop.runs
        while moves := episode.open_moves():
            (job, _), agv = rng.choice(moves), rng.randrange(shop.agvs)
            (at, free) = episode.shop.agvs[agv]
            origin = episode.shop.places[job][0]
            goal = episode.shop.routes[job][0][0][0]
            if levels[agv] < run[at, origin] + run[origin, goal] + run[goal, "LU"]:
                free += run[at, "LU"] + plain.exact((full - levels[agv] + run[at, "LU"]) * 20) / int(full)
                at, levels[agv] = "LU", full
            episode.shop.agvs[agv], levels[agv] = (at, free), levels[agv] - run[at, origin] - run[origin, goal]
            episode.make(move := episode.move(job, 0, agv))
            assert env.moves()["end"][job * shop.agvs + agv] == pytest.approx(float(move.end))
            env.step(job * shop.agvs + agv)
            assert env.state()["agv_charge"] == pytest.approx(levels)


def earliest_arrival(shop, drives, agv, origin, goal, time):
    """Moment by moment, on the shortest ways, round the ``drives`` of the other AGVs."""
    tracks = [(a, b, int(length)) for t in shop.tracks for a, b, length in [t[:3], (t[1], t[0], t[2])][: 1 + t.two_way]]
    rest, taken, clearance = {goal: 0}, set(), int(shop.clearance)
    for a, b, length in tracks * len(tracks):
        rest[a] = min(rest.get(a, np.inf), length + rest.get(b, np.inf))
    others = sorted((d for d in drives if d.agv != agv), key=lambda d: (d.agv, d.enter))
    for drive, following in zip(others, [*others[1:], None], strict=False):
        taken |= {(frozenset((drive.origin, drive.destination)), t) for t in range(int(drive.enter), int(drive.leave))}
        if drive.destination not in shop.stations:
            taken |= {(drive.destination, t) for t in range(int(drive.leave), int(following.enter) + clearance)}
    states = {(time, origin)}
    while (state := min(states))[1] != goal:
        states.remove(state)
        time, point = state
        ways = [(b, length) for a, b, length in tracks if a == point and length + rest[b] == rest[a]]
        for to, length in [*ways, (point, 1)]:
            uses = {(frozenset((point, to)), t) for t in range(time, time + length)}
            states |= (
                set() if taken & (uses | {(to, time + length + t) for t in range(clearance)}) else {(time + length, to)}
            )
    return state[0]


def test_each_move_is_driven_as_early_as_the_earlier_ones_allow():
    delayed = 0
    for seed, shop in enumerate(
        generate(ShopGenerator(jobs=(4, 5), agvs=(2, 3, 4), two_way_chance=0.7, traffic_chance=1), 25)
    ):
        env = gym.make(IDS[1], instance=shop)
        play_randomly(env, seed)
        schedule, driven = env.unwrapped.schedule(), []
        for trip in schedule.trips:
            assert trip.arrive == earliest_arrival(
                shop, driven, trip.agv, trip.origin, trip.destination, int(trip.pickup)
            )
            driven += [d for d in schedule.drives if d.agv == trip.agv and trip.depart <= d.enter < trip.arrive]
            delayed += trip.arrive > trip.pickup + shop.loaded_time(trip.origin, trip.destination)
    assert delayed > 20


def test_agents_run_and_the_dynamic_shop_refuses():
    for shop in generate("random-floor", 3, seed=1):
        greedy = {name: jsagv.solve(shop, name).makespan for name in BOOKED_AGENTS}
        assert jsagv.solve(shop, "ppo-flex", time_limit=0.05).makespan <= greedy["ppo-flex"]
    with pytest.raises(InputError, match="has traffic, which cannot be simulated"):
        gym.make(IDS[2], instance="swv01", traffic=True).reset()


def test_the_search_takes_any_start_and_never_loses():
    for seed in range(50):
        shop, objective = tracked_shop(seed, jobs=(2, 7), unit=UNITS[seed % 4]), OBJECTIVES[seed // 3 % 3]
        first = jsagv.solve(shop, "random-direct", objective=objective)
        result = jsagv.solve(shop, "search", iterations=20_000, objective=objective, initial=first.schedule)
        assert result.bound <= result.value * (1 + 1e-12) <= first.value * (1 + 1e-11), seed
        assert result.history[-1].value == pytest.approx(result.value), seed
        late = setting_off_late(shop, result.schedule)
        assert check(shop, late) == [], seed
        assert releases_and_ends(shop, late) == releases_and_ends(shop, result.schedule)


TINY = ShopGenerator(
    jobs=(3, 3), machines=(3, 3), route_share=(0.3, 0.7), agvs=(2,), travel_ratio=(1.2, 1.6), routes=("random",)
)


@pytest.mark.parametrize("model", [BatteryModel, TrafficModel])
def test_the_solvers_and_the_bounds_agree_with_an_exact_model(model):
    for number, shop in enumerate(generate(replace(TINY, two_way_chance=1, buffers=(0, 2)), 3)):
        shop = shop if number % 3 == 0 else shop.replace(buffers={})
        span = int(3 * shop.distances.max())
        shop = shop.replace(**{"battery": Battery(span, span, ["LU"])} if model is BatteryModel else {"traffic": True})
        solved = jsagv.solve(
            shop, "milp", time_limit=0.2, initial=jsagv.solve(shop, "search", iterations=1_000_000).schedule
        )
        best = exact.optimum(shop, "makespan", solved.makespan, model)
        assert max(lower_bound(shop), solved.bound) <= best <= solved.makespan
        assert solved.makespan == best or shop.places


@pytest.mark.parametrize("seed", range(24))
def test_replans_keep_what_has_begun(seed):
    rng, objective = random.Random(seed), OBJECTIVES[seed // 3 % 3]
    shop = tracked_shop(seed, jobs=(3, 7), unit=UNITS[seed % 4])
    schedule, now = jsagv.solve(shop, "search", iterations=3000).schedule, 0
    schedule = setting_off_late(shop, schedule) if seed % 5 else schedule
    for turn in range(3):
        now += (schedule.makespan - now) * rng.random() / 2
        names = [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]
        down = {name: now + rng.randrange(40) for name in rng.sample(names, rng.choice([0, 1, 2]))}
        rush = rng.choice(shop.jobs)
        add = [rush._replace(name=f"rush {turn}")] * (rng.random() < 0.4 and rush.at not in shop.buffers)
        new = jsagv.replan(shop, schedule, now, add=add, down=down, time_limit=0.02, objective=objective)
        for part, moment in [("operations", "start"), ("trips", "pickup"), ("charges", "depart"), ("drives", "enter")]:
            before, after = (
                {e for e in getattr(s, part) if getattr(e, moment) < now * (1 - 1e-12)}
                for s in (schedule, new.schedule)
            )
            assert before == after
        shop, schedule = new.instance, new.schedule


def test_the_fleet_shows_waiting_and_charging(cli):
    run = cli("fleet", SAMPLES / "floor" / "battery.json", "--traffic", "--agvs", "1-3", "--time-limit", "0.05")
    assert run.status == 0
    assert all(word in run.out for word in ("waiting", "charging"))
