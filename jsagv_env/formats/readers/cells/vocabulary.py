"""What a heading says, by the words in ``headings.toml``."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib import resources
from typing import Any, NamedTuple

from ....problem.units import TIME_UNITS

# These have no "No.".
_MEASURES = ("duration", "run", "setup", "quantity", "count", "due", "release", "weight", "length", "date", "value")
# These are times. Under any other role, "Machine hours" or "Pieces per pallet" is not what its first word says.
_TIMED = (
    "duration",
    "run",
    "setup",
    "changeover",
    "lead_time",
    "release",
    "due",
    "material",
    "since",
    "until",
    "length",
)
_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]|【(.*)】")
_WORD_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_|(?<=[a-z]{2})\.(?=[a-z])")
PER = re.compile(r" ?(/|\bper\b|\bpro |\bje |\bpor |每) ?")
_OTHER_UNITS = "mm|cm|m|ft|米|kg|lbs?"


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().split())


@lru_cache(maxsize=4096)
def bare(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    text = fold(text).replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return re.sub(r"[\W_]", "", re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)))


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / "headings.toml").read_text("utf-8"))


def roles() -> list[str]:
    return list(_data()["roles"])


@cache
def words(kind: str) -> frozenset[str]:
    return frozenset(map(bare, _data()["words"][kind].split(",")))


@cache
def meanings(kind: str) -> dict[str, str]:
    """Of the words for a "status" or a "priority"."""
    return {bare(word): meaning for meaning, known in _data()[kind].items() for word in known.split(",")}


@cache
def time_words() -> dict[str, tuple[str, float]]:
    """Each with one of a shop's units of time, and how many of those it lasts."""
    scaled = {word: (each["unit"], each["size"]) for each in _data()["times"] for word in each["words"].split()}
    return {word: (unit, 1.0) for word, unit in TIME_UNITS.items()} | scaled


def unit_code(text: str) -> str:
    """What a system's code for a unit stands for; any other ``text`` as it is."""
    return _data()["unit_codes"].get(text, text)


class Habit(NamedTuple):
    columns: dict[str, int]  # by role
    harmless: list[int]
    units: dict[str, str]  # the codes that mean something else in this system


@lru_cache(maxsize=256)
def habit_of(headings: tuple[str, ...]) -> Habit:
    """That of the system which has written a table with these ``headings``, if one is known."""
    places = {bare(split_heading(_without_table(name))[0]): column for column, name in enumerate(headings)}
    places |= {bare(split_heading(name)[0]): column for column, name in enumerate(headings)}
    for habit in _data()["habits"]:
        if all(bare(name) in places for name in habit["sign"].split(",")):
            named = habit.get("columns", {})
            columns = {role: places[bare(name)] for role, name in named.items() if bare(name) in places}
            harmless = [
                places[name] for name in map(bare, habit.get("harmless", "").split(",")) if name and name in places
            ]
            return Habit(columns, harmless, habit.get("units", {}))
    return Habit({}, [], {})


def yes_or_no(cell: str) -> bool | None:
    """A tick says yes, and an empty cell no."""
    if bare(cell) in words("yes") or cell.strip() in ("✓", "✔", "☑", "○", "√"):
        return True
    return False if not bare(cell) or bare(cell) in words("no") else None


@cache
def _tiers(role: str) -> list[frozenset[str]]:
    return [frozenset(map(bare, ",".join(tier.values()).split(","))) for tier in _data()["roles"][role]]


def words_in(heading: str) -> str:
    """Folded, and with spaces between its words, whatever its style."""
    return fold(_WORD_BREAKS.sub(" ", heading[:80]))


class _Parts(NamedTuple):
    plain: str  # the heading without its brackets
    name: str  # and without the words of its unit
    unit: str


@lru_cache(maxsize=4096)
def _parts(heading: str) -> _Parts:
    if "{" in heading:  # a formula
        return _Parts(fold(heading), fold(heading), "")
    text, bracketed = words_in(heading), ""
    if bare((halves := text.partition("/"))[0]) in words("inner_table") and halves[2]:
        text = halves[2]
    if found := _BRACKETS.search(text):
        text, bracketed = text[: found.start()] + text[found.end() :], next(filter(None, found.groups()), "").strip()
    name, unit = _unit_in_words(text.strip())
    if unit.startswith("/") and not PER.search(bracketed):  # "Time per piece (min)"
        unit = bracketed + unit
    elif PER.match(bracketed) and "/" not in unit:  # "Minutes (per piece)"
        unit = f"{unit} {bracketed}".strip()
    elif bracketed and not (unit and bare(bracketed) in words("no_unit")):
        unit = bracketed
    return _Parts(text, name, unit)


