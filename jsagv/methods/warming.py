"""Compiling every kernel ahead, by giving each a little work."""

import itertools
import warnings
from collections.abc import Callable
from functools import partial

import gymnasium
import numpy as np

from jsagv_agents.live.scoring import choosing_hook
from jsagv_agents.storage import BOOKED_AGENTS
from jsagv_env import SCENARIOS, InputError, RuleSet, ShopGenerator, load_instance
from jsagv_env.compiled import can_keep_kernels, helper_threads, thread_count
from jsagv_env.engine import Batch, GraphSizes, StateSizes
from jsagv_env.live.loop.hooks import HOOKS
from jsagv_env.problem.schedules.holds import Hold
from jsagv_env.problem.schedules.schedule import Cancellation
from jsagv_env.problem.shop.remainder import Remainder
from jsagv_env.rules import BUILT_IN, RULE_SETS
from jsagv_env.timing import Timeline, factors_of

from .solving import solve


def warm(workers: int | None, progress: Callable[[int, int], None]) -> None:
    import joblib

    if not can_keep_kernels():
        raise InputError("compiled kernels cannot be kept: no folder for them is writable; name one in NUMBA_CACHE_DIR")
    # The kernels of a part share their helpers, which a process compiles once. The longest parts come first.
    parts: list[Callable[[], None]] = [_static_steps, _live, partial(_steps, dynamic=True), _limits, _search, _rules]
    pool = joblib.Parallel(min(len(parts), thread_count(workers)), return_as="generator_unordered", batch_size=1)
    with warnings.catch_warnings():
        # Compiling takes memory, so joblib suspects a leak and starts a new worker. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker stopped")
        for count, _ in enumerate(pool(joblib.delayed(part)() for part in parts), 1):
            progress(count, len(parts))


def _steps(dynamic: bool) -> None:
    shop, scenario = load_instance("EX11"), SCENARIOS["mixed"] if dynamic else None
    for rules, fields in itertools.product((RULE_SETS["paper"], None), ({}, {"wide": True}, {"plant": True})):
        batch = Batch.of([shop] * 2, rules, scenario=scenario, graph_sizes=GraphSizes.of(shop), **fields)
        batch.reset()
        batch.step_lane(0, 0)
        batch.redraw(0, 0)
        if not dynamic:
            batch.branch(np.zeros(1, np.int64), np.zeros(1, np.int64), 1, np.inf, batch.frontier())
            batch.copy_lanes(np.zeros(1, np.int64), 1)
            batch.graphs(0)
            batch.states()
            batch.moves()
    for rules in (RULE_SETS["paper"], None):
        batch = Batch.of([shop], rules, scenario=scenario, state_sizes=StateSizes.of(shop), raw=True)
        batch.reset()
        batch.step_lane(0, 0)


def _static_steps() -> None:
    _steps(dynamic=False)
    for method in (*(name for name in BOOKED_AGENTS if "dynamic" not in name), "random"):
        solve("EX11", method, time_limit=0.05)


def _search() -> None:
    long_shop = ShopGenerator(jobs=(200, 200), machines=(10, 10), routes=("random",))(np.random.default_rng(0))
    for shop in ("ft10", long_shop):
        # From a given schedule, so that the search needs no agent and none of the other parts' kernels.
        solve(shop, "search", iterations=100_000, initial=solve(shop, "JAT+EFR").schedule)
    solve("ft10", "search", iterations=10_000, objective="flow_time", initial=solve("ft10", "JAT+EFR").schedule)
    Timeline(long_shop).available(0)
    factors_of(SCENARIOS["noisy"], 0, 1)


def _limits() -> None:
    generator = ShopGenerator(
        options=(2, 2), pause_share=(0.2, 0.2), buffers=(0, 0), battery_ratio=(1, 1), traffic_chance=1
    )
    shop = generator(np.random.default_rng(0))
    Batch.of([shop], RuleSet(*(list(rules) for rules in BUILT_IN.values())))
    placed = shop.replace(jobs=[shop.jobs[0]._replace(at=next(iter(shop.places))), *shop.jobs[1:]])
    solve(shop, "search", iterations=10_000, initial=solve(shop, "JAT+EFR").schedule)
    solve(placed, "JAT+EFR")
    Timeline(placed).cancel(Cancellation(0, 0.0))
    held = {"resources": [Hold("Operator", 1.0, 0.0, 1.0, "M1", 0, 0, False)]}
    Timeline(Remainder(load_instance("EX11", operators=1), {}, earlier=held))


def _live() -> None:
    env = gymnasium.make_vec("JobShopAGVLiveDirect-v0")
    env.reset()
    env.state(), env.moves()  # type: ignore[attr-defined]
    for hook in HOOKS:
        hook()
    choosing_hook()


def _rules() -> None:
    helper_threads.offer(lambda: None, 1)
    Batch.of([load_instance("FJSPT1")], RuleSet(*(list(rules) for rules in BUILT_IN.values())))
