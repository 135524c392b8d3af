"""A table that is written as JSON: a list of flat objects, one for each row."""

from typing import Any

from ....problem.errors import listed
from ...account import note
from .sheet import Sheet, Stored


def json_sheet(data: Any) -> Sheet | None:
    """From such a list, or from an object that holds just one. ``None`` for any other JSON."""
    holder = data if isinstance(data, dict) else {"": data}
    tables = [key for key, value in holder.items() if _is_table(value)]
    if len(tables) != 1 or holder.keys() & {"format", "stations", "tracks"}:
        return None
    rows = holder[tables[0]]
    heading = list(dict.fromkeys(key for row in rows for key in row))
    if others := [key for key in holder if key != tables[0]]:
        nested = any(isinstance(holder[key], list | dict) for key in others)
        note("left out", f"the fields {listed(others)}, beside the table", matters=nested)
    return Sheet(
        [(0, heading), *((n, [_text(row.get(key)) for key in heading]) for n, row in enumerate(rows, 1))], "\t"
    )


def _is_table(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(
        isinstance(row, dict) and not any(isinstance(cell, list | dict) for cell in row.values()) for row in value
    )


def _text(value: Any) -> str:
    return Stored(repr(value)) if type(value) in (int, float) else "" if value is None else str(value)
