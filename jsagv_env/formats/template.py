"""A filled workbook for a planner to start from."""

from datetime import date, datetime, time, timedelta
from typing import Any

from .files import PathLike, expect_suffix
from .xlsx_writer import write_workbook


def template_start(today: date) -> datetime:
    """The next Monday's first shift."""
    return datetime.combine(today + timedelta(days=7 - today.weekday()), time(6))


def write_template(path: PathLike, start: datetime) -> None:
    """Its due dates follow the ``start``."""
    expect_suffix(path, (".xlsx",))
    day, stations = start.date(), ["Goods In", "Saw", "Lathe", "Mill A", "Mill B", "Drill", "Goods Out"]
    xs, ys = [0, 20, 40, 60, 60, 30, 0], [0, 0, 20, 0, 40, 40, 40]
    sheets: dict[str, list[tuple[Any, ...]]] = {
        "Orders": [
            ("Order", "Part", "Quantity", "Release date", "Due date", "Penalty"),
            ("WO-1", "Flange", 40, None, day, 1),
            ("WO-2", "Shaft", 60, None, day + timedelta(days=1), 1),
            ("WO-3", "Bracket", 30, None, start + timedelta(hours=3), 5),
            ("WO-4", "Flange", 80, start + timedelta(hours=2), day + timedelta(days=1), 1),
            ("WO-5", "Shaft", 25, None, day, 2),
        ],
        "Routings": [
            ("Part", "Step", "Machine", "Set-up (min)", "Run (min/pc)"),
            ("Flange", 10, "Saw", 5, 0.5),
            ("Flange", 20, "Lathe", 15, 1.5),
            ("Flange", 30, "Drill", 4, 0.25),
            ("Shaft", 10, "Saw", 5, 0.4),
            ("Shaft", 20, "Lathe", 20, 2),
            ("Shaft", 30, "Mill A / Mill B", 10, 1),
            ("Bracket", 10, "Mill A", 12, 1.5),
            ("Bracket", 10, "Mill B", 12, 2),
            ("Bracket", 20, "Drill", 4, 0.5),
        ],
        "Machines": [("Machine", "Count"), ("Lathe", 2)],
        "Changeovers": [
            ("Machine", "From", "To", "Time (min)"),
            ("Lathe", "Shaft", "Flange", 25),
            ("Lathe", None, None, 10),
        ],
        "Floor": [("Station", "X (m)", "Y (m)"), *zip(stations, xs, ys, strict=True)],
    }
    write_workbook(path, sheets)
