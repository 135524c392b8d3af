"""Job shop scheduling with AGVs: methods by name, evaluation, reports and the command line.

Imports the other three packages.
"""

from .evaluation import Study, evaluate
from .fleet import fleet, recommend_fleet
from .methods import Policy
from .planning.replanning import replan
from .references import Reference, reference
from .solving import solve
from .training import train

__all__ = [
    "Policy",
    "Reference",
    "Study",
    "evaluate",
    "fleet",
    "recommend_fleet",
    "reference",
    "replan",
    "solve",
    "train",
]
