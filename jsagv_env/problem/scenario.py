"""What can go wrong in a shop."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

from .errors import InputError, real, unknown
from .json_fields import record

_LARGEST = {"noise": 2.0, "rate": 10.0, "repair": 1000.0, "share": 1.0, "window": 100.0}


@dataclass(frozen=True)
class Scenario:
    """What goes wrong at random in a shop.

    Times count in the shop's pace, which is its mean time for one trip and the work that it leads to.

    Parameters
    ----------
    processing_noise, travel_noise
        The coefficient of variation of a log-normal factor with mean 1.
    agv_failure_rate, machine_failure_rate
        Failures for each pace in which it is not down, busy or idle; the times between them are exponential.
    agv_repair, machine_repair
        The mean of an exponential repair time.
    arrival_share
        The chance that a job is unknown at first.
    arrival_window
        Such jobs arrive evenly within this share of the shop's lower bound.
    """

    processing_noise: float = 0.0
    travel_noise: float = 0.0
    agv_failure_rate: float = 0.0
    agv_repair: float = 1.0
    machine_failure_rate: float = 0.0
    machine_repair: float = 1.5
    arrival_share: float = 0.0
    arrival_window: float = 0.5

    @property
    def is_calm(self) -> bool:
        """Whether nothing goes wrong."""
        rates = self.agv_failure_rate, self.machine_failure_rate
        return not any((self.travel_noise, self.processing_noise, *rates, self.arrival_share))

    def __post_init__(self) -> None:
        for field in fields(self):
            value = real(getattr(self, field.name), field.name)
            largest = _LARGEST[field.name.rpartition("_")[2]]
            if value > largest:
                raise InputError(f"{field.name} must be at most {largest:g}, not {value:g}")
            object.__setattr__(self, field.name, value)

    def scaled(self, level: float) -> "Scenario":
        """A copy whose noise and failure rates are ``level`` times as high."""
        level = real(level, "the level of disturbance")
        names = [field.name for field in fields(self) if field.name.endswith(("noise", "rate"))]
        return replace(self, **{name: level * getattr(self, name) for name in names})


_NOISE = {"processing_noise": 0.25, "travel_noise": 0.15}
_FAILURES = {"agv_failure_rate": 0.06, "machine_failure_rate": 0.04}
SCENARIOS = {
    "calm": Scenario(),
    "noisy": Scenario(**_NOISE),
    "breakdowns": Scenario(**_FAILURES),
    "arrivals": Scenario(arrival_share=0.5),
    "mixed": Scenario(**_NOISE, **_FAILURES, arrival_share=0.5),
}


def get_scenario(scenario: Scenario | str) -> Scenario:
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(scenario, Mapping):  # as an environment's spec has it in JSON
        return Scenario(**record(scenario, "the scenario", (), [field.name for field in fields(Scenario)]))
    if not isinstance(scenario, str) or scenario not in SCENARIOS:
        raise unknown("scenario", scenario, SCENARIOS)
    return SCENARIOS[scenario]
