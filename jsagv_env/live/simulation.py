"""Whole runs under fixed rules, on as many threads as there are."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ..compiled import run_interruptibly, thread_count
from ..problem.scenario import Scenario
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..timing import luck_of_seed
from .loop.tables import RESTING
from .playing import Play, Setting
from .readout import jobs_over_time, measures_of, schedule_of
from .rules import LiveRules
from .states import in_time

T = TypeVar("T")


class Outcome(NamedTuple):
    """Of one run."""

    measures: dict[str, float]
    interval: float
    jobs_in_shop: np.ndarray  # the mean in each interval
    warm_up_ends: float

    @classmethod
    def of(cls, play: Play) -> "Outcome":
        return cls(measures_of(play), *jobs_over_time(play), in_time(play, play.tables.totals["opened"].item()))


class Chooser(Protocol):
    """Compiled code that plays in place of rules."""

    def take_over(self, play: Play) -> None: ...


def _hand_over(play: Play, player: LiveRules | Chooser) -> None:
    if isinstance(player, LiveRules):
        play.use([player])
    else:
        player.take_over(play)


def run_all(
    setting: Setting,
    runs: Sequence[tuple[LiveRules | Chooser, int]],
    read: Callable[[Play], T],
    threads: int | None = None,
    progress: Callable[[], object] | None = None,
) -> list[T]:
    """Play each of the ``runs``, which has its rules and its seed, and ``read`` it when it is over."""
    results: list[Any] = [None] * len(runs)
    waiting, stopped = iter(range(len(runs))), threading.Event()
    words = {seed: luck_of_seed(seed) for seed in {seed for _, seed in runs}}

    def work(play: Play) -> None:
        in_use = None
        try:
            for number in waiting:
                rules, seed = runs[number]
                if rules is not in_use:
                    _hand_over(play, in_use := rules)
                play.begin(words[seed])
                while play.advance() == RESTING and not stopped.is_set():
                    pass
                if stopped.is_set():
                    return
                results[number] = read(play)
                if progress:
                    progress()
        except BaseException:
            stopped.set()
            raise

    # Made here, so that one thread does the compiling.
    plays = [Play(setting, [LiveRules()]) for _ in range(min(thread_count(threads), len(runs)))]
    _hand_over(plays[0], runs[0][0])
    if len(plays) == 1:
        work(plays[0])
    elif run_interruptibly([partial(work, play) for play in plays], stopped.set)[1]:
        raise KeyboardInterrupt
    return results


def live_schedule(
    shop: Instance, rules: LiveRules | Chooser, scenario: Scenario | None = None, seed: int = 0
) -> Schedule:
    """What happens in a ``shop`` that is played live."""
    return run_all(Setting(shop, scenario, logged=True), [(rules, seed)], schedule_of)[0]
