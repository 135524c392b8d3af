"""A look at the jobs once they are read. A misreading shows in odd names, or in durations out of all proportion."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher

import numpy as np

from ....problem.errors import listed
from ....problem.shop.jobs import Job
from ....problem.units import SECONDS
from ...account import note
from ..cells.dates import is_date
from ..cells.vocabulary import bare, fold, mentions
from ..guesses import TEXT_IS_ONE_MACHINE, TWINS_ARE_TWO, guessed
from ..parts import JobLabel

# A duration is out of proportion at so many times the median of the others, and then also so many times nearly all.
_MEDIANS, _NEARLY_ALL = 100, 5
_UNTIL_DUE = 5  # or at so many times the time until it is due, if it is also a long one
_OPTIONS_APART, _NINES_APART = 100, 10  # times the quickest option; tables write 999 for a machine that cannot
_LIKE_A_NUMBER_OR_A_LIST = re.compile(r"^[0-9]*[.,][0-9]+$|[,;，；、\[\]{}]|[0-9] ?[+&] ?\w*[0-9]|^\w+[0-9] \w+[0-9]$")


def doubt_machines(jobs: Sequence[Job], known: Collection[str]) -> None:
    uses = Counter(option.machine for job in jobs for step in job.operations for option in step.options)
    odd = [name for name in uses if _LIKE_A_NUMBER_OR_A_LIST.search(name) or is_date(name)]
    guessed(TEXT_IS_ONE_MACHINE, "", odd)
    lone = [name for name, count in uses.items() if count == 1 and fold(name) not in known]
    by_digits: dict[tuple[int, ...], list[str]] = {}
    for name in uses:
        by_digits.setdefault(_numbers(name), []).append(name)
    pairs = {frozenset((a, b)): f"{a} and {b}" for a in lone[:100] for b in by_digits[_numbers(a)] if _are_twins(a, b)}
    guessed(TWINS_ARE_TWO, "", list(pairs.values()))


def _numbers(name: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall("[0-9]{1,9}", name)))


def _are_twins(first: str, second: str) -> bool:
    """For names with the same numbers. "Mill A" and "Mill B" are none, and nor are two words of the trade."""
    a, b = (re.sub("[0-9]", "", bare(name)) for name in (first, second))
    if first == second or a == b:
        return first != second and bool(a)
    if (
        a[:-1] == b[:-1]
        or (mentions(a, "trade") and mentions(b, "trade") and a[:3] != b[:3])
        or len(first.split()) != len(second.split())
    ):
        return False
    return (
        min(len(a), len(b)) > 2
        and abs(len(a) - len(b)) < 2
        and SequenceMatcher(None, a, b).ratio() >= 1 - 1 / max(len(a), len(b)) - 1e-9
    )


def doubt_options(jobs: Sequence[Job]) -> None:
    names = []
    for job in jobs:
        for options in (step.options for step in job.operations if len(step.options) > 1):
            quick, slow = min(options, key=lambda each: each.duration), max(options, key=lambda each: each.duration)
            apart = _NINES_APART if re.fullmatch("9{3,}", f"{slow.duration:.0f}") else _OPTIONS_APART
            if slow.duration >= apart * quick.duration > 0:
                names.append(
                    f"{job.name} takes {quick.duration:g} on {quick.machine} and {slow.duration:g} on {slow.machine}"
                )
    if names:
        text = f"the options of an operation lie far apart; leave out a machine that cannot do it: {listed(names, 3)}"
        note("assumed", text, matters=True, topic="options far apart")


def doubt_durations(jobs: Sequence[Job], labels: Mapping[str, JobLabel], unit: str | None) -> None:
    steps = [(job, index) for job in jobs for index in range(len(job.operations))]
    times = np.array([min(option.duration for option in job.operations[index].options) for job, index in steps])
    allowed = np.array(
        [np.inf if job.due is None or job.due <= job.release else job.due - job.release for job, _ in steps]
    )
    others = np.sort(times[times > 0])[:-1]
    median, high = np.quantile(others, [0.5, 0.95]) if len(others) else (np.inf, np.inf)
    long = (times > 8 * 3600 / SECONDS[unit]) if unit else (times > 3 * median)
    doubts = {
        "the other operations": (times > _MEDIANS * median) & (times > _NEARLY_ALL * high),
        "the time until it is due": (times > _UNTIL_DUE * allowed) & long,
    }
    for beside, doubtful in doubts.items():
        names = []
        for number in np.flatnonzero(doubtful)[np.argsort(-times[doubtful])].tolist():
            job, index = steps[number]
            step = labels[job.name].steps[index] if labels[job.name].steps else index + 1
            names.append(f"operation {step} of {job.name} takes {times[number]:,.10g} {unit or ''}".strip())
        if names:
            text = f"a duration is far beyond {beside}; is its unit or its quantity right? {listed(names, 4)}"
            note("assumed", text, matters=True, topic=f"durations beyond {beside}")
