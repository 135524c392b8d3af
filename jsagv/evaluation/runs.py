"""The results of ``simulate``."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from jsagv_env.live.readout import MEASURE_OF
from jsagv_env.live.simulation import Outcome
from jsagv_env.problem.errors import counted, unknown

from ..reporting.tables import Table
from .inference import change_over_seeds

_POINTS = 120  # of a curve over time
_COLUMNS = {
    "flow_time": ("flow time", 1),
    "weighted_tardiness": ("tardiness", 1),
    "makespan": ("makespan", 1),
    "tardy_share": ("tardy %", 100),
    "work_in_process": ("jobs in the shop", 1),
    "agv_utilisation": ("AGVs busy %", 100),
}


class Runs(Mapping[str, np.ndarray]):
    """Each measure by its name, as an array of rules × seeds. Printing it shows its table.

    Parameters
    ----------
    title
        What was played.
    names, seeds
        Of the rows and of the columns.
    outcomes
        By row and column.
    objective
        What the table is sorted by.
    """

    def __init__(
        self, title: str, names: Sequence[str], seeds: Sequence[int], outcomes: list[list[Outcome]], objective: str
    ) -> None:
        self.title, self.names, self.seeds, self.objective = title, list(names), list(seeds), objective
        self._outcomes = outcomes
        self._measures = {
            name: np.array([[each.measures[name] for each in row] for row in outcomes])
            for name in outcomes[0][0].measures
        }

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._measures:
            raise KeyError(str(unknown("measure", name, self._measures)))
        return self._measures[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._measures)

    def __len__(self) -> int:
        return len(self._measures)

    def ranking(self) -> list[int]:
        """The rows, with the best for the objective first."""
        means, unstable = self[MEASURE_OF[self.objective]].mean(axis=1), self["unstable"].sum(axis=1)
        return np.lexsort((unstable, means)).tolist()

    def table(self, baseline: str | None = None) -> Table:
        """The means, and the objective's change against a ``baseline``: by default the first rule that is stable."""
        if baseline is not None and baseline not in self.names:
            raise unknown("baseline", baseline, self.names)
        unstable, measure = self["unstable"].sum(axis=1), MEASURE_OF[self.objective]
        base = self.names.index(baseline) if baseline else int(np.argmin(unstable > 0))
        others = [name for name in _COLUMNS if name in self and name != measure]
        rows: list[list[Any]] = []
        for row in self.ranking():
            change: Sequence[float] = [np.nan] * 3
            if row != base and not (unstable[row] or unstable[base]) and self[measure][base].any():
                change = change_over_seeds(self[measure][row], self[measure][base])
            first, *means = (round(_COLUMNS[name][1] * float(self[name][row].mean()), 1) for name in (measure, *others))
            rows.append(
                [self.names[row], first, *(None if np.isnan(each) else round(each, 1) for each in change), *means]
            )
        header = ["rules", _COLUMNS[measure][0], "change %", "low", "high", *(_COLUMNS[name][0] for name in others)]
        note = (
            f"Means over the measured jobs. The change is that of the {header[1]} against {self.names[base]}, with "
            "the same arrivals and luck. The next two columns give its 95% interval."
        )
        if unstable.any():
            header, rows = (
                [*header, "unstable runs"],
                [[*row, int(unstable[n])] for row, n in zip(rows, self.ranking(), strict=True)],
            )
            note += " In an unstable run the shop fills up, or a job is left waiting, so its means are infinite."
        title = f"Rules on {self.title}, {counted(len(self.seeds), 'seed')}"
        return Table("summary", title, header, rows, note, labels={"low": "95% from", "high": "95% to"})

    def each_run(self) -> Table:
        """A row for each rule and seed."""
        rows = [
            [
                name,
                seed,
                *(
                    int(values[row, column]) if key == "unstable" else float(values[row, column])
                    for key, values in self.items()
                ),
            ]
            for row, name in enumerate(self.names)
            for column, seed in enumerate(self.seeds)
        ]
        return Table("runs", "Every run", ["rules", "seed", *self], rows)

    def jobs_over_time(self) -> tuple[np.ndarray, np.ndarray]:
        """Times, and for each rule the mean number of jobs in the shop then. It is NaN once one of its runs is over."""
        ends = [min(each.interval * len(each.jobs_in_shop) for each in row) for row in self._outcomes]
        edges = np.linspace(0, float(np.median(ends)) or 1.0, _POINTS + 1)
        means = np.full((len(self.names), _POINTS), np.nan)
        for row, outcomes in enumerate(self._outcomes):
            totals = [
                np.interp(
                    edges,
                    each.interval * np.arange(len(each.jobs_in_shop) + 1),
                    [0, *each.interval * each.jobs_in_shop.cumsum()],
                )
                for each in outcomes
            ]
            means[row] = np.where(edges[1:] <= ends[row], np.diff(np.mean(totals, axis=0)) / edges[1], np.nan)
        return (edges[1:] + edges[:-1]) / 2, means

    @property
    def warm_up_ends(self) -> float:
        """The mean time at which the first measured job arrives."""
        return float(np.max([[each.warm_up_ends for each in row] for row in self._outcomes], axis=0).mean())

    def plot(self) -> Any:
        """A matplotlib figure of the jobs in the shop over time. The warm-up should last until the curves are level."""
        from .plots import jobs_over_time_plot

        return jobs_over_time_plot(self)

    def __str__(self) -> str:
        return self.table().markdown()

    def __repr__(self) -> str:
        return f"<Runs of {counted(len(self.names), 'rule')} on {self.title}: {counted(len(self.seeds), 'seed')}>"
