"""From the journal to a study's rows and ``results.csv``."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jsagv_env import Result, Schedule
from jsagv_env.formats.files import PathLike

from ..methods.registry import Method
from .journal import Journal
from .rows import Row, write_rows
from .study import Study


@dataclass
class Collector:
    study: Study
    journal: Journal
    unread: dict[str, str]  # the error of each shop that could not be read
    out: PathLike | None
    _next: float = 0.0

    def collect(self) -> None:
        """The rows in the order of the shops and methods, whatever order the work was done in."""
        study, entries = self.study, self.journal.by_task()
        study.rows, study.examples = [], []
        for name, shop in study.shops.items():
            for method in study.methods:
                entry = entries.get((name, method.name, method.training), {})
                study.rows += _rows(name, method, entry, entries.get((name, None, None), {}))
                if "example" in entry:
                    study.examples.append(Result(shop, method.name, Schedule.from_dict(entry["example"])))
        study.rows += [
            Row(name, method.name, error=error, run=method.training)
            for name, error in self.unread.items()
            for method in study.methods
        ]
        if self.out is not None:
            write_rows(Path(self.out, "results.csv"), study.rows, study.measures)

    def collect_now_and_then(self) -> None:
        """Keeps the file fresh while the study runs, in at most a twentieth of the time."""
        started = time.monotonic()
        if self.out is not None and started >= self._next:
            self.collect()
            self._next = started + 20 * (time.monotonic() - started)


def _rows(name: str, method: Method, entry: dict[str, Any], reference_entry: dict[str, Any]) -> list[Row]:
    blank = Row(name, method.name, run=method.training)
    rows = [blank._replace(**run, error=reference_entry.get("error")) for run in entry.get("runs", ())]
    if reference := reference_entry.get("reference"):
        best = reference["makespan"]
        gaps = [100 * (run["makespan"] - best) / best if best else None for run in entry.get("runs", ())]
        rows = [
            row._replace(reference=best, reference_status=reference["status"], gap=gap)
            for row, gap in zip(rows, gaps, strict=True)
        ]
    return rows + ([blank._replace(error=entry["error"])] if "error" in entry else [])
