"""Half-done work: its machine is kept for it."""

from typing import Any

import numpy as np

from ...compiled import index, inline
from ...problem.shop.instance import Instance


def begun_rows(shop: Instance) -> tuple[np.ndarray, np.ndarray]:
    """The ``begun_at`` of its tables, and the ``begun`` of its first state."""
    stations = np.array([shop.station_number[job.at or ""] if job.begun else -1 for job in shop.jobs], np.int32)
    if (stations < 0).all():
        return stations[:0], stations[:0]
    return stations, np.bincount(stations[stations >= 0], minlength=len(shop.stations)).astype(np.int32)


@inline
def is_kept(limits: Any, state: Any, job: int, station: int) -> bool:
    """Whether a ``station`` must finish half-done work before it takes a ``job``."""
    return len(limits.begun_at) > 0 and state.begun[index(station)] > 0 and limits.begun_at[index(job)] != station
