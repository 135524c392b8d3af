"""Linked jobs: one begins only when those that it names are finished."""

from typing import Any

import numpy as np

from ...compiled import index, spliced


@spliced
def links_of(limits: Any, job: int) -> np.ndarray:
    """The jobs that a ``job`` waits for."""
    return limits.links[index(limits.first_links[index(job)]) : index(limits.first_links[index(job + 1)])]
