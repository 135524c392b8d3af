"""The function ``evolve``, behind the check for the extra that it needs."""

import contextlib
import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from jsagv_env import LiveRules, Scenario
from jsagv_env.compiled import Deadline
from jsagv_env.envs.live_core import LiveSupply
from jsagv_env.live.playing import Play, Setting
from jsagv_env.live.streams import expect_objective
from jsagv_env.problem.errors import real, require_extra, whole
from jsagv_env.problem.scenario import get_scenario

from ..evaluation.simulation import runner
from .found import Evolved
from .trials import Trials

SECONDS = 60.0
_DRAWN = 40  # shops of a generator


def evolve(
    stream: Any = "live-agv",
    objective: str = "flow_time",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    scenario: Scenario | str | None = None,
    generations: int | None = None,
    population: int = 100,
    threads: int | None = None,
    workers: int = 1,
    dask: str | None = None,
    progress: Callable[[Evolved], object] | None = None,
    **options: Any,
) -> Evolved:
    """Find short formulas for the live shop by genetic programming. It needs the extra ``[evolve]``.

    Parameters
    ----------
    stream
        A ``Stream``, a name in ``STREAMS``, a shop, a suite, or a list of those.
    objective
        "flow_time" or "tardiness", or for shops "makespan".
    time_limit, generations
        It ends at whichever comes first, by default after 60 seconds. Ctrl-C gives the best so far.
    seed
        With ``generations`` and no time limit, it repeats the result.
    scenario
        Adds noise and breakdowns. Without one, rules for a single shop are fitted to its very orders.
    population
        The rules in a generation.
    threads, workers, dask, **options
        As in ``simulate``.
    progress
        Called after each generation, with the best so far.
    """
    require_extra("evolve", "deap")
    from .generations import Evolution

    settings = _settings(stream, objective, scenario, options)
    if time_limit is not None or generations is None:
        time_limit = real(SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    most = np.inf if generations is None else whole(generations, "generations", least=1)
    size, rng = whole(population, "the population", least=12), np.random.default_rng(whole(seed, "the seed"))
    with runner(objective, threads, workers, dask, tasks_a_worker=2) as play, _seeded(seed):
        evolution = Evolution(Trials(settings, objective, play, rng), size, Deadline(time_limit))
        try:
            evolution.begin()
            while evolution.found.generations < most and evolution.has_time():
                evolution.breed()
                if progress:
                    progress(evolution.found)
            evolution.finish()
        except KeyboardInterrupt:
            if evolution.generation is None:
                raise
            return evolution.found._replace(interrupted=True)
    return evolution.found


def _settings(stream: Any, objective: str, scenario: Any, options: dict[str, Any]) -> list[Setting]:
    supply = LiveSupply(stream, options)
    sources = supply.sources or supply.sample(_DRAWN, 0)
    settings = [Setting(source, None if scenario is None else get_scenario(scenario)) for source in sources]
    for setting in settings:
        expect_objective(setting.source, objective)
        Play(setting, [LiveRules()])  # faults show here, and compiling takes none of the time
    return settings


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
