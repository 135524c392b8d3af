"""The results of a study."""

from collections import Counter
from dataclasses import dataclass, field

from jsagv_env import Instance, Result

from ..methods.conditions import Conditions
from ..methods.registry import Method
from ..reporting.tables import Table
from .rows import Row
from .statistics import Summary, failures, summarise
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
        The method that wins and losses count against, if one was named.
    examples
        Each method's first result on the first shop.
    """

    rows: list[Row]
    shops: dict[str, Instance]
    methods: list[Method]
    conditions: Conditions
    baseline: str | None = None
    examples: list[Result] = field(default_factory=list)

    @property
    def failures(self) -> list[Row]:
        """The rows that hold an error."""
        return [row for row in self.rows if row.error]

    def summary(self) -> dict[str, Summary]:
        """The figures of each method, by its name. The best method comes first."""
        by_episode = self.conditions.scenario is not None or len(self.shops) == 1
        return summarise(self.rows, self.conditions.objective, by_episode, self._baselines())

    def table(self, summaries: dict[str, Summary] | None = None) -> Table:
        """The summary as a table. If you have the ``summaries`` already, pass them to save time."""
        summaries = self.summary() if summaries is None else summaries
        shops = len({*self.shops, *(row.instance for row in self.rows)})
        return summary_table(self.rows, summaries, self.conditions.objective, shops)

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

    def _baselines(self) -> list[list[str]]:
        """In order of preference: the named one, ``best-rule`` where it needs no hindsight, the single pairs."""
        pairs = [method.name for method in self.methods if "+" in method.name and not method.agent]
        return [[self.baseline or ""], ["best-rule"] if self.conditions.scenario is None else [], pairs]

    def __str__(self) -> str:
        table = self.table()
        caveats = [f"\n{table.title}.\n", *(f"- {line}\n" for line in self.caveats())]
        return table.markdown() + ("".join(caveats) if len(caveats) > 1 else "")

    def __repr__(self) -> str:
        return f"<Study of {len(self.methods)} methods on {len(self.shops)} shops: {len(self.rows)} rows>"
