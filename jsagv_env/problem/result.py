"""What a method returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from .instance import Instance
from .json_fields import plain
from .measures import metrics
from .schedule import Schedule

Status = Literal["optimal", "feasible"]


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
        "optimal" only when that is proven, else "feasible".
    bound
        A lower bound on the makespan, if the method has one.
    seconds
        The method's time, without that for compiling kernels.
    note
        Such as which pair won, or why a solver stopped.
    interrupted
        Whether Ctrl-C stopped the method.
    """

    instance: Instance = field(repr=False)
    method: str
    schedule: Schedule
    status: Status = "feasible"
    bound: float | None = None
    seconds: float = 0.0
    note: str = ""
    interrupted: bool = False

    @property
    def makespan(self) -> float:
        """That of the schedule."""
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
            "status": self.status,
            "bound": None if self.bound is None else plain(self.bound),
            "seconds": self.seconds,
            "metrics": self.metrics,
            "schedule": self.schedule.to_dict(),
        }
