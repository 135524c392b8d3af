"""Shops from files as people save them. ``load_instance`` is the way in. Imports what ``formats`` may."""

from .assembly import read_shop
from .parts import ReadOptions

__all__ = ["ReadOptions", "read_shop"]
