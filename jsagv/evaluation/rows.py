"""The formats ``jsagv-results/1`` to ``/3``. Each adds columns, and is written only where those are needed."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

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
    run
        Which training this is, of a method that has several: its folder, or its place in the list.
    measures
        The values of your own measures, by name. Each has a column of its own in the file.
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
    run: str | None = None
    measures: Mapping[str, float] | None = None

    def value(self, column: str) -> Any:
        """Of the ``column`` with that heading, which may be a measure's."""
        return getattr(self, column) if column in self._fields else (self.measures or {}).get(column)


def write_rows(path: Path, rows: list[Row], measures: Sequence[str]) -> None:
    version, last = 1, "format"
    if measures or any(row.run is not None for row in rows):
        version, last = 3, "run"
    elif any(row.finished_by or row.agv_waiting is not None for row in rows):
        version, last = 2, "agv_charging"
    header = [*Row._fields[: Row._fields.index(last) + 1], *measures]
    versioned = (row._replace(format=f"jsagv-results/{version}") for row in rows)
    write_csv(path, header, [list(map(row.value, header)) for row in versioned])
