"""Routings in other layouts than a row for each operation. Each layout has a module."""
