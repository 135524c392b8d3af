"""Rounds of annealing, shared out among threads."""

import itertools
import math

import numpy as np

from jsagv_env import InputError, Instance, Result
from jsagv_env.engine import clock, run_interruptibly, thread_count
from jsagv_env.problem.errors import real, whole

from ..bounds import bound_in_ticks
from ..pairs import best_rule
from ..plan import Plan, plan_of, timetable
from ..tasks import Tasks
from .annealing import Best, anneal
from .graph import build_graph, read_plan
from .moves import new_chains

DEFAULT_SECONDS = 10.0
# Temperatures count in mean task durations, and hold for a shop of 50 tasks.
_HOT, _COLD = 0.28, 0.1
_MOVES_A_SECOND = 5e6  # a rough figure, which only sets how hot a short run may start


def search(
    shop: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    threads: int | None = None,
) -> Result:
    """Improve on the best rule until the time is up, the lower bound is reached, or Ctrl-C.

    Parameters
    ----------
    shop
        What to schedule.
    time_limit
        In seconds; by default 10.
    seed
        Fixes the random choices.
    iterations
        Moves to try, in place of a time limit. The seed then fixes the result on any number of threads.
    threads
        By default all cores.
    """
    if iterations is not None and time_limit is not None:
        raise InputError("give a time limit or a number of iterations, not both")
    seconds = real(DEFAULT_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    started, threads = clock(), thread_count(threads)
    tasks = Tasks.of(shop)
    budget = None if iterations is None else whole(iterations, "the number of iterations", least=1)
    rounds = _Rounds(tasks, plan_of(tasks, best_rule(shop).schedule), whole(seed, "the seed"), budget, seconds)
    rounds.deadline = math.inf if budget else max(started + seconds, clock() + 0.8 * seconds)
    found, interrupted = run_interruptibly([rounds.work] * threads, rounds.stop)
    ticks, _, plan = min(found, key=lambda best: best[:2])
    proven = tasks.grid.exact and ticks <= rounds.bound
    return Result(
        shop,
        "search",
        timetable(tasks, plan),
        "optimal" if proven else "feasible",
        tasks.grid.times(rounds.bound),
        clock() - started,
        interrupted=interrupted,
    )


class _Rounds:
    """Each round cools from the same plan with a seed of its own. A small shop gets many, a large one few."""

    def __init__(self, tasks: Tasks, start: Plan, seed: int, budget: int | None, seconds: float) -> None:
        self.tasks, self.start, self.seed = tasks, start, seed
        self.bound = bound_in_ticks(tasks, tasks.grid.exact)
        self.deadline, self.numbers = math.inf, itertools.count()
        self.moves = 7 * len(tasks.all) ** 3 + 2000
        self.count: float = math.inf
        if budget:
            self.count = max(2, budget // self.moves)
            self.moves = math.ceil(budget / self.count)
        self.timed = not budget
        size, unit = len(tasks.all), sum(task.duration for task in tasks.all) / len(tasks.all) or 1.0
        # With few moves for its size, a shop could not recover from much heat.
        effort = min(1.0, (self.moves if budget else seconds * _MOVES_A_SECOND) / (30 * size**2))
        self.hot = unit * _HOT * math.sqrt(effort)
        self.cold = min(self.hot / 3, unit * _COLD * math.sqrt(50 / size * effort))
        self.first_makespan = float(tasks.grid.ticks(timetable(tasks, start).makespan))
        self._cool(0, 1)  # loads the kernel

    def stop(self) -> None:
        self.deadline = 0.0

    def work(self) -> tuple[float, int, Plan]:
        """The best makespan that this thread finds, with its round and its plan."""
        best = self.first_makespan, -1, self.start
        while best[0] > self.bound and clock() < self.deadline:
            number = next(self.numbers)
            if number >= self.count:
                break
            makespan, plan = self._cool(number, self.moves)
            if makespan < best[0]:
                best = makespan, number, plan
            if makespan <= self.bound:
                self.count = min(self.count, number)
                self.deadline = 0.0 if self.timed else self.deadline
        return best

    def _cool(self, number: int, moves: int) -> tuple[float, Plan]:
        graph, old, new = build_graph(self.tasks, self.start), new_chains(), new_chains()
        size = len(graph.order)
        state = np.random.SeedSequence([self.seed, number]).generate_state(1, np.uint64)
        best = Best(np.array([self.first_makespan]), graph.order.copy(), graph.nodes["before"][:size].copy())
        stride = min(math.ceil(moves / 30), 10**7 // size)
        # In a tiny shop one empty run can be a barrier of many mean durations.
        hot = self.hot * (10 if number % 4 == 3 and size < 30 else 1)
        began, tried, progress = clock(), 0, 0.0
        while progress < 1:
            anneal(graph, state, old, new, best, hot * (self.cold / hot) ** progress, stride)
            tried += stride
            # A round that would outlast the time limit cools by the clock.
            by_clock = (clock() - began) / max(self.deadline - began, 1e-9)
            progress = 1.0 if best.makespan[0] <= self.bound else max(tried / moves, by_clock)
        return best.makespan.item(), read_plan(graph, best.order, best.before)
