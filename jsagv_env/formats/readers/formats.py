"""Tells a file's format from its content, and hands it to the reader for that."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...problem.instance import Instance
from ..files import read_bytes
from .classic import numeric_rows, read_classic
from .delimited import read_delimited
from .floor import looks_like_chart, read_chart, read_tracks
from .headings import Columns, find_heading, has_heading, missing_heading, parse_columns
from .json_text import parse_json
from .parts import FloorPlan, ReadOptions, Routing
from .routing import read_routing, routes_without_heading
from .table import Table, is_number
from .text import decode
from .workbook import read_workbook

_TAILLARD = re.compile(r"[0-9][ \t,;\n]{0,99}\n ?machines:?[ \t,;]{0,999}\n[ \t\n]{0,99}[0-9]", re.IGNORECASE)


class _Content(NamedTuple):
    instance: Instance | None
    tables: list[Table]
    text: str = ""


def read_jobs(path: Path, options: ReadOptions, with_floor: bool) -> Instance | tuple[Routing, FloorPlan | None]:
    """A whole instance, or the jobs and any floor that their workbook holds."""
    chosen = parse_columns(options.columns)
    instance, tables, text = _open(path, options, chosen)
    if instance:
        return instance
    if text and (options.format or _TAILLARD.search(text[:2_000_000])):
        return read_classic(numeric_rows(text), options, "taillard")
    headings = [(table, find_heading(table, chosen) or routes_without_heading(table)) for table in tables]
    routings = [(table, heading) for table, heading in headings if heading and heading.kind != "tracks"]
    if routings:
        table, heading = _only(routings, "a routing")
        others = [other for other in tables if other is not table]
        return read_routing(table, heading), _floor_among(others, chosen) if with_floor else None
    if any(heading for _, heading in headings):
        raise InputError("this is a track list; give it as --layout, beside a file of jobs")
    if text and (path.suffix.lower() == ".fjs" or not _has_words(tables[0])):
        numbers = numeric_rows(text)
        if numbers.rows:
            return read_classic(numbers, options, "flexible" if path.suffix.lower() == ".fjs" else None)
    raise missing_heading(tables[0], chosen)


def read_floor(path: Path, options: ReadOptions) -> FloorPlan:
    chosen = parse_columns(options.columns)
    shop, tables, _ = _open(path, options, chosen)
    if shop:
        tracks = None if shop.tracks is None else list(shop.tracks)
        distances = None if tracks is not None else shop.distances
        return FloorPlan(list(shop.stations), distances, tracks, None, shop.positions, shop.source, shop.sink)
    return _floor_among(tables, chosen) or read_chart(tables[0])


def _open(path: Path, options: ReadOptions, chosen: Columns) -> _Content:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this workbook is in the old .xls format or has a password; save it as a plain .xlsx")
    if data.startswith(b"PK\x03\x04"):
        content = _Content(None, read_workbook(data))
    else:
        text = decode(data, options.encoding)
        if text.lstrip().startswith("{") or path.suffix.lower() == ".json":
            fields = parse_json(text)
            return _Content(
                Instance.from_dict({"name": path.stem} | fields if isinstance(fields, dict) else fields), []
            )
        content = _Content(None, [read_delimited(text, lambda table: has_heading(table, chosen))], text)
    if not any(table.rows for table in content.tables):
        raise InputError("the file is empty")
    return content


def _has_words(table: Table) -> bool:
    """In most of its rows, as a routing has and the classic formats have not."""
    words = [
        any(not is_number(part) for cell in row.cells[:20] for part in cell.split()[:20]) for row in table.rows[-20:]
    ]
    return 3 * sum(words) > 2 * len(words)


def _floor_among(tables: list[Table], chosen: Columns) -> FloorPlan | None:
    headings = [(table, find_heading(table, chosen)) for table in tables]
    floors = [(t, heading) for t, heading in headings if (heading.kind == "tracks" if heading else looks_like_chart(t))]
    if not floors:
        return None
    table, heading = _only(floors, "a floor")
    return read_tracks(table, heading) if heading else read_chart(table)


def _only(found: list[tuple[Table, Any]], what: str) -> tuple[Table, Any]:
    if len(found) > 1:
        sheets = " and ".join(table.sheet for table, _ in found[:3])
        raise InputError(f"the sheets {sheets} each hold {what}; hide or remove all but one")
    return found[0]
