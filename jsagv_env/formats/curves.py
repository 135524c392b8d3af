"""A training run's ``curve.csv``."""

import math
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

from ..problem.errors import InputError
from .decoding import decode
from .files import PathLike, about, read_bytes, write_csv
from .readers.cells.delimited import read_delimited
from .readers.cells.sheet import Row


class CurvePoint(NamedTuple):
    """The gaps are in percent of the best rule's cost on each validation shop; below 0 the agent is the better."""

    steps: int
    seconds: float
    gap_to_best_of_12: float  # of the paper's pairs; NaN in the live shop
    gap: float = math.nan  # of the rules that are trained on; NaN in the runs of old releases


def write_curve(folder: PathLike, curve: Sequence[CurvePoint]) -> None:
    rows = [[None if math.isnan(cell) else cell for cell in point] for point in curve]
    write_csv(Path(folder, "curve.csv"), CurvePoint._fields, rows)


def read_curve(run: PathLike) -> list[CurvePoint]:
    """Of a ``run``'s folder, or from the file itself."""
    path = Path(run, "curve.csv") if Path(run).is_dir() else Path(run)
    with about(path):
        sheet = read_delimited(decode(read_bytes(path)), lambda each: any(map(_is_header, each.rows)))
        header, *rows = list(dropwhile(lambda row: not _is_header(row), sheet.rows)) or [Row(0, [])]
        if not rows:
            raise InputError("this is no learning curve, with numbers under steps and gap")
        columns = {cell.lower(): column for column, cell in enumerate(header.cells)}
        curve = []
        for row in rows:
            cells = {name: row.at(columns.get(name)) for name in CurvePoint._fields}
            if not cells["steps"] or not (cells["gap"] or cells["gap_to_best_of_12"]):
                raise sheet.error(row, "the steps or the gap are missing")
            steps, *others = (sheet.number(row, cell, name, True) if cell else math.nan for name, cell in cells.items())
            curve.append(CurvePoint(int(steps), *others))
    return curve


def _is_header(row: Row) -> bool:
    return "steps" in map(str.lower, row.cells)
