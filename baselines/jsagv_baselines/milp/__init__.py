"""The mixed-integer model and its solvers."""

from .solve import export_milp, solve_milp, too_large
from .solvers import SOLVERS, available_solver

__all__ = ["SOLVERS", "available_solver", "export_milp", "solve_milp", "too_large"]
