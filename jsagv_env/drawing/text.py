"""The Gantt chart in characters."""

import string
from itertools import pairwise

from rich.cells import cell_len, set_cell_size

from ..problem.schedules.holds import holds_by_resource, in_use
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from .bars import MEANINGS, bars, row_names

_JOB_MARKS = "123456789" + string.ascii_uppercase + string.ascii_lowercase
_MARKS = {"empty": ".", "changeover": "~", "handling": "+", "busy": "_", "down": "#", "pause": "/", "blocked": "!"}
_MARKS |= {"held": "?", "charge": "^"}


def gantt_text(shop: Instance, schedule: Schedule, width: int = 72) -> str:
    """The chart of a ``schedule`` for a ``shop``, with ``width`` characters for the whole time."""
    names, span = row_names(shop), schedule.makespan or 1.0
    rows = [[" "] * width for _ in names]
    found = [bar for bar in bars(shop, schedule) if bar.kind != "wait"]  # one line has no room for those
    for bar in found:
        mark = _MARKS.get(bar.kind) or _JOB_MARKS[bar.job % len(_JOB_MARKS)]
        first, last = (min(width, round(time / span * width)) for time in (bar.start, bar.end))
        rows[bar.row][first:last] = mark * (last - first)
    holds = holds_by_resource(shop, schedule)
    for name, own in holds.items():
        names, rows = [*names, name], [*rows, [" "] * width]
        for (start, amount), (end, _) in pairwise(in_use(own)):
            first, last = (min(width, round(time / span * width)) for time in (start, end))
            rows[-1][first:last] = (" " if not amount else "=" if amount >= shop.resources[name] else "-") * (
                last - first
            )
    margin = min(20, max(map(cell_len, names)))
    key = "  ".join(f"{mark}={job.name}" for mark, job in zip(_JOB_MARKS[:12], shop.jobs, strict=False))
    kinds, meanings = {"empty", *(bar.kind for bar in found)}, MEANINGS | {"down": "down"}
    others = "  ".join(f"{mark}={meanings[kind]}" for kind, mark in _MARKS.items() if kind in kinds)
    others += "  -=a resource is partly in use  ==all of it is" if holds else ""
    return "\n".join(
        [
            f"{shop.name}: makespan {schedule.makespan:g}",
            *(f"{set_cell_size(name, margin)} |{''.join(row)}|" for name, row in zip(names, rows, strict=True)),
            f"{' ' * margin} 0{span:>{width + 1}g}",
            f"{key}{' ...' if len(shop.jobs) > 12 else ''}  {others}",
        ]
    )
