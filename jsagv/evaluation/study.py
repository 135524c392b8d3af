"""The results of a study."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from jsagv_env import Instance, Result

from ..methods import Method
from ..runners import Conditions

if TYPE_CHECKING:
    from .statistics import Summary


class Row(NamedTuple):
    """A line of ``results.csv``. If the method failed, ``error`` says why and the figures are ``None``."""

    instance: str
    method: str
    makespan: float | None = None
    reference: float | None = None
    reference_status: str | None = None
    gap: float | None = None  # in percent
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


@dataclass(repr=False)
class Study:
    rows: list[Row]
    shops: dict[str, Instance]
    methods: list[Method]
    conditions: Conditions
    baseline: str | None = None
    examples: list[Result] = field(default_factory=list)  # each method's first result on the first shop

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if row.error]

    def summary(self) -> "dict[str, Summary]":
        """By method, the best first."""
        from .statistics import summarise

        return summarise(self)

    def __str__(self) -> str:
        from ..reporting.study_report import summary_table

        return summary_table(self).markdown()

    def __repr__(self) -> str:
        return f"<Study of {len(self.methods)} methods on {len(self.shops)} shops: {len(self.rows)} rows>"
