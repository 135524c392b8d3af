"""The results of a study."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from jsagv_env import Instance, Result
from jsagv_env.problem.errors import unknown

from ..methods.conditions import Conditions
from ..methods.registry import Method
from ..reporting.tables import Table
from .explaining import remarks
from .rows import Row
from .statistics import Summary, comparable, failures, summarise
from .summary_table import summary_table


@dataclass(repr=False)
class Study:
    """The results of ``evaluate``. Printing a study shows its summary table.

    Parameters
    ----------
    rows
        One for each shop, method and seed.
    shops
        By the name that they have in the rows.
    methods, conditions
        What was run, and with which time limit, scenario and objective.
    baseline
        The method that the others are tested against, if one was named.
    examples
        Each method's first result on the first shop.
    measures
        The names of your own measures.
    """

    rows: list[Row]
    shops: dict[str, Instance]
    methods: list[Method]
    conditions: Conditions
    baseline: str | None = None
    examples: list[Result] = field(default_factory=list)
    measures: tuple[str, ...] = ()

    @property
    def failures(self) -> list[Row]:
        """The rows that hold an error."""
        return [row for row in self.rows if row.error]

    def summary(self) -> dict[str, Summary]:
        """The figures of each method, by its name. The best method comes first."""
        by_episode = self.conditions.scenario is not None or len(self.shops) == 1
        return summarise(self.rows, self.conditions.objective, by_episode, self._baselines(), self.measures)

    def table(self, summaries: dict[str, Summary] | None = None) -> Table:
        """The summary as a table. If you have the ``summaries`` already, pass them to save time."""
        summaries = self.summary() if summaries is None else summaries
        shops = len({*self.shops, *(row.instance for row in self.rows)})
        chosen = {method.name: method.chosen for method in self.methods if method.chosen}
        table = summary_table(self.rows, summaries, self.conditions.objective, shops, chosen)
        return replace(table, note=" ".join([table.note, *self._remarks()]))

    def plot(self, x: str, y: str) -> Any:
        """A matplotlib figure of the methods' means in two columns of the results, ``x`` and ``y``."""
        from .plots import columns_plot

        by_method = comparable(self.rows)
        first = next((rows[0] for rows in by_method.values()), Row("", ""))
        known = [name for name in (*Row._fields, *self.measures) if isinstance(first.value(name), int | float)]
        for name in {x, y} - {*known}:
            raise unknown("column", name, known)
        return columns_plot(by_method, x, y)

    def caveats(self) -> list[str]:
        """What a reader of the table must know: which methods failed, and which ran out of time."""
        shops, lines = len({row.instance for row in self.rows}), []
        for name, count in sorted(failures(self.rows).items()):
            first = next(row for row in self.failures if row.method == name)
            lines.append(f"{name} failed on {count} of {shops} shops, as on {first.instance}: {first.error}")
        for (name, rule), count in Counter((row.method, row.finished_by) for row in self.rows).items():
            if rule:
                lines.append(f"{name} ran out of time, and {rule} finished {count} of its runs")
        return lines

    def _remarks(self) -> list[str]:
        return list(remarks(self.methods, list(self.shops.values()), self.conditions))

    def _baselines(self) -> list[list[str]]:
        """In order of preference: the named one, best-fixed, best-rule where it needs no hindsight, the pairs."""
        fixed = [method.name for method in self.methods if method.chosen]
        pairs = [method.name for method in self.methods if "+" in method.name and not method.agent]
        return [[self.baseline or ""], fixed, ["best-rule"] if self.conditions.scenario is None else [], pairs]

    def __str__(self) -> str:
        table = self.table()
        caveats = [f"\n{table.title}.\n", *(f"- {line}\n" for line in (*self.caveats(), *self._remarks()))]
        return table.markdown() + ("".join(caveats) if len(caveats) > 1 else "")

    def __repr__(self) -> str:
        names = {method.name for method in self.methods}
        return f"<Study of {len(names)} methods on {len(self.shops)} shops: {len(self.rows)} rows>"
