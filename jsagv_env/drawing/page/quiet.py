"""The stretches of a plan in which its clock runs, but nothing works. The chart shrinks them."""

from collections import defaultdict
from collections.abc import Sequence

from ...problem.spans import merged, without
from ..bars import Bar

_WORK = "work", "changeover", "loaded"
_LEAST_SHARE, _LEAST_TASKS = 0.025, 3  # of the plan; and so many usual operations


def quiet_spans(bars: Sequence[Bar], makespan: float) -> list[tuple[float, float]]:
    work, stops = defaultdict(list), defaultdict(list)
    for bar in bars:
        if bar.kind in _WORK:
            work[bar.row].append((bar.start, bar.end))
        elif bar.kind in ("pause", "down"):
            stops[bar.row].append((bar.start, bar.end))
    busy = merged(span for row in work for span in without(work[row], stops[row]))
    operations = sorted(bar.end - bar.start for bar in bars if bar.kind == "work")
    least = max(_LEAST_SHARE * makespan, _LEAST_TASKS * operations[len(operations) // 2] if operations else 0.0)
    return [(start, end) for start, end in without([(0.0, makespan)], busy) if end - start > least]
