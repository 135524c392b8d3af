"""What the limits do to an episode. The step calls this by address, and only for a shop that has some."""

from ...moved import moved_from

__getattr__ = moved_from(__name__)
