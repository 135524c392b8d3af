"""Pictures of a schedule. Imports ``problem`` and ``formats``, and loads matplotlib."""

from .animation import save_animation
from .gantt import gantt_figure, gantt_pixels, save_gantt
from .history import history_figure, save_history
from .text import gantt_text

__all__ = [
    "gantt_figure",
    "gantt_pixels",
    "gantt_text",
    "history_figure",
    "save_animation",
    "save_gantt",
    "save_history",
]
