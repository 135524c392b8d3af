"""Studies: many methods on many shops, against references."""

from .run import evaluate
from .study import Row, Study

__all__ = ["Row", "Study", "evaluate"]
