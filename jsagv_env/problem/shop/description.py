"""A shop in words."""

from typing import Any

import numpy as np

from ..errors import counted
from ..floor.table import LIMITS
from ..units import SECONDS


def described(shop: Any) -> str:
    sizes = f"{counted(len(shop.jobs), 'job')} with {counted(shop.operation_count, 'operation')}"
    end = f"at {shop.sink}" if shop.return_trip else "at their last machine"
    sentences = [f"{shop.name}: {sizes} on {counted(len(shop.machines), 'machine')}."]
    sentences += [f"Jobs start at {shop.source} and end {end}.", _transport(shop)]
    traits = {
        "a choice of machines": shop.max_options > 1,
        "changeovers": shop.changeovers,
        "work under way": any(shop.start) or any(job.at for job in shop.jobs),
    }
    present = [text for text, given in traits.items() if given] + [LIMITS[name].phrase for name in shop.limits]
    if len(present) > 1:
        sentences.append(f"The shop has {', '.join(present[:-1])} and {present[-1]}.")
    elif present:
        sentences.append(f"The shop has {present[0]}.")
    return " ".join(sentences)


def _transport(shop: Any) -> str:
    runs = shop.distances[~np.eye(len(shop.stations), dtype=bool)]
    mean = runs[np.isfinite(runs)].mean() / shop.speed if np.isfinite(runs).any() else 0.0
    fleet = f"{counted(shop.agvs, 'AGV')} {'carries' if shop.agvs == 1 else 'carry'} them"
    drive = _span(mean, shop.time_unit)
    driving = f"a drive between two stations takes {drive} on average" if mean else "driving takes no time"
    handling = f", plus {_span(shop.handling, shop.time_unit)} to load and unload" if shop.handling else ""
    return f"{fleet}; {driving}{handling}."


def _span(time: float, unit: str | None) -> str:
    """A drive is short, so the shop's own unit is often too large for it."""
    if unit:
        seconds = time * SECONDS[unit]
        time, unit = (seconds, "s") if seconds < 120 else (seconds / 60, "min")
    return f"{float(f'{time:.3g}'):,.12g} {unit or ''}".strip()
