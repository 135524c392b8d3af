"""The Gantt chart as a picture."""

from bisect import bisect_left
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from rich.cells import cell_len

from ..formats.files import PICTURE_SUFFIXES, PathLike, expect_suffix
from ..formats.plan_view import PlanView
from ..problem.schedules.holds import holds_by_resource, in_use
from ..problem.schedules.movements import battery_levels
from ..problem.schedules.occupancy import levels, stays
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from .bars import MEANINGS, Bar, bars, row_names
from .canvas import (
    FRAME_DPI,
    frame_inches,
    ink_on,
    job_colour,
    new_figure,
    pixels_of,
    save_figure,
    shortened,
)
from .page import write_page

_HEIGHTS = {"busy": 0.76, "changeover": 0.5, "work": 0.76, "loaded": 0.62, "handling": 0.62, "empty": 0.24, "down": 0.9}
_HEIGHTS |= {"blocked": 0.4, "pause": 0.9, "wait": 0.1, "held": 0.24, "charge": 0.5}
_BELOW = 0.44  # where a wait lies in its row
_STYLES: dict[str, dict[str, Any]] = {
    "empty": {"facecolor": "0.62", "linewidth": 0},
    "changeover": {"facecolor": "0.93", "edgecolor": "0.25", "hatch": "xxxx", "linewidth": 0.5},
    "handling": {"facecolor": (0, 0, 0, 0.42), "linewidth": 0},
    "busy": {"facecolor": "0.88", "linewidth": 0},
    "down": {"facecolor": (1, 1, 1, 0.75), "edgecolor": "firebrick", "hatch": "/////", "linewidth": 0.6},
    "pause": {"facecolor": (0.93, 0.95, 0.97, 0.85), "edgecolor": "0.55", "hatch": "\\\\\\\\", "linewidth": 0},
    "blocked": {"facecolor": "mistyrose", "edgecolor": "firebrick", "hatch": "....", "linewidth": 0},
    "held": {"facecolor": "black", "linewidth": 0},
    "charge": {"facecolor": "honeydew", "edgecolor": "darkgreen", "hatch": "++++", "linewidth": 0.5},
}
_LEGEND_JOBS, _LABEL_POINTS = 20, 7.0
_MARGIN = 1.7  # inches for the title, the axis and the legend


def chart_inches(shop: Instance, rows: int | None = None) -> tuple[float, float]:
    """The width and height that suit a shop, or one like it with that many rows."""
    busiest = max(len(shop.jobs), len(shop.stops) / shop.agvs / 3)
    return float(np.clip(6 + 0.28 * busiest, 10, 32)), _MARGIN + min(0.38 * (rows or len(row_names(shop))), 24)


def gantt_figure(
    shop: Instance,
    schedule: Schedule,
    title: str | None = None,
    dpi: int = 130,
    inches: tuple[float, float] | None = None,
) -> Figure:
    """A matplotlib figure with a row for each machine and each AGV.

    Parameters
    ----------
    shop, schedule
        What to draw.
    title
        By default the shop's name and the makespan.
    dpi
        Pixels an inch.
    inches
        The width and the height. By default the chart grows with the shop.
    """
    names, span = row_names(shop), schedule.makespan or 1.0
    width, height = inches or chart_inches(shop)
    row_height = (height - _MARGIN) / len(names)
    panels = [] if inches else _panels(shop, schedule)  # a frame of a video has no room for them
    rows = [len(panel.rows) for panel in panels]
    figure, found = new_figure(width, height + row_height * sum(rows) + 0.5 * len(rows), dpi), bars(shop, schedule)
    axes, *below = figure.subplots(1 + len(rows), sharex=True, squeeze=False, height_ratios=[len(names), *rows])[:, 0]
    axes.tick_params(labelbottom=True)
    for own, panel in zip(below, panels, strict=True):
        _draw_panel(own, panel, min(10, 60 * row_height))
    for kind in _HEIGHTS:
        _draw_bars(axes, [bar for bar in found if bar.kind == kind], kind)
    if row_height > 0.15:
        _label_bars(axes, shop, found, 72 * (width - 1.2) / span)
    axes.axhline(len(shop.machines) - 0.5, color="0.4", linewidth=0.7)
    axes.set_yticks(range(len(names)), [shortened(name) for name in names], fontsize=min(10, 60 * row_height))
    axes.set(xlim=(0, span * 1.005), ylim=(len(names) - 0.4, -0.6), xlabel="time", axisbelow=True)
    axes.set_title(title or f"{shortened(shop.name, 60)}: makespan {schedule.makespan:g}", loc="left")
    axes.grid(axis="x", color="0.9")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    _add_legend(figure, shop, {"empty", *(bar.kind for bar in found)}, width)
    return figure


def save_gantt(shop: Instance, schedule: Schedule, path: PathLike, title: str | None = None) -> None:
    """Write the chart of a ``schedule`` for a ``shop``, with any ``title``.

    A ``path`` in .png, .svg or .pdf gets a picture, and one in .html the page that ``jsagv plan`` writes.
    """
    if expect_suffix(path, (*PICTURE_SUFFIXES, ".html")) == ".html":
        write_page(PlanView(shop, schedule), path, title=title)
        return
    save_figure(gantt_figure(shop, schedule, title), path)


def gantt_pixels(shop: Instance, schedule: Schedule, inches: tuple[float, float] | None = None) -> np.ndarray:
    """The chart of a ``schedule`` as RGB pixels. Its size depends on ``inches``, or else on the ``shop`` alone."""
    return pixels_of(gantt_figure(shop, schedule, dpi=FRAME_DPI, inches=frame_inches(inches or chart_inches(shop))))


