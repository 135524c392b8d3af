"""Shops from files as people save them. Code outside ``formats`` takes what it needs from here alone."""

from .additions import read_additions as read_additions
from .assembly import read_shop
from .cells.dates import is_date as is_date
from .cells.vocabulary import fold as fold
from .fleet import TIMES as TIMES
from .overtime import lengthened as lengthened
from .parts import JobLabel as JobLabel
from .parts import ReadOptions
from .parts import Whereabouts as Whereabouts
from .pins import Pinning as Pinning
from .pins import option_named as option_named
from .pins import step_name as step_name
from .pins import steps_named as steps_named
from .pins import with_pins as with_pins
from .tables.catalogue import DOWN as DOWN
from .tables.catalogue import OVERTIME as OVERTIME
from .tables.catalogue import Catalogue as Catalogue

__all__ = ["ReadOptions", "read_shop"]
