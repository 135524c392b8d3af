"""A training run's ``curve.csv``."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..problem.errors import InputError
from .files import PathLike, about, read_bytes, write_csv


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
        try:
            rows = list(csv.DictReader(io.StringIO(read_bytes(path).decode("utf-8-sig"))))
            cells = [[float(row.get(name) or "nan") for name in CurvePoint._fields] for row in rows]
            curve = [CurvePoint(int(steps), *others) for steps, *others in cells]
        except (ValueError, csv.Error) as error:
            if isinstance(error, InputError):
                raise
            curve = []
        if not curve or any(math.isnan(point.gap) and math.isnan(point.gap_to_best_of_12) for point in curve):
            raise InputError(f"this is no learning curve, with numbers under {', '.join(CurvePoint._fields)}")
    return curve
