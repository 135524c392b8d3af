"""Times, lengths and speeds with their units."""

import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from ....problem.errors import InputError, real, shown
from ....problem.timegrid import tidy
from ....problem.units import SECONDS, TIME_UNITS
from ...account import note
from .sheet import Row, Sheet, Stored, is_number
from .vocabulary import PER, bare, fold, split_heading, time_words, unit_code, words

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048}
_LENGTHS = dict.fromkeys("meter meters metre metres metros 米 メートル".split(), "m") | {"feet": "ft", "毫米": "mm"}
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_PART = re.compile(r" ?([+-]?[0-9.,][0-9.,']*) ?([^0-9 ][^0-9]*)")
_NUMBER_FIRST = re.compile(r" ?([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?) ?(.*)")


class Unit(NamedTuple):
    time: str | None = None
    pieces: float = 0.0  # that the time is for; 0 for the whole lot
    rate: bool = False  # pieces in a time
    long_clock: bool = False  # 1:30 is an hour and a half, although the unit is minutes
    lot: bool = False  # it says that it is for the whole lot
    per_unknown: bool = False  # as in min/kg
    size: float = 1.0  # of a smaller unit such as ms, in that time


class Amount(NamedTuple):
    value: float = 0.0
    unit: str | None = None


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """Of "min", "h/100 pcs", "pieces per hour" and the like."""
    text = fold(text[:40]).removeprefix("in ").removeprefix("en ")
    if text in ("h:mm", "hh:mm", "hh:mm:ss", "h:mm:ss", "mm:ss", "m:ss"):
        return Unit("min", long_clock=text[0] == "h")
    first, per, second = [*PER.split(unit_code(text), maxsplit=1), "", ""][:3]
    time, size = time_words().get(first.strip(". "), (None, 1.0))
    if (other := TIME_UNITS.get(second.strip(". "))) and bare(first) in words("piece"):
        return Unit(other, 1.0, rate=True)
    if not time and (first or not second):
        return None
    if not per:
        return Unit(time, size=size)
    count = re.fullmatch(r"([1-9][0-9]{0,8})? ?(.*)", second)
    if count and (bare(count[2]) in words("piece") or (count[1] and not count[2])):
        return Unit(time, float(count[1] or 1), size=size)
    whole = bare(second) in words("lot")
    return Unit(time, lot=whole, per_unknown=not whole, size=size)


def unit_in(heading: str) -> Unit:
    return unit_of(split_heading(heading)[1]) or Unit()


def length_unit(text: str) -> str | None:
    word = fold(text).removeprefix("in ").strip(". ")
    return word if word in METRES else _LENGTHS.get(word)


def read_time(sheet: Sheet, row: Row, cell: str, unit: Unit, what: str, signed: bool = False) -> tuple[float, Unit]:
    """A cell such as 12, 1.5 h, 1 h 30 min or 0:45, whose own unit goes before that of its column."""
    if isinstance(cell, Stored) or is_number(cell) or len(cell) > 60:
        return _sized(sheet.number(row, cell, what, signed), unit), unit
    text = fold(cell)
    if clock := _CLOCK.fullmatch(text):
        first, second, third = (float((part or "0").replace(",", ".")) for part in clock.groups())
        short = unit.time in ("min", "s") and not unit.long_clock
        minutes = first + second / 60 if short and not clock[3] else 60 * first + second + third / 60
        return minutes, unit._replace(time="min", rate=False)
    parts = [(number, unit_of(word.strip())) for number, word in _PART.findall(text)]
    if not parts or _PART.sub("", text) or not all(own and own.time for _, own in parts):
        return sheet.number(row, cell, what, signed), unit
    amounts = [(_sized(sheet.number(row, number, what, signed), own), own) for number, own in parts if own]
    value, own = amounts[0]
    if len(amounts) > 1:
        value, own = sum(value * SECONDS[own.time or "s"] for value, own in amounts) / 60, Unit("min")
    return value, within(own, unit)


def _sized(value: float, unit: Unit) -> float:
    return value if unit.size == 1 else tidy(value * unit.size)


