"""What ``evaluate`` writes beside its results."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from jsagv_env import Instance, objective_value
from jsagv_env.drawing import gantt_figure

from ..methods.registry import Method
from ..reporting.page import Plot, write_report
from ..reporting.tables import Table
from ..version import __version__
from . import plots
from .choices import record_choices
from .explaining import conclusion, glossary
from .statistics import Summary, comparable
from .study import Study

_CHOICES = 10_000  # steps, after which no further shop is played for the plot of an agent's choices


def write_study_report(study: Study, folder: Path) -> None:
    summaries, conditions = study.summary(), study.conditions
    parts: list[Table | Plot] = [study.table(summaries)]
    if summaries:
        parts += [*_plots(study, summaries, folder), _shops_table(study, list(summaries))]
    parts.append(Table("words", "What the words mean", ("word", "meaning"), glossary(study.methods), prose=True))
    if study.failures:
        rows = [(row.instance, row.method, row.error) for row in study.failures]
        parts.insert(1, Table("failures", "Failures", ("instance", "method", "error"), rows, prose=True))
    seeds = len({row.seed for row in study.rows if not row.error})
    method = f"Objective: {conditions.objective}. Seeds: {seeds}. Every schedule has passed the checker."
    if conditions.scenario is not None:
        method += " Scenario: " + ", ".join(f"{name} {value}" for name, value in conditions.scenario.to_dict().items())
    introduction = f"{conclusion(summaries, conditions.objective)}\n{method.replace('_', ' ')}"
    write_report(folder, f"jsagv {__version__} evaluation", introduction, parts)


def _plots(study: Study, summaries: dict[str, Summary], folder: Path) -> Iterator[Plot]:
    gaps = {name: summary.gap for name, summary in summaries.items() if summary.gap}
    changes = {name: summary.change for name, summary in summaries.items() if summary.change}
    if gaps:
        rows = comparable(study.rows)
        points = {name: [row.gap for row in rows[name] if row.gap is not None] for name in gaps}
        figure = plots.interval_plot(gaps, points, "gap to the reference (%)")
        yield Plot(
            "gaps",
            "Gaps by method",
            figure,
            "Each grey dot is one run on one shop. Blue is the mean with its 95% interval.",
        )
        yield Plot("quality-time", "Quality against time", plots.quality_time_plot(summaries))
    elif changes:
        label = f"change in mean {study.conditions.objective} against {next(iter(summaries.values())).baseline} (%)"
        figure = plots.interval_plot(changes, {}, label.replace("_", " "))
        yield Plot("gaps", "Paired differences", figure, "Each with its 95% interval; to the left is better.")
    for number, measure in enumerate(study.measures, 1):
        objective = study.conditions.objective
        title = f"{measure} against the {objective.replace('_', ' ')}"
        yield Plot(
            f"measure-{number}", title, study.plot(objective, measure), "Means over the shops; a ring is one training."
        )

    selectors: dict[str, Method] = {}
    for method in study.methods:
        if method.name in summaries and method.agent and not method.direct:
            selectors.setdefault(method.name.partition("@")[0], method)
    for number, (name, method) in enumerate(selectors.items(), 1):
        name += "" if method.training is None else f" (run {method.training})"
        seed = study.conditions.seed
        found = record_choices(method, _some_shops(study, method.name), study.conditions, range(seed, seed + 1))
        found.save(folder / f"choices-{number}.csv")
        note = (
            "How often each pair offered the move that was made, at the steps where the pairs offered different moves."
        )
        note = "How often each pair was chosen." if method.is_live else note
        yield Plot(f"choices-{number}", f"The pairs that {name} follows", found.plot(), note)

    if study.examples:
        best = min(study.examples, key=lambda r: objective_value(r.instance, r.schedule, study.conditions.objective))
        yield Plot(
            "gantt",
            f"The best schedule for the first shop, by {best.method}",
            gantt_figure(best.instance, best.schedule),
        )


def _some_shops(study: Study, method: str) -> Iterator[tuple[str, Instance]]:
    steps, failed = 0, {row.instance for row in study.failures if row.method == method}
    for name, shop in study.shops.items():
        if steps < _CHOICES and name not in failed:
            steps += len(shop.stops)
            yield name, shop


def _shops_table(study: Study, methods: list[str]) -> Table:
    values, references = defaultdict(list), {}
    for row in study.rows:
        if not row.error:
            values[row.instance, row.method].append(getattr(row, study.conditions.objective))
        if row.reference is not None:
            references[row.instance] = [
                round(row.reference, 2),
                "proven" if row.reference_status == "optimal" else "best known",
            ]
    rows = []
    for shop in study.shops:
        means = [round(sum(runs) / len(runs), 2) if (runs := values[shop, method]) else None for method in methods]
        rows.append([shop, *(references.get(shop, [None, None]) if references else []), *means])
    header = ["instance", *(["reference", "status"] if references else []), *methods]
    return Table(
        "shops",
        "The methods, shop by shop",
        header,
        rows,
        "Means over the seeds and the trainings; results.csv has every run.",
    )
