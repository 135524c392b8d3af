"""What the readers take and give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...problem.instance import Job
from ...problem.tracks import Track


class ReadOptions(NamedTuple):
    """``source``, ``sink``, ``depot``, ``encoding``, ``columns``, ``format`` and ``first_machine``, as
    ``load_instance`` takes them.
    """

    source: str | None = None
    sink: str | None = None
    depot: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | str | None = None
    format: str | None = None
    first_machine: int | None = None


@dataclass
class Routing:
    jobs: list[Job]
    # Where the format numbers its machines: all of them, in that order.
    numbered: list[str] | None = None
    first_use: dict[str, str] = field(default_factory=dict)  # for each machine, its place in the file


@dataclass
class FloorPlan:
    """A matrix, with or without labels, or tracks."""

    labels: list[str] | None  # a chart's are in the order of its rows
    distances: np.ndarray | None = None
    tracks: list[Track] | None = None
    column_order: list[str] | None = None
    positions: Mapping[str, tuple[float, float]] | None = None
    source: str | None = None
    sink: str | None = None
