"""Waits that count working days, as at a supplier's. They rest while only overtime keeps the clock going."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, flag, shown
from ..json_fields import items, plain, record
from ..shop.jobs import Job
from .limit import Limit, Past, Site
from .pauses import Pause, Rota, checked_span, remaining


class WorkingDays(NamedTuple):
    """The days that a job's ``day_waits`` count.

    Parameters
    ----------
    length
        That of one day, for reading further jobs.
    off
        The times that count for no day. Each is a start, an end, and an interval or ``None``, as in a ``Pause``.
    """

    length: float
    off: Sequence[tuple[float, float, float | None]]

    @property
    def pauses(self) -> list[Pause]:
        """The times ``off``, as the pauses of a machine."""
        return [Pause("the working days", *span) for span in self.off]

    def to_dict(self) -> dict[str, Any]:
        """The days in the form that they have in a shop's JSON."""
        off = [{key: value for key, value in pause.to_dict().items() if key != "machine"} for pause in self.pauses]
        return {"length": plain(self.length), "off": off}


class DayWaits(Limit):
    name, phrase = "working days", "waits that count working days"
    version, argument = 4, "working_days"
    job_field, operation_keys = "day_waits", ("wait_in_days",)

    def checked(self, given: Any, site: Site) -> WorkingDays:
        if not isinstance(given, WorkingDays):
            fields = record(given, "working_days", WorkingDays._fields)
            entries = [record(each, "a time off", ("from", "to"), ("every",)) for each in items(fields["off"], "off")]
            given = WorkingDays(fields["length"], [(each["from"], each["to"], each.get("every")) for each in entries])
        size_caps.at_most(len(given.off), size_caps.PAUSES, "times off")
        off = tuple(checked_span(each, f"working_days.off[{n}]") for n, each in enumerate(given.pauses))
        return WorkingDays(size_caps.time(given.length, "the length of a working day"), off)

    def checked_in_job(self, job: Job) -> tuple[int, ...]:
        indices = range(len(job.operations))
        if not isinstance(job.day_waits, list | tuple) or not all(each in indices for each in job.day_waits):
            raise InputError(
                f"the day waits of job {job.name} must be indices of operations, not {shown(job.day_waits)}"
            )
        return tuple(index for index in indices if index in job.day_waits)

    def holds_up(self, shop: Any) -> bool:
        waits = (job.wait_after(index) for job in shop.jobs for index in job.day_waits)
        return bool(shop.working_days and shop.working_days.off and any(waits))

    def expect_workable(self, shop: Any) -> None:
        rota, longest = shop.days_off, max(wait for job in shop.jobs for wait in job.waits)
        if (
            len(rota.pattern) * longest > size_caps.INTERRUPTIONS * rota.cycle * rota.working_share
            or rota.working_share < 1e-9
        ):
            raise InputError("the times off leave the working days too little time")

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        for index in job.day_waits:
            operations[index]["wait_in_days"] = True

    def read_job(self, entry: Mapping[str, Any]) -> list[int]:
        marks = [operation.get("wait_in_days") or False for operation in entry["operations"]]
        return [index for index, mark in enumerate(marks) if flag(mark, '"wait_in_days"')]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        return tuple(shop.days_off), [job.day_waits for job in shop.jobs]

    def times(self, shop: Any) -> Iterator[float]:
        return shop.days_off.times()

    def rest(self, shop: Any, past: Past) -> WorkingDays | None:
        days = shop.working_days
        return days and days._replace(off=[pause[1:] for pause in remaining(days.pauses, past)])

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        done = past.done[number]
        return rest._replace(day_waits=tuple(index - done for index in rest.day_waits if index >= done))


def days_off_of(days: WorkingDays | None) -> Rota:
    return Rota.of([pause for pause in days.pauses if pause.start < pause.end] if days else [])
