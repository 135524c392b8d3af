"""The formats ``jsagv-results/1`` and ``/2``. The second adds a column, and is written only where that is needed."""

from pathlib import Path
from typing import NamedTuple

from jsagv_env.formats.files import write_csv


class Row(NamedTuple):
    """A line of ``results.csv``. If the method failed, ``error`` says why and the figures are ``None``.

    Parameters
    ----------
    instance, method, seed
        What was run.
    makespan, tardiness, flow_time
        The schedule's objectives.
    reference, reference_status
        The value that it is measured against, and whether that is "optimal" or only "feasible".
    gap
        How far the makespan lies above the reference, in percent.
    seconds, status, bound
        As in ``Result``.
    agv_utilisation, empty_distance, total_distance, machine_utilisation
        As ``metrics`` gives them.
    error
        Why the method or the shop failed.
    format
        The file's version.
    finished_by
        The rule that made the last moves, if the method ran out of time.
    agv_waiting, agv_charging
        As ``metrics`` gives them for a shop with batteries or traffic.
    """

    instance: str
    method: str
    makespan: float | None = None
    reference: float | None = None
    reference_status: str | None = None
    gap: float | None = None
    seconds: float | None = None
    seed: int = 0
    status: str | None = None
    bound: float | None = None
    tardiness: float | None = None
    flow_time: float | None = None
    agv_utilisation: float | None = None
    empty_distance: float | None = None
    total_distance: float | None = None
    machine_utilisation: float | None = None
    error: str | None = None
    format: str = "jsagv-results/1"
    finished_by: str | None = None
    agv_waiting: float | None = None
    agv_charging: float | None = None


def write_rows(path: Path, rows: list[Row]) -> None:
    if any(row.finished_by or row.agv_waiting is not None for row in rows):
        write_csv(path, Row._fields, [row._replace(format="jsagv-results/2") for row in rows])
    else:
        columns = Row._fields.index("format") + 1
        write_csv(path, Row._fields[:columns], [row[:columns] for row in rows])
