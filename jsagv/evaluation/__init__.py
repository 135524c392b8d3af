"""Studies: many methods on many shops, against references. Imports ``reporting`` and the methods."""

from .rows import Row
from .run import evaluate
from .study import Study

__all__ = ["Row", "Study", "evaluate"]
