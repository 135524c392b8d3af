"""Running a study."""

import itertools
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from jsagv_env import InputError, PlanWarning, RuleSet, Scenario
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.folders import replacing_files
from jsagv_env.formats.loading import shop_files
from jsagv_env.live.rules import LIVE
from jsagv_env.problem.errors import real, shown, unknown, whole
from jsagv_env.rules import get_rules

from ..methods.abilities import expect_able
from ..methods.best_fixed import best_of
from ..methods.conditions import Conditions
from ..methods.own_policy import Room, make_env
from ..methods.registry import get_methods
from ..methods.solving import checked_conditions
from ..methods.workers import Task, executor, threads_per_task
from .collector import Collector
from .journal import Journal, claimed_study
from .references import DEFAULT_SECONDS, Reference, known_reference, remember
from .rows import Row
from .shops import load_shops
from .study import Study
from .summary_table import HEADINGS
from .tasks import SCREENING, Measure, method_task, reference_task, screening_task

_EPISODES, _PLANNING_SECONDS = 10, 1.0


def evaluate(
    suite: Any = "small",
    methods: Any = None,
    *,
    out: PathLike | None = None,
    rules: RuleSet | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    seeds: int | None = None,
    scenario: Scenario | str | None = None,
    objective: str = "makespan",
    baseline: str | None = None,
    measures: Mapping[str, Measure] | None = None,
    reference_time: float = DEFAULT_SECONDS,
    solver: str = "cp-sat",
    workers: int = 1,
    dask: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    **shop_options: Any,
) -> Study:
    """Run every method on every shop, and compare them.

    Parameters
    ----------
    suite
        A suite's name, a folder or a shop; a preset or a generator, for 40 fixed shops; or a list of those.
    methods
        A list of what ``solve`` takes, or a dict from names to those. "pairs" stands for all pairs of ``rules``.
        In a dict, a list or a pattern such as "runs/*" is one method that was trained several times.
    out
        A folder for the results and the report.
    rules, time_limit, scenario, objective, solver
        As in ``solve``.
    seed, seeds
        The first seed, and how many to run: by default 1, or 10 under a scenario.
    baseline
        The method that all others are tested against.
    measures
        A dict from names to functions of a shop and a schedule. Each becomes a column of the results.
    reference_time
        Seconds for each reference that is not known.
    workers
        Processes on this machine.
    dask
        The address of a Dask scheduler, whose workers then do the work.
    resume
        Do only what is missing in ``out``.
    overwrite
        Write into a folder that is not empty.
    progress
        Called with the number of finished tasks, and of all.
    **shop_options
        Those of ``load_instance``.
    """
    conditions = checked_conditions(time_limit, seed, scenario, objective, solver)
    conditions = conditions._replace(threads=threads_per_task(whole(workers, "workers", least=1), dask))
    static = scenario is None and objective == "makespan"
    # Without a scenario, best-rule chooses its own rule set for each shop.
    pairs = get_rules(rules if rules not in (None, LIVE) else "paper" if static else "due-dates")
    methods = _default_methods(conditions) if methods is None else methods
    chosen = get_methods(methods, rules, pairs, pairs if scenario else None)
    for method in chosen:
        expect_able(method.name, method.abilities, conditions)
    if baseline is not None and baseline not in [method.name for method in chosen]:
        raise unknown("baseline", baseline, [method.name for method in chosen])
    runs = range(
        seed, seed + whole((_EPISODES if scenario else 1) if seeds is None else seeds, "the number of seeds", least=1)
    )
    measures = _checked_measures({} if measures is None else measures)
    real(reference_time, "the reference time", positive=True)
    shops, unread = load_shops(suite, shop_options)
    chosen = [method.with_room(Room.for_shops([*shops.values()])) for method in chosen]
    for policy in (method.policy for method in chosen if method.policy and method.policy.make_env):
        make_env(policy, next(iter(shops.values())), conditions).close()  # a fault here would fail on every shop

    settings = {
        "shops": {name: shop.digest() for name, shop in shops.items()},
        "methods": [method.identity() for method in chosen],
        "rules": LIVE if rules == LIVE else pairs.names,
        "seeds": [runs.start, len(runs)],
        "scenario": conditions.scenario and conditions.scenario.to_dict(),
        "objective": objective,
        "time_limit": time_limit,
        "reference_time": reference_time,
        "solver": solver,
    }
    settings |= {"measures": list(measures)} if measures else {}
    own_code = {method.label: code for method in chosen if (code := method.own_code())}
    own_code |= {f"the measure {name}": measure for name, measure in measures.items()}
    study = Study([], shops, chosen, conditions, baseline, measures=tuple(measures))
    with claimed_study(out, resume, overwrite, shop_files(suite, shop_options)):
        with executor(workers, dask) as execute:
            journal = Journal(out, settings, resume, own_code)
            first = _reference_tasks(study, journal, reference_time) if static else []
            first += _screening_tasks(study, journal, runs)
            collector, counter = Collector(study, journal, unread, out), itertools.count(1)
            total = len(first) + len(_method_tasks(study, journal, runs, measures))

            def work_off(tasks: list[Task]) -> None:
                for entry in execute(tasks):
                    journal.add(entry)
                    if "reference" in entry:
                        remember(shops[entry["instance"]], Reference(**entry["reference"]))
                    collector.collect_now_and_then()
                    if progress:
                        progress(next(counter), total)

            try:
                work_off(first)
                _settle_best_fixed(study, journal)
                work_off(_method_tasks(study, journal, runs, measures))
            finally:
                collector.collect()
                journal.note_code()
        for caveat in study.caveats():
            warnings.warn(caveat, PlanWarning, stacklevel=2)
        if out is not None:
            from .report import write_study_report

            with replacing_files(out, last="report.html") as folder:
                write_study_report(study, folder)
    return study


