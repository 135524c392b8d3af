"""Pictures of a schedule. Imports ``problem`` and ``formats``, and loads matplotlib."""

from .animation import save_animation
from .gantt import gantt_figure, gantt_pixels, save_gantt
from .text import gantt_text

__all__ = ["gantt_figure", "gantt_pixels", "gantt_text", "save_animation", "save_gantt"]
