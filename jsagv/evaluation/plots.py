"""The plots of a study."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from matplotlib.transforms import Bbox

from jsagv_env.drawing.canvas import job_colour, new_figure, shortened

from .inference import Estimate
from .rows import Row
from .statistics import Summary

_BINS = 6
_COLOURED = 7
_NAMED_PAIRS = 5
_SITUATIONS = {
    "progress": "progress\n(the share of the steps taken)",
    "fleet_pressure": "fleet pressure\n(at 1, the AGVs are the bottleneck)",
    "machine_pressure": "machine pressure\n(at 1, a machine is the bottleneck)",
}
_LIVE_SITUATIONS = {
    "queue_work": "the work in a mean queue\n(1 is four mean operations)",
    "slack": "the jobs' mean slack\n(1 is eight mean operations)",
    "late_jobs": "the share of the jobs that are late",
}


def interval_plot(estimates: Mapping[str, Estimate], points: Mapping[str, Sequence[float]], label: str) -> Figure:
    figure = new_figure(8, 1 + 0.27 * len(estimates))
    axes, rng = figure.subplots(), np.random.default_rng(0)
    for row, (name, (value, low, high)) in enumerate(estimates.items()):
        if name in points:
            axes.scatter(points[name], row + rng.uniform(-0.2, 0.2, len(points[name])), s=7, color="0.72", linewidths=0)
        axes.plot([low, high], [row, row], color="C0", linewidth=2)
        axes.plot(value, row, "o", color="C0")
    axes.axvline(0, color="0.4", linewidth=0.8)
    axes.set_yticks(range(len(estimates)), [shortened(name, 36) for name in estimates])
    axes.set(xlabel=label, ylim=(len(estimates) - 0.4, -0.6), axisbelow=True)
    axes.grid(axis="x", color="0.92")
    return figure


def quality_time_plot(summaries: Mapping[str, Summary]) -> Figure:
    """One line for each method over its time limits. Many single pairs are a grey cloud."""
    lines, is_cloud = defaultdict(list), sum("+" in name for name in summaries) > _NAMED_PAIRS
    for name, summary in summaries.items():
        if summary.gap is not None:
            lines["single pairs" if "+" in name and is_cloud else name.partition("@")[0]].append(
                (summary.seconds, summary.gap.value)
            )
    figure = new_figure(8, 4.6)
    axes = figure.subplots()
    for number, name in enumerate(sorted(lines)):
        style = {"color": "0.6", "linestyle": "none"} if name == "single pairs" else {"color": job_colour(number)}
        axes.plot(*zip(*sorted(lines[name]), strict=True), marker="o", markersize=5, **style)
    axes.set(xscale="log", xlabel="mean seconds for a shop", ylabel="mean gap (%)")
    decades = np.log10([max(seconds, 1e-6) for points in lines.values() for seconds, _ in points])
    axes.set(
        xlim=(10 ** np.floor(decades.min()), 10 ** (np.floor(decades.max()) + 1)),
        ylim=(min(0, axes.get_ylim()[0]), 1.06 * max(axes.get_ylim()[1], 0.1)),
    )
    axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
    axes.grid(color="0.92")
    _name_dots(axes, {name: min(points, key=lambda point: point[1]) for name, points in lines.items()})
    return figure


def columns_plot(by_method: Mapping[str, Sequence[Row]], x: str, y: str) -> Figure:
    """A dot for each method, and a ring for each of its trainings."""

    def mean(rows: Sequence[Row]) -> tuple[float, float]:
        across, up = np.nanmean(np.array([(row.value(x), row.value(y)) for row in rows], float), axis=0).tolist()
        return across, up

    figure, dots = new_figure(8, 4.6), {name: mean(rows) for name, rows in by_method.items()}
    axes = figure.subplots()
    for number, (name, rows) in enumerate(by_method.items()):
        for run in {row.run for row in rows} - {None}:
            ring = mean([row for row in rows if row.run == run])
            axes.plot(*ring, "o", markersize=4, markerfacecolor="none", color=job_colour(number))
        axes.plot(*dots[name], "o", color=job_colour(number))
    axes.set_xlabel(f"mean {x.replace('_', ' ')}", parse_math=False)
    axes.set_ylabel(f"mean {y.replace('_', ' ')}", parse_math=False)
    axes.margins(0.12)
    axes.grid(color="0.92")
    _name_dots(axes, dots)
    return figure


def _name_dots(axes: Any, dots: Mapping[str, tuple[float, float]]) -> None:
    """Each name goes to the nearest place where it covers no other name and no dot; from afar, a line points."""
    axes.figure.draw_without_rendering()
    taken = [Bbox([axes.transData.transform(dot)] * 2).padded(5) for dot in dots.values()]
    places = [(side * 7, rise) for step in range(40) for rise in (9 * step, -9 * step) for side in (1, -1)]
    for name, dot in dots.items():
        text = axes.annotate(shortened(name, 30), dot, (0, 0), textcoords="offset points", va="center", fontsize=9)
        text.set(parse_math=False, in_layout=False)
        for place in places:
            text.set(position=place, ha="left" if place[0] > 0 else "right")
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                break
        taken.append(box)
        if abs(place[1]) > 9:
            line = {"arrowstyle": "-", "color": "0.7", "linewidth": 0.6, "shrinkA": 0}
            axes.annotate("", dot, place, textcoords="offset points", arrowprops=line).set_in_layout(False)


def choices_plot(choices: Any) -> Figure:
    """Each column of a panel holds about as many steps as the others."""
    is_live, contested = "progress" not in choices.columns, choices.columns["moves"] > 1
    pairs = [pair for pair in choices.pairs if choices.columns[pair].any() or not is_live]
    figure = new_figure(11, 1.6 + 0.22 * max(5, len(pairs)))
    panels = figure.subplots(1, len(_SITUATIONS), sharey=True)
    for axes, (field, label) in zip(panels, (_LIVE_SITUATIONS if is_live else _SITUATIONS).items(), strict=True):
        values = choices.columns[field]
        edges = np.unique(
            np.quantile(values[contested] if contested.any() else values, np.linspace(0, 1, _BINS + 1)).round(2)
        )
        edges = edges if len(edges) > 1 else edges.repeat(2)
        bins = np.searchsorted(edges[1:-1], values, side="right")
        agreements = [choices.agreement(bins == number) for number in range(len(edges) - 1)]
        shares = np.array([[agreement[pair] for pair in pairs] for agreement in agreements])
        image = axes.imshow(100 * shares.T, cmap="viridis", vmin=0, vmax=100, aspect="auto")
        for (column, row), share in np.ndenumerate(shares):
            if not np.isnan(share):
                colour = "white" if share < 0.6 else "black"
                axes.text(
                    column,
                    row,
                    f"{100 * share:.0f}",
                    ha="center",
                    va="center",
                    fontsize=7,
                    color=colour,
                    in_layout=False,
                )
        axes.set_xticks(np.arange(len(edges)) - 0.5, [f"{edge:g}" for edge in edges], fontsize=8)
        axes.set_xlabel(label)
    panels[0].set_yticks(range(len(pairs)), [shortened(pair, 24) for pair in pairs], fontsize=8)
    figure.colorbar(image, ax=panels, label="chosen (%)" if is_live else "offered the move made (%)", pad=0.01)
    return figure


def jobs_over_time_plot(runs: Any) -> Figure:
    """The best few rules in colour, and the others in grey."""
    figure, (times, means), ranking = new_figure(9, 4.2), runs.jobs_over_time(), runs.ranking()
    axes, handles, labels = figure.subplots(), list[Any](), []
    for place, row in enumerate(ranking):
        style = {"color": job_colour(place), "zorder": 3} if place < _COLOURED else {"color": "0.8", "linewidth": 0.7}
        (line,) = axes.plot(times, means[row], **style)
        if place <= _COLOURED:
            handles.append(line)
            labels.append(shortened(runs.names[row], 36) if place < _COLOURED else "the others")
    if runs.warm_up_ends:
        handles.append(axes.axvspan(0, runs.warm_up_ends, color="0.93", zorder=0))
        labels.append("warm-up, not measured")
    axes.set(xlabel="time", ylabel="jobs in the shop, mean of the seeds", xlim=(0, times[-1]), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(handles, labels, loc="outside right upper", frameon=False)
    return figure
