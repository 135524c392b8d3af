"""Linked jobs: one begins only when those that it names are finished."""

from typing import Any

import numpy as np

from ...compiled import index, inline, spliced
from ...problem.shop.instance import Instance
from .tables import limits_at


def link_rows(shop: Instance) -> tuple[np.ndarray, np.ndarray]:
    """The ``first_links`` and the ``links`` of its tables."""
    firsts = np.cumsum([0, *map(len, shop.links)], dtype=np.int32)
    return firsts, np.array([link for own in shop.links for link in own], np.int32)


@spliced
def links_of(limits: Any, job: int) -> np.ndarray:
    """The jobs that a ``job`` waits for."""
    return limits.links[index(limits.first_links[index(job)]) : index(limits.first_links[index(job + 1)])]


@inline
def ready_after_links(limits: int, job: int, release: float, finishes: np.ndarray) -> float:
    """When a ``job`` may begin, given the ``finishes`` of all jobs. ``limits`` is their address, or 0."""
    ready = release
    if limits:
        for link in links_of(limits_at(limits), job):
            ready = max(ready, finishes[index(link)])
    return ready
