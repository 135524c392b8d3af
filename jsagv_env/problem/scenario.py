"""What can go wrong in a shop."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from . import size_caps
from .errors import InputError, real, shown, unknown
from .json_fields import record

_LARGEST = {"noise": 2.0, "rate": 10.0, "repair": 1000.0, "share": 1.0, "window": 100.0}
_IN_UNITS = ("machine_mtbf", "machine_mttr", "agv_mtbf", "agv_mttr")


@dataclass(frozen=True, repr=False)
class Scenario:
    """What goes wrong at random in a shop.

    Rates and repairs count in the shop's pace, which is its mean time for one trip and the work that it leads to.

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
    machine_mtbf, agv_mtbf
        The mean time from a repair to the next failure, in the shop's own unit. It takes the place of the rate.
    machine_mttr, agv_mttr
        The mean time of a repair, in the shop's own unit. It takes the place of the one in paces.
    releases
        With "unseen", a job is unknown until its own release. With "known", that is so only if there are arrivals.
    """

    processing_noise: float = 0.0
    travel_noise: float = 0.0
    agv_failure_rate: float = 0.0
    agv_repair: float = 1.0
    machine_failure_rate: float = 0.0
    machine_repair: float = 1.5
    arrival_share: float = 0.0
    arrival_window: float = 0.5
    machine_mtbf: float | None = None
    machine_mttr: float | None = None
    agv_mtbf: float | None = None
    agv_mttr: float | None = None
    releases: str = "known"

    @property
    def hides_jobs(self) -> bool:
        """Whether some jobs may be unknown at the start."""
        return self.arrival_share > 0 or self.releases == "unseen"

    @property
    def is_calm(self) -> bool:
        """Whether nothing goes wrong."""
        failures = self.agv_failure_rate, self.machine_failure_rate, self.agv_mtbf, self.machine_mtbf
        return not any((self.travel_noise, self.processing_noise, *failures, self.hides_jobs))

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if largest := _LARGEST.get(name.rpartition("_")[2]):
                if real(value, name) > largest:
                    raise InputError(f"{name} must be at most {largest:g}, not {value:g}")
                object.__setattr__(self, name, float(value))
            elif name in _IN_UNITS and value is not None:
                object.__setattr__(self, name, size_caps.time(real(value, name, positive=True), name))
        if self.releases not in ("known", "unseen"):
            raise InputError(f'releases must be "known" or "unseen", not {shown(self.releases)}')

    def scaled(self, level: float) -> "Scenario":
        """A copy whose noise and failure rates are ``level`` times as high."""
        level = real(level, "the level of disturbance")
        changes = {name: level * value for name, value in vars(self).items() if name.endswith(("noise", "rate"))}
        for name in ("machine_mtbf", "agv_mtbf"):
            changes[name] = getattr(self, name) / level if getattr(self, name) and level else None
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Its fields, without the times in the shop's unit and the releases where those are not set."""
        return {name: value for name, value in vars(self).items() if value not in (None, "known")}

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{name}={value!r}' for name, value in self.to_dict().items())})"


_NOISE: dict[str, Any] = {"processing_noise": 0.25, "travel_noise": 0.15}
_FAILURES: dict[str, Any] = {"agv_failure_rate": 0.06, "machine_failure_rate": 0.04}
SCENARIOS = {
    "calm": Scenario(),
    "noisy": Scenario(**_NOISE),
    "breakdowns": Scenario(**_FAILURES),
    "arrivals": Scenario(arrival_share=0.5),
    "mixed": Scenario(**_NOISE, **_FAILURES, arrival_share=0.5),
}
_FIELDS = [field.name for field in fields(Scenario)]


def get_scenario(scenario: Scenario | str) -> Scenario:
    """A name may have changes after it, as in "noisy,machine_mtbf=480", or the changes may stand alone."""
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(scenario, Mapping):  # as an environment's spec has it in JSON
        return Scenario(**record(scenario, "the scenario", (), _FIELDS))
    if not isinstance(scenario, str):
        raise unknown("scenario", scenario, SCENARIOS)
    name, *changes = [part.strip() for part in scenario.split(",")]
    if "=" in name:
        name, changes = "calm", [name, *changes]
    if name not in SCENARIOS:
        raise unknown("scenario", name, SCENARIOS)
    return replace(SCENARIOS[name], **dict(map(_change, changes))) if changes else SCENARIOS[name]


def _change(text: str) -> tuple[str, Any]:
    name, _, value = (part.strip() for part in text.partition("="))
    if name not in _FIELDS:
        raise unknown("field of a scenario", name, _FIELDS)
    try:
        return name, float(value)
    except ValueError:
        return name, value
