"""Pictures of a schedule. Imports ``problem``, ``timing`` and ``formats``."""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from .text import gantt_text

if TYPE_CHECKING:
    from .animation import save_animation
    from .gantt import gantt_figure, gantt_pixels, save_gantt
    from .history import history_figure, save_history

__all__ = [
    "gantt_figure",
    "gantt_pixels",
    "gantt_text",
    "history_figure",
    "save_animation",
    "save_gantt",
    "save_history",
]
_PICTURES = ("gantt", "history", "animation")


def __getattr__(name: str) -> Any:
    """The pictures load matplotlib only when one is asked for, since a text or a plan's page needs none of it."""
    if name in __all__:
        modules = (importlib.import_module(f"{__name__}.{module}") for module in _PICTURES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))
    if name in (module.name for module in pkgutil.iter_modules(__path__)):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
