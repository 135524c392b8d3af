"""The limits of a real floor: how each is given, what makes it valid, and how a schedule fares under it."""

from ...moved import moved_from

__getattr__ = moved_from(__name__)