def _default_methods(conditions: Conditions) -> list[str]:
    if conditions.scenario is None and conditions.objective == "makespan":
        return ["pairs", "best-rule", "ppo", "ppo-extended", "ppo-direct"]
    can_plan = conditions.scenario and not conditions.scenario.hides_jobs and conditions.objective == "makespan"
    plan = "search" if conditions.time_limit else f"search@{_PLANNING_SECONDS:g}"
    return ["pairs", "ppo-dynamic", *([plan] if can_plan else [])]


def _checked_measures(measures: Any) -> dict[str, Measure]:
    if not isinstance(measures, Mapping):
        raise InputError(f"measures must be a dict from names to functions, not {shown(measures)}")
    for name, measure in measures.items():
        if not isinstance(name, str) or not name or name in (*Row._fields, *HEADINGS):
            raise InputError(f"a measure needs a name that no column has yet, not {shown(name)}")
        if not callable(measure):
            raise InputError(f"the measure {name} must be a function of a shop and a schedule, not {shown(measure)}")
    return dict(measures)


def _finished(journal: Journal) -> set[tuple[str, str | None, str | None]]:
    return {task for task, entry in journal.by_task().items() if "error" not in entry}


def _reference_tasks(study: Study, journal: Journal, seconds: float) -> list[Task]:
    finished, tasks = _finished(journal), list[Task]()
    for name, shop in study.shops.items():
        if (name, None, None) not in finished:
            if known := known_reference(shop, seconds):
                journal.add({"instance": name, "method": None, "reference": vars(known) | {"plan": None}})
            else:
                tasks.append(partial(reference_task, name, shop, seconds, study.conditions.threads))
    return tasks


def _screening_tasks(study: Study, journal: Journal, seeds: range) -> list[Task]:
    if all(method.chosen is None for method in study.methods):
        return []
    finished, triples = _finished(journal), any(shop.max_options > 1 for shop in study.shops.values())
    return [
        partial(screening_task, name, shop, study.conditions, seeds, triples)
        for name, shop in study.shops.items()
        if (name, None, SCREENING) not in finished
    ]


def _settle_best_fixed(study: Study, journal: Journal) -> None:
    """By the figure that the table is sorted by: the mean gap where there are references."""
    entries = journal.by_task()
    screened = [entries.get((name, None, SCREENING), {}).get("values", {}) for name in study.shops]
    references = [
        entries.get((name, None, None), {}).get("reference", {}).get("makespan") or 1.0 for name in study.shops
    ]
    rule = best_of(screened, references)
    study.methods = [method if method.chosen is None else method.standing_for(rule) for method in study.methods]


def _method_tasks(study: Study, journal: Journal, seeds: range, measures: Mapping[str, Measure]) -> list[Task]:
    finished = _finished(journal)
    return [
        partial(method_task, name, shop, method, study.conditions, seeds, measures, number == 0)
        for number, (name, shop) in enumerate(study.shops.items())
        for method in study.methods
        if (name, method.name, method.training) not in finished
    ]
