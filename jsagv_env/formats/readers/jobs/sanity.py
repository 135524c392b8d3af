"""A look at the jobs once they are read: a misread unit or quantity shows in a duration out of all proportion."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....problem.errors import listed
from ....problem.shop.jobs import Job
from ....problem.units import SECONDS
from ...account import note
from ..parts import JobLabel

# A duration is out of proportion at so many times the median of the others, and then also so many times nearly all.
_MEDIANS, _NEARLY_ALL = 100, 5
_UNTIL_DUE = 5  # or at so many times the time until it is due, if it is also a long one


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
