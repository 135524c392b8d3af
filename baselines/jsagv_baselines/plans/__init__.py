"""A shop and a schedule as the solvers see them, and the way from a schedule back to its decisions."""