def _unit_in_words(text: str) -> tuple[str, str]:
    head, per, amount = [*PER.split(text, maxsplit=1), "", ""][:3]
    first, last = (part.strip(". ").rpartition(" ")[2] for part in (head, amount))
    if bare(first) in words("piece") and last in time_words():  # "Pieces per machine hour"
        return "run rate", f"{first}/{last}"
    name, time = _without_unit(head)
    counted = bare(amount.lstrip("0123456789")) in words("piece") | words("lot")
    if amount and (time in time_words() or counted or per != "/"):
        return name, f"{time}/{amount}"
    return _without_unit(text)


def _without_unit(text: str) -> tuple[str, str]:
    """A unit's short form counts only at the end, and a long one such as "minutes" anywhere."""
    if text in time_words():
        return text, text
    if found := _unit_pattern().search(text):
        return text[: found.start()] + text[found.end() :], next(filter(None, found.groups()))
    return text, ""


@cache
def _unit_pattern() -> re.Pattern[str]:
    known = sorted(time_words(), key=len, reverse=True)
    short = "|".join(word for word in known if word not in ("d", "時間", "日"))
    long = "|".join(word for word in known if len(word) > 2 and word.isascii())
    plural = "|".join(word for word in known if len(word) > 2 and word.endswith(("s", "en")))
    return re.compile(rf"(?<=\w)(?:[ ./,]+(?:in |en )?({short}|{_OTHER_UNITS})|({long}))\.?$|\b({plural})\b")


def split_heading(heading: str) -> tuple[str, str]:
    """The name, and what may be its unit."""
    return _parts(heading)[1:]


def _without_table(heading: str) -> str:
    """Exports put a table's name before a column's, as in ``JobOper_OprSeq`` or ``op.duration``."""
    for mark in reversed(list(re.finditer(r"[_.:-](?=[^\W0-9])", heading[:80]))):
        prefix = re.split(r"[ .:-]+", words_in(heading[: mark.start()]))
        if all(word in words("table") or (len(word) == 1 and mark[0] == ".") for word in prefix):
            return heading[mark.end() :]
    return heading


@lru_cache(maxsize=16384)
def rank(heading: str, role: str) -> int | None:
    """How surely a heading names a role; 0 is the surest."""
    if (inner := _without_table(heading)) != heading and all(_rank(heading, other) is None for other in roles()):
        return _rank(inner, role)
    return _rank(heading, role)


@lru_cache(maxsize=16384)
def _rank(heading: str, role: str) -> int | None:
    plain, name, unit = _parts(heading)
    timed = name != plain.strip() and (unit.partition("/")[0] in time_words() or "/" in unit)
    stem = bare(plain if timed and role not in _TIMED else name)
    spellings = [stem, bare(plain), bare(heading[:80])]
    if timed and role in _TIMED and not unit.startswith("/"):  # "Machine hours" is a machine time
        spellings += [stem + ending for ending in ("time", "zeit", "szeit", "nzeit")]
    for tier, known in enumerate(_tiers(role)):
        if any(word in known or word.removesuffix("s") in known for word in spellings):
            return 3 * tier
        for extra, kind in ((1, "identifier"), (2, "name")):
            for ending in words(kind) if (kind, role) != ("name", "step") and role not in _MEASURES else ():
                # "Part No.", and "Nº orden" or "Código de artículo"
                if known & {stem.removesuffix(ending), stem.removeprefix(ending), stem.removeprefix(f"{ending}de")}:
                    return 3 * tier + extra
    for ending in words("per_piece") if role == "run" else ():
        # "Machine time each"
        if (whole := stem.removesuffix(ending)) != stem and _rank(whole, "duration") is not None:
            return 1
    first, _, rest = name.partition(" ")
    if role == "machine" and not unit and rest and first in words("qualifier"):
        return None if _rank(rest, role) is None else 3 * len(_tiers(role))
    return None


def mentions(heading: str, kind: str) -> bool:
    return any(word in bare(heading[:80]) for word in words(kind))


def names_a_machine(name: str) -> bool:
    """By a word of the trade, or as "M1" and "Machine 2" do."""
    stem = bare(re.sub(r"[0-9]+$|\b[a-z]$", "", words_in(name)))
    return mentions(name, "trade") or (stem != bare(name) and (stem in ("", "m") or rank(stem, "machine") is not None))
