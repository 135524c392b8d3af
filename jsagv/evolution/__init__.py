"""Evolving rules for the live shop, by genetic programming."""
