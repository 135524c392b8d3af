"""The paper's tables and figures."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from jsagv_env.drawing.canvas import new_figure

from ..reporting.page import Plot, write_report
from ..reporting.tables import Table
from .experiments import LAYOUTS, MEASURES, RULES, SPEEDS, Experiment, Experiments, run_experiments
from .findings import findings_table

_INTRODUCTION = (
    "Zhong, Peng, Liao and Li (2022), doi:10.19287/j.mtmt.1005-2402.2022.11.028, "
    "run again with 2 AGVs and the return trip. "
    "The paper does not show its two large floors, so the large shops stand on this project's aisle floor."
)


def write_paper(folder: Path, resolve_seconds: float | None, progress: Callable[[int, int], None]) -> Table:
    """Run the study, write its report into ``folder``, and return the findings.

    With ``resolve_seconds`` each reference is solved again in that time. ``progress`` gets the shops done, and all.
    """
    e = run_experiments(resolve_seconds, progress)
    findings = findings_table(e)
    parts: list[Table | Plot] = [findings, _milp_table(e), _layout_table(e)]
    for speed in SPEEDS:
        parts.append(
            Plot(f"small-speed-{speed}", f"The 12 pairs and the MILP at speed {speed}", _small_plot(e["small", speed]))
        )
    parts += [
        _time_table(e),
        _large_table(e),
        Plot("large", "The pairs on the large shops", _large_plot(e), "Means over swv01 to swv10."),
    ]
    write_report(folder, "Combined dispatching rules for job shops with AGVs", _INTRODUCTION, parts)
    return findings


def _milp_table(e: Experiments) -> Table:
    header, rows = ["instance"], [[name] for name in e["small", 1].names]
    for speed in SPEEDS:
        header += [f"speed {speed}: {column}" for column in ("makespan", "bound", "status", "seconds", "best pair")]
        each = e["small", speed]
        for row, found, best in zip(rows, each.references, each.measures["makespan"].min(axis=1).tolist(), strict=True):
            row += [found.makespan, found.bound, found.status, round(found.seconds, 2), best]  # type: ignore[list-item]
    others = [
        f"{name} at speed {speed}: {found.how}."
        for speed in SPEEDS
        for name, found in zip(e["small", speed].names, e["small", speed].references, strict=True)
        if found.how != "milp"
    ]
    return Table("milp", "The MILP on the small shops", header, rows, " ".join(others))


def _layout_table(e: Experiments) -> Table:
    gaps = np.hstack(
        [e["small", speed].gaps.reshape(-1, len(LAYOUTS), len(RULES)).transpose(2, 1, 0) for speed in SPEEDS]
    )
    means = np.vstack([gaps.mean(axis=2), gaps.min(axis=0).mean(axis=1)]).round(1).tolist()
    header = ["pair", *(f"speed {speed}, layout {layout}" for speed in SPEEDS for layout in LAYOUTS)]
    rows = [[name, *row] for name, row in zip([*RULES.names, "best of 12"], means, strict=True)]
    return Table("pairs-by-layout", "Mean gap to the MILP (%), by layout", header, rows)


def _time_table(e: Experiments) -> Table:
    rows = [
        (
            f"{suite}, speed {speed}",
            round(1000 * float(each.seconds.mean()), 3),
            round(1000 * float(each.seconds.max()), 3),
            each.references[0].how,
            *(round(float(figure([found.seconds for found in each.references])), 2) for figure in (np.median, np.max)),
        )
        for (suite, speed), each in e.items()
    ]
    header = ("shops", "12 pairs: mean ms", "most ms", "reference by", "median seconds", "most seconds")
    return Table(
        "run-times", "Run times", header, rows, "Unless solved again, the references' times are those stored with them."
    )


def _large_table(e: Experiments) -> Table:
    columns = {
        f"speed {speed}: {measure.replace('_', ' ').replace('agv', 'AGV')}": e["large", speed]
        .measures[measure]
        .mean(axis=0)
        for speed in SPEEDS
        for measure in MEASURES
    }
    rows = [
        [name, *(round(float(means[n]), 3 if means.max() <= 1 else 0) for means in columns.values())]
        for n, name in enumerate(RULES.names)
    ]
    return Table("large", "Means on the large shops", ["pair", *columns], rows)


def _small_plot(each: Experiment) -> Figure:
    figure, job_sets = new_figure(10, 6.5), np.arange(1, 11)
    for number, axes in enumerate(figure.subplots(2, 2, sharex=True).flat):
        makespans = each.by_rules("makespan")[number :: len(LAYOUTS)]
        for s, sequencing in enumerate(RULES.sequencing):
            for a, (agv, marker) in enumerate(zip(RULES.agv, "os^", strict=True)):
                label = f"{sequencing.name}+{agv.name}"
                axes.plot(
                    job_sets + 0.15 * (s - 1.5), makespans[:, s, a], marker, color=f"C{s}", markersize=3.5, label=label
                )
        best = [found.makespan for found in each.references[number :: len(LAYOUTS)]]
        axes.hlines(best, job_sets - 0.35, job_sets + 0.35, color="black", label="MILP")
        axes.set(
            title=f"layout {LAYOUTS[number]}",
            xticks=job_sets,
            xlabel="job set" if number > 1 else "",
            ylabel="makespan",
        )
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def _large_plot(e: Experiments) -> Figure:
    figure, places = new_figure(10, 6.5), np.arange(len(RULES))
    for measure, axes in zip(MEASURES, figure.subplots(2, 2, sharex=True).flat, strict=True):
        for speed in SPEEDS:
            axes.bar(
                places + 0.4 * (speed - 1.5),
                e["large", speed].measures[measure].mean(axis=0),
                0.4,
                label=f"speed {speed}",
            )
        axes.set_title(measure.replace("_", " ").replace("agv", "AGV"))
        axes.set_xticks(places, RULES.names, rotation=90)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return figure
