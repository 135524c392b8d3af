"""Methods that do not learn: rule pairs, the local search and the MILP. Imports ``jsagv_env``.

``jsagv_baselines.milp`` is imported on its own, since it loads the solvers.
"""

from jsagv_env.moved import moved_from

from .bounds import lower_bound
from .pairs import best_rule, pair_makespans, solve_pair
from .plans.following import follow_plan
from .search import search

__getattr__ = moved_from(__name__)
__all__ = ["best_rule", "follow_plan", "lower_bound", "pair_makespans", "search", "solve_pair"]
