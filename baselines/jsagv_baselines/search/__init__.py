"""The local search: a tabu search over machine sequences, and simulated annealing over the whole plan."""

from .driver import search

__all__ = ["search"]