def _draw_bars(axes: Axes, chosen: list[Bar], kind: str) -> None:
    middle = _BELOW if kind == "wait" else 0.0
    top, bottom = middle - _HEIGHTS[kind] / 2, middle + _HEIGHTS[kind] / 2
    corners = [
        [(b.start, b.row + top), (b.end, b.row + top), (b.end, b.row + bottom), (b.start, b.row + bottom)]
        for b in chosen
    ]
    coloured = {
        "facecolor": [job_colour(bar.job) for bar in chosen],
        "edgecolor": "white",
        "linewidth": 0.5 if len(chosen) < 400 else 0.0,
    }
    axes.add_collection(PolyCollection(corners, **_STYLES.get(kind, coloured)))


class _Panel(NamedTuple):
    """How full some things are over time."""

    title: str
    rows: list[tuple[str, np.ndarray, np.ndarray]]  # a label, times, and shares
    step: Any = None


def _panels(shop: Instance, schedule: Schedule) -> list[_Panel]:
    found = levels(stays(shop, schedule)) if shop.buffers else {}
    buffers = _Panel("Jobs at each machine; at the dotted line its places (in brackets) are full", [], "post")
    for machine in (name for name in shop.machines if name in shop.buffers):
        places, (times, counts) = shop.buffers[machine] + 1, np.array(found.get(machine) or [(0, 0)]).T
        buffers.rows.append((f"{shortened(machine)} ({places})", times, counts / places))
    batteries = _Panel("Each battery's level; at the dotted line it is full", [])
    if shop.battery:
        for agv, (times, held) in enumerate(battery_levels(shop, schedule)):
            times, held = np.append(times, max(times[-1], schedule.makespan)), np.append(held, held[-1])
            batteries.rows.append((f"AGV {agv}", times, shop.battery.share_at(held)))
    resources = _Panel("Resources in use; the dotted line is their count (in brackets)", [], "post")
    for name, holds in holds_by_resource(shop, schedule).items():
        times, amounts = np.array(in_use(holds)).T
        resources.rows.append((f"{shortened(name)} ({shop.resources[name]:g})", times, amounts / shop.resources[name]))
    return [panel for panel in (resources, buffers, batteries) if panel.rows]


def _draw_panel(axes: Axes, panel: _Panel, points: float) -> None:
    for row, (_, times, shares) in enumerate(panel.rows):
        axes.fill_between(times, row + 0.4, row + 0.4 - 0.8 * shares, step=panel.step, color="0.6", linewidth=0)
        axes.axhline(row - 0.4, color="firebrick", linewidth=0.6, linestyle=":")
    axes.set_yticks(range(len(panel.rows)), [label for label, _, _ in panel.rows], fontsize=points)
    axes.set(ylim=(len(panel.rows) - 0.4, -0.6))
    axes.set_title(panel.title, loc="left", fontsize=10)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)


def _label_bars(axes: Axes, shop: Instance, found: list[Bar], points_per_time: float) -> None:
    """A job's name stands along its bar, or across it, or not at all."""
    pauses = {row: list(own) for row, own in groupby((bar for bar in found if bar.kind == "pause"), attrgetter("row"))}
    for whole in found:
        if whole.kind in ("work", "loaded"):
            bar = _widest_part(whole, pauses.get(whole.row, []))
            name, room = shortened(shop.jobs[bar.job].name), (bar.end - bar.start) * points_per_time
            along = 0.62 * _LABEL_POINTS * cell_len(name) + 1 < room
            if along or (room > _LABEL_POINTS and cell_len(name) <= 4):
                style: dict[str, Any] = {
                    "ha": "center",
                    "va": "center",
                    "in_layout": False,
                    "color": ink_on(job_colour(bar.job)),
                }
                axes.text(
                    (bar.start + bar.end) / 2, bar.row, name, size=_LABEL_POINTS, rotation=0 if along else 90, **style
                )


def _widest_part(bar: Bar, pauses: list[Bar]) -> Bar:
    first, last = (bisect_left(pauses, time, key=attrgetter("start")) for time in (bar.start, bar.end))
    edges = [bar.start, *(time for pause in pauses[first:last] for time in (pause.start, pause.end)), bar.end]
    start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])
    return bar._replace(start=start, end=end)


def _add_legend(figure: Figure, shop: Instance, kinds: set[str], width: float) -> None:
    entries: list[Any] = [
        (Patch(color=job_colour(number)), shortened(job.name)) for number, job in enumerate(shop.jobs)
    ]
    entries = (
        entries
        if len(entries) <= _LEGEND_JOBS
        else [(Patch(color=job_colour(0)), "work or loaded run, coloured by job")]
    )
    # Handling darkens its job's colour, and would look like an empty run on white.
    styles = _STYLES | {"handling": {"facecolor": np.multiply(job_colour(0)[:3], 0.58), "linewidth": 0}}
    line = Line2D([], [], color=job_colour(0), linewidth=2.5)
    entries += [
        (line if kind == "wait" else Patch(**styles[kind]), text) for kind, text in MEANINGS.items() if kind in kinds
    ]
    columns = int(width / (0.55 + 0.07 * max(cell_len(label) for _, label in entries)))
    legend = figure.legend(
        [patch for patch, _ in entries],
        ["x"] * len(entries),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8,
    )
    # Set afterwards, since a legend drops labels that begin with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
