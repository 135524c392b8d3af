"""What a method returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..json_fields import plain
from ..shop.instance import Instance
from .measures import metrics, objective_value
from .schedule import Schedule

Status = Literal["optimal", "feasible"]


class Improvement(NamedTuple):
    """A moment in a method's run: after so many ``seconds`` it had this best ``value``, and perhaps a ``bound``."""

    seconds: float
    value: float
    bound: float | None


@dataclass(frozen=True)
class Result:
    """A schedule, and what is known about it.

    Parameters
    ----------
    instance, method
        The shop, and the name of what solved it.
    schedule
        Who does what when.
    status
        "optimal" only when that is proven for the objective, else "feasible".
    bound
        A lower bound on the objective, if the method has one.
    seconds
        The method's time, without that for compiling kernels.
    note
        Such as which pair won, or why a solver stopped.
    interrupted
        Whether Ctrl-C stopped the method.
    objective
        What it was asked to minimise.
    history
        An ``Improvement`` for each time that its best value or its bound got better.
    finished_by
        The rule that made the last moves, if a policy or an agent ran out of time.
    """

    instance: Instance = field(repr=False)
    method: str
    schedule: Schedule
    status: Status = "feasible"
    bound: float | None = None
    seconds: float = 0.0
    note: str = ""
    interrupted: bool = False
    objective: str = "makespan"
    history: tuple[Improvement, ...] = field(default=(), repr=False, compare=False)
    finished_by: str = ""

    @property
    def value(self) -> float:
        """The schedule's value of the objective."""
        return objective_value(self.instance, self.schedule, self.objective)

    @property
    def makespan(self) -> float:
        """The makespan of the schedule."""
        return self.schedule.makespan

    @property
    def metrics(self) -> dict[str, float]:
        """Utilisations and distances, as ``jsagv_env.metrics`` gives them."""
        return metrics(self.instance, self.schedule)

    def to_dict(self) -> dict[str, Any]:
        """What ``jsagv solve --json`` prints."""
        return {
            "instance": self.instance.name,
            "method": self.method,
            "makespan": plain(self.makespan),
            **({} if self.objective == "makespan" else {self.objective: plain(self.value)}),
            "status": self.status,
            "bound": None if self.bound is None else plain(self.bound),
            "seconds": self.seconds,
            "metrics": self.metrics,
            "schedule": self.schedule.to_dict(),
        }


def closing_seconds(shop: Instance) -> float:
    """What a method keeps back to write out and check a schedule. A twentieth of a second may lie past its limit."""
    each = 2.5e-4 if shop.traffic else 6e-5 if shop.limits else 2.5e-5
    return max(0.0, each * shop.operation_count - 0.05)
