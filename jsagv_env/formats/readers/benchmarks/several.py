"""Files with several instances."""

import re
from collections.abc import Sequence

from ....problem.errors import InputError, counted, listed, shown
from ...account import note
from ..cells.vocabulary import fold

# The OR-Library names each instance, and Taillard repeats a line of column names.
_OPENING = re.compile(r"(?im)^[ \t#]*(?:instance[ \t]+([^\s,;]+)[ \t,;]*$|(?:nb|number) of jobs\b)")


def pick_from(names: Sequence[str], pick: str | int | None) -> int:
    """The place of the one that is picked by its name, or by its number from 1."""
    wanted = fold(str(pick))
    if pick is None and len(names) == 1:
        return 0
    if pick is not None and wanted in (folded := list(map(fold, names))):
        place = folded.index(wanted)
    elif wanted.isdecimal() and len(wanted) < 9 and 0 < int(wanted) <= len(names):
        place = int(wanted) - 1
    else:
        lacking = "" if pick is None else f", but not {shown(pick)}"
        held = f"the file holds {counted(len(names), 'instance')}{lacking}"
        raise InputError(f"{held}; choose with --pick NAME or NUMBER from {listed(names, 200)}")
    note("read", f"instance {names[place]}, of {len(names)}")
    return place


def picked_text(text: str, pick: str | int | None) -> tuple[str, str | None] | None:
    """One instance's lines at their own numbers, and its name if it has one; ``None`` unless the file has several."""
    openings = list(_OPENING.finditer(text))
    openings = [each for each in openings if each[1]] or openings
    if len(openings) < 2:
        return None
    place = pick_from([each[1] or str(number) for number, each in enumerate(openings, 1)], pick)
    start, end = openings[place].start(), openings[place + 1].start() if place + 1 < len(openings) else len(text)
    return "\n" * text.count("\n", 0, start) + text[start:end], openings[place][1]
