"""Simulated annealing over machine orders, trip orders and the AGVs' shares."""

from .driver import search

__all__ = ["search"]
