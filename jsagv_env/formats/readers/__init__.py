"""Shops from files as people save them. Code outside ``formats`` takes what it needs from here alone."""

from .additions import read_additions as read_additions
from .assembly import read_shop
from .cells.vocabulary import fold as fold
from .fleet import TIMES as TIMES
from .parts import JobLabel as JobLabel
from .parts import ReadOptions
from .parts import Whereabouts as Whereabouts
from .tables.catalogue import Catalogue as Catalogue

__all__ = ["ReadOptions", "read_shop"]
