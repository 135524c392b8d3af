"""Job shop scheduling with AGVs: methods by name, evaluation, reports and the command line.

Imports the other three packages.
"""

from . import starting  # isort: skip  # noqa: F401

import sys

from jsagv_env.moved import moved_from

from .evaluation import Study, evaluate
from .evaluation.choices import Choices, choices
from .evaluation.references import Reference, reference
from .evaluation.runs import Runs
from .evaluation.simulation import simulate
from .evolution.evolving import evolve
from .evolution.found import Evolved
from .methods.own_policy import Policy
from .methods.solving import solve
from .methods.training import curves, train
from .planning.chances.risk import Risk, risk
from .planning.fleet import fleet, recommend_fleet
from .planning.replanning import replan
from .planning.why import why
from .version import __version__ as __version__

__all__ = [
    "Choices",
    "Evolved",
    "Policy",
    "Reference",
    "Risk",
    "Runs",
    "Study",
    "choices",
    "curves",
    "evaluate",
    "evolve",
    "fleet",
    "recommend_fleet",
    "reference",
    "replan",
    "risk",
    "simulate",
    "solve",
    "train",
    "why",
]

__getattr__ = moved_from(__name__)
# Known already, since an import of this old path would put the module in the place of the function.
sys.modules[f"{__name__}.fleet"] = sys.modules[fleet.__module__]
