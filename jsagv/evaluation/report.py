"""What ``evaluate`` writes beside its results."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from jsagv_env import objective_value
from jsagv_env.drawing import gantt_figure

from ..reporting.page import Plot, write_report
from ..reporting.tables import Table
from ..version import __version__
from . import plots
from .statistics import Summary
from .study import Study


def write_study_report(study: Study, folder: Path) -> None:
    summaries, conditions = study.summary(), study.conditions
    parts: list[Table | Plot] = [study.table(summaries)]
    if summaries:
        parts += [*_plots(study, summaries), _shops_table(study, list(summaries)[:8])]
    if study.failures:
        rows = [(row.instance, row.method, row.error) for row in study.failures]
        parts.insert(1, Table("failures", "Failures", ("instance", "method", "error"), rows, prose=True))
    seeds = len({row.seed for row in study.rows if not row.error})
    introduction = f"Objective: {conditions.objective}. Seeds: {seeds}. Every schedule has passed the checker."
    if conditions.scenario is not None:
        introduction += " Scenario: " + ", ".join(
            f"{name} {value:g}" for name, value in vars(conditions.scenario).items()
        )
    write_report(folder, f"jsagv {__version__} evaluation", introduction.replace("_", " "), parts)


def _plots(study: Study, summaries: dict[str, Summary]) -> Iterator[Plot]:
    gaps = {name: summary.gap for name, summary in summaries.items() if summary.gap}
    changes = {name: summary.change for name, summary in summaries.items() if summary.change}
    if gaps:
        points = {name: [row.gap for row in study.rows if row.method == name and row.gap is not None] for name in gaps}
        figure = plots.interval_plot(gaps, points, "gap to the reference (%)")
        yield Plot("gaps", "Gaps by method", figure, "Grey: single runs. Blue: the mean and its 95% interval.")
        yield Plot("quality-time", "Quality against time", plots.quality_time_plot(summaries))
    elif changes:
        label = f"change in mean {study.conditions.objective} against {next(iter(summaries.values())).baseline} (%)"
        figure = plots.interval_plot(changes, {}, label.replace("_", " "))
        yield Plot("gaps", "Paired differences", figure, "Each with its 95% interval; to the left is better.")

    agents = {method.name.partition("@")[0]: method.agent for method in study.methods if method.name in summaries}
    selectors = [(name, agent, agent.rules.names) for name, agent in agents.items() if agent and agent.rules]
    for number, (name, agent, pairs) in enumerate(selectors, 1):
        if agent.dynamic or study.conditions.scenario is None:
            figure = plots.choices_plot(plots.choice_shares(agent, study), pairs)
            yield Plot(
                f"choices-{number}",
                f"The pairs that {name} picks",
                figure,
                "Pairs that make the same move share that step.",
            )

    if study.examples:
        best = min(study.examples, key=lambda r: objective_value(r.instance, r.schedule, study.conditions.objective))
        yield Plot(
            "gantt",
            f"The best schedule for the first shop, by {best.method}",
            gantt_figure(best.instance, best.schedule),
        )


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
        "shops", "The leading methods, shop by shop", header, rows, "Means over the seeds; results.csv has every run."
    )