def within(own: Unit, column: Unit) -> Unit:
    """A cell's ``own`` unit is for as many pieces as its ``column``'s, unless it says otherwise."""
    return (
        own
        if own.pieces or own.lot
        else own._replace(pieces=column.pieces, lot=column.lot, per_unknown=own.per_unknown or column.per_unknown)
    )


def clock_parts(cell: str) -> list[float]:
    """The two or three numbers of a cell like 0:45, and else none."""
    clock = ":" in cell and _CLOCK.fullmatch(fold(cell))
    return [float(part.replace(",", ".")) for part in clock.groups() if part] if clock else []


def given_time(given: object, what: str) -> Amount:
    """An option such as 30 or "30s"."""
    if not isinstance(given, str):
        return Amount(real(given, what))
    value, word = _split(given, what)
    if word and word not in TIME_UNITS:
        raise InputError(f"{what} must look like 30 or 30s, with s, min or h, not {shown(given)}")
    return Amount(real(value, what), TIME_UNITS.get(word))


def given_speed(given: object) -> tuple[float, bool]:
    """An option such as 2 or "1.2m/s": its value, and whether that is in metres a second."""
    if not isinstance(given, str):
        return real(given, "the speed", positive=True), False
    value, word = _split(given, "the speed")
    length, _, time = word.partition("/")
    metres, seconds = METRES.get(length_unit(length) or ""), SECONDS.get(TIME_UNITS.get(time.strip(), ""))
    if word and not (metres and seconds):
        raise InputError(f"the speed must look like 2, 1.2m/s or 70m/min, not {shown(given)}")
    return real(value, "the speed", positive=True) * (metres or 1) / (seconds or 1), bool(word)


def _split(text: str, what: str) -> tuple[float, str]:
    match = _NUMBER_FIRST.fullmatch(fold(text))
    if not match:
        raise InputError(f"{what} must be a number, perhaps with a unit, not {shown(text)}")
    return float(match[1].replace(",", ".")), match[2]


@lru_cache(maxsize=16384)
def _converted(value: float, unit: str, other: str) -> float:
    return tidy(value * SECONDS[unit] / SECONDS[other])


class TimeBase:
    """Gathers the units that occur, and then converts to the shop's. Times without one count in the ``given`` unit."""

    def __init__(self, given: str | None, start: datetime | None) -> None:
        self.given, self.unit, self.start = given, given, start
        self._units: dict[str, str] = {}  # each with a place where it stands
        self._bare = self._lenient = ""
        self.working_days = False

    def see(self, unit: str | None, place: str, lenient: bool = False) -> None:
        """A ``lenient`` time without a unit takes that of the others, if they have only one."""
        if unit := unit or self.given:
            self._units.setdefault(unit, place)
        elif lenient:
            self._lenient = self._lenient or place
        else:
            self._bare = self._bare or place

    def see_lead_time(self, unit: str | None, place: str) -> None:
        """With a calendar, a day of it is no fixed number of hours."""
        if unit == "d" and self.start:
            self.working_days = True
        else:
            self.see(unit, place, lenient=True)

    def settle(self, need: str) -> None:
        """If the shop must have a unit, ``need`` says why."""
        units = self._units
        unitless = self._bare or (self._lenient if len(units) != 1 else "")
        if unitless and (units or need):
            reason = next((f"{place} is in {unit}" for unit, place in units.items()), need)
            raise InputError(f"{unitless} has no unit of time, but {reason}; name it with --time-unit s, min or h")
        self.unit = "min" if len(units) > 1 else next(iter(units), self.given or ("min" if self.working_days else None))
        if len(units) > 1:
            note("read", f"times in {' and '.join(units)} became minutes")
        elif self.unit:
            note("read", f"times are in {self.unit}")
        if self._lenient and units:
            text = f"{self._lenient} has no unit, and was taken to be in {self.unit} too"
            note("assumed", text, matters=True, topic="times without a unit")
        if "d" in units and (len(units) > 1 or need):
            note("assumed", f"a day in {units['d']} was counted as 24 hours of work", True, "days of 24 hours")

    def __call__(self, amount: Amount) -> float:
        unit = amount.unit or self.given or self.unit
        return amount.value if unit == self.unit else _converted(amount.value, unit, self.unit)

    @property
    def seconds(self) -> int:
        """In the shop's unit, which it must have."""
        return SECONDS[self.unit or ""]
