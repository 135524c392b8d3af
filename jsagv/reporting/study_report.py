"""What ``evaluate`` prints and writes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from jsagv_env import objective_value
from jsagv_env.drawing import gantt_figure

from ..evaluation.statistics import Estimate, Summary
from ..evaluation.study import Study
from . import plots
from .page import Plot, write_report
from .tables import Table


def summary_table(study: Study, summaries: dict[str, Summary] | None = None) -> Table:
    summaries = study.summary() if summaries is None else summaries
    objective = study.conditions.objective.replace("_", " ")
    statuses = {row.instance: row.reference_status for row in study.rows if row.reference_status}
    proven = list(statuses.values()).count("optimal")
    baseline = next((summary.baseline for summary in summaries.values()), "")

    columns: dict[str, Callable[[Summary], Any]] = {f"mean {objective}": lambda s: round(s.objective.value, 1)}
    note = f"Compared with {baseline}. Low to high is the 95% bootstrap interval."
    if statuses:
        columns |= _with_interval("gap %", lambda s: s.gap)
        if 0 < proven < len(statuses):
            columns["to optimal"] = lambda s: _rounded(s.gap_to_optimal)
            columns["to best known"] = lambda s: _rounded(s.gap_to_best_known)
        note = f"References: {proven} proven optimal, {len(statuses) - proven} best known. {note}"
    else:
        columns |= _with_interval("change %", lambda s: s.change)
        note = f"The change is in the mean, on the same luck. {note}"
    columns |= {"wins": lambda s: s.wins, "ties": lambda s: s.ties, "losses": lambda s: s.losses}
    columns["ms"] = lambda s: round(1000 * s.seconds, 1)
    if len({summary.runs for summary in summaries.values()}) > 1:
        columns["runs"] = lambda s: s.runs
    rows = [[name, *(cell(summary) for cell in columns.values())] for name, summary in summaries.items()]
    count = len(study.shops)
    return Table("summary", f"Methods on {count} shop{'s' * (count != 1)}", ["method", *columns], rows, note)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _with_interval(heading: str, pick: Callable[[Summary], Estimate | None]) -> dict[str, Callable[[Summary], Any]]:
    def cell(position: int) -> Callable[[Summary], float | None]:
        return lambda summary: _rounded((pick(summary) or (None,) * 3)[position])

    return {name: cell(position) for position, name in enumerate((heading, "low", "high"))}


def write_study_report(study: Study, folder: Path) -> None:
    summaries, conditions = study.summary(), study.conditions
    parts: list[Table | Plot] = [summary_table(study, summaries)]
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
    write_report(folder, "jsagv evaluation", introduction.replace("_", " "), parts)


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
