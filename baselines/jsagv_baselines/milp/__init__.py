"""The mixed-integer model and its solvers."""

from .solve import SOLVERS, available_solver, export_milp, solve_milp, too_large

__all__ = ["SOLVERS", "available_solver", "export_milp", "solve_milp", "too_large"]
