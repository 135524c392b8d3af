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
_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]|【(.*)】")
_LONG_UNITS = "|".join(sorted((word for word in TIME_UNITS if len(word) > 2 and word.isascii()), key=len, reverse=True))
_SHORT_UNITS = "|".join(word for word in TIME_UNITS if word not in ("d", "時間", "日"))
# "time_min", "Setup in h", "Run min/pc", "时间/分钟", "EstSetHours"
_UNIT = rf"(?:{_SHORT_UNITS}|mm|cm|m|ft|米|kg|lbs?)(?: ?(?:/|per |pro |je |por )[^/]*)?"
_TRAILING = re.compile(rf"(?<=\w)(?:[ _/,]+(?:in |en )?({_UNIT})|({_LONG_UNITS}))\.?$")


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


class Habit(NamedTuple):
    columns: dict[str, int]  # by role
    harmless: list[int]


@lru_cache(maxsize=256)
def habit_of(headings: tuple[str, ...]) -> Habit:
    """That of the system which has written a table with these ``headings``, if one is known."""
    places = {bare(split_heading(name)[0]): column for column, name in enumerate(headings)}
    for habit in _data()["habits"]:
        if all(bare(name) in places for name in habit["sign"].split(",")):
            columns = {role: places[bare(name)] for role, name in habit["columns"].items() if bare(name) in places}
            return Habit(
                columns,
                [places[name] for name in map(bare, habit.get("harmless", "").split(",")) if name and name in places],
            )
    return Habit({}, [])


def yes_or_no(cell: str) -> bool | None:
    """A tick says yes, and an empty cell no."""
    if bare(cell) in words("yes") or cell.strip() in ("✓", "✔", "☑", "○", "√"):
        return True
    return False if not bare(cell) or bare(cell) in words("no") else None


@cache
def _tiers(role: str) -> list[frozenset[str]]:
    return [frozenset(map(bare, ",".join(tier.values()).split(","))) for tier in _data()["roles"][role]]


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """The name, and what may be its unit."""
    text = fold(heading[:80])
    if bare((parts := text.partition("/"))[0]) in words("inner_table") and parts[2]:
        text = parts[2]
    pieces, _, time = re.sub(r" (?:per|pro|je|por) ", "/", text).partition("/")
    if time.strip(". ") in TIME_UNITS and bare(pieces) in words("piece"):  # "Pcs/h"
        return "run rate", text
    if found := _BRACKETS.search(text):
        return text[: found.start()] + text[found.end() :], next(filter(None, found.groups()), "").strip()
    if found := _TRAILING.search(text):
        return text[: found.start()], found[1] or found[2]
    return text, text if text in TIME_UNITS or "/" in text else ""


@lru_cache(maxsize=16384)
def rank(heading: str, role: str) -> int | None:
    """How surely a heading names a role; 0 is the surest."""
    spellings = bare(split_heading(heading)[0]), bare(heading[:80])
    for tier, known in enumerate(_tiers(role)):
        for word in spellings:
            if word in known or word.removesuffix("s") in known:
                return 3 * tier
        for extra, kind in ((1, "identifier"), (2, "name")):
            for ending in words(kind) if (kind, role) != ("name", "step") and role not in _MEASURES else ():
                # "Part No.", and "Nº orden" or "Código de artículo"
                shorter = (
                    spellings[0].removesuffix(ending),
                    spellings[0].removeprefix(ending),
                    spellings[0].removeprefix(f"{ending}de"),
                )
                if known.intersection(shorter):
                    return 3 * tier + extra
    for ending in words("per_piece") if role == "run" else ():
        # "Machine time per piece"
        if (whole := spellings[0].removesuffix(ending)) != spellings[0] and rank(whole, "duration") is not None:
            return 1
    return None


def mentions(heading: str, kind: str) -> bool:
    return any(word in bare(heading[:80]) for word in words(kind))
