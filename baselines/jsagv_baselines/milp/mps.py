"""A model as free-format MPS. OR-Tools' own writer keeps only six digits of each number."""

import math
from collections import defaultdict

from ortools.math_opt.python import mathopt

from jsagv_env.problem.json_fields import plain


def as_mps(model: mathopt.Model) -> str:
    """For a model that minimises, whose variables have finite bounds and whose rows have one right-hand side."""
    data = model.export_model()
    rows, matrix, variables = data.linear_constraints, data.linear_constraint_matrix, data.variables
    costs = data.objective.linear_coefficients
    entries = defaultdict(
        list, {column: [("cost", cost)] for column, cost in zip(costs.ids, costs.values, strict=True)}
    )
    for row, column, value in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
        entries[column].append((f"row_{row}", value))

    kinds, sides, columns, bounds = [], [], [], []
    for row, low, high in zip(rows.ids, rows.lower_bounds, rows.upper_bounds, strict=True):
        kinds.append(f" {'E' if low == high else 'G' if math.isfinite(low) else 'L'}  row_{row}")
        sides.append(f"    RHS  row_{row}  {plain(low if math.isfinite(low) else high)}")
    for position, (column, name) in enumerate(zip(variables.ids, variables.names, strict=True)):
        lines = [f"    {name}  {row}  {plain(value)}" for row, value in entries[column] or [("cost", 0)]]
        if variables.integers[position]:
            lines = ["    MARKER  'MARKER'  'INTORG'", *lines, "    MARKER  'MARKER'  'INTEND'"]
        columns += lines
        bounds.append(f" LO BOUND  {name}  {plain(variables.lower_bounds[position])}")
        bounds.append(f" UP BOUND  {name}  {plain(variables.upper_bounds[position])}")
    sections = ["ROWS", " N  cost", *kinds, "COLUMNS", *columns, "RHS", *sides, "BOUNDS", *bounds]
    return "\n".join([f"NAME {data.name}", *sections, "ENDATA", ""])
