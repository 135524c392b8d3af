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
    """``status`` is "optimal" only when that is proven; ``bound`` is a lower bound on the makespan."""

    instance: Instance = field(repr=False)
    method: str
    schedule: Schedule
    status: Status = "feasible"
    bound: float | None = None
    seconds: float = 0.0
    note: str = ""  # such as which pair won, or why a solver stopped
    interrupted: bool = False  # stopped by Ctrl-C

    @property
    def makespan(self) -> float:
        return self.schedule.makespan

    @property
    def metrics(self) -> dict[str, float]:
        return metrics(self.instance, self.schedule)

    def to_dict(self) -> dict[str, Any]:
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
