"""The mixed-integer model and its solvers."""

from .solve import SOLVERS, export_milp, solve_milp, too_large

__all__ = ["SOLVERS", "export_milp", "solve_milp", "too_large"]
