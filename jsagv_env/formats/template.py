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
    day, stations = start.date(), ["Goods In", "Saw", "Lathe", "Mill A", "Mill B", "Drill", "Painter", "Goods Out"]
    xs, ys = [0, 20, 40, 60, 60, 30, 10, 0], [0, 0, 20, 0, 40, 40, 50, 40]
    tomorrow, later = day + timedelta(days=1), day + timedelta(days=3)
    order = "Order", "Part", "Quantity", "Release date", "Due date", "Priority", "Penalty"
    progress = "Status", "Current step", "Completed quantity", "Current machine", "Needs", "Hold", "Material available"
    tooling = "Uses", "Set-up by", "Pieces per load"
    sheets: dict[str, list[tuple[Any, ...]]] = {
        "Settings": [
            ("Option", "Value", "Note"),
            ("start", start, "When the plan begins"),
            ("shifts", "Mon-Fri 06:00-14:00", "For the machines that have none of their own"),
            ("agvs", 2, "How many vehicles there are"),
            ("speed", "1 m/s", "Loaded or empty"),
            ("load time", "30 s", "At each pick-up"),
            ("unload time", "30 s", "At each delivery"),
            ("battery", None, "How long a vehicle drives on one charge, as in 4 h"),
            ("charge time", None, "From empty to full, as in 1 h"),
            ("reserve", None, "What a battery must keep, as in 20%"),
            ("least charge", None, "The shortest charge that does not fill it, as in 15 min"),
            ("accept", None, "A warning that you have settled; add a row for each"),
        ],
        "Orders": [
            (*order, *progress),
            ("WO-1", "Flange", 40, None, day, "normal", 1, "In process", 20, 15, "Lathe 2"),
            ("WO-2", "Shaft", 60, None, tomorrow, "low", 1, "Released"),
            ("WO-3", "Bracket", 30, None, start + timedelta(hours=7), "high", 5, "Released"),
            ("WO-4", "Flange", 80, start + timedelta(hours=2), tomorrow, "normal", 1, "Released"),
            ("WO-5", "Shaft", 25, None, tomorrow, "normal", 2, "Released", *[None] * 5, start + timedelta(hours=3)),
            ("WO-6", "Pump", 25, None, later, "normal", 1, "Planned", None, None, None, "WO-1, WO-5"),
            ("WO-7", "Bracket", 10, None, later, "normal", 1, "Released", None, None, None, None, "x"),
            ("WO-8", "Shaft", 20, None, day, "normal", 1, "Closed"),
        ],
        "Routings": [
            ("Part", "Step", "Description", "Machine", "Set-up (min)", "Run (min/pc)", "Lead time (h)", *tooling),
            ("Flange", 10, "Cut to length", "Saw", 5, 0.5),
            ("Flange", 20, "Turn", "Lathe", 15, 1.5, None, None, "Setter", 40),
            ("Flange", 30, "Drill", "Drill", 4, 0.25),
            ("Shaft", 10, "Cut to length", "Saw", 5, 0.4),
            ("Shaft", 20, "Turn", "Lathe", 20, 2, None, None, "Setter"),
            ("Shaft", 30, "Mill the keyway", "Mills", 10, 1, None, "Vice"),
            ("Bracket", 10, "Mill", "Mill A", 12, 1.5),
            ("Bracket", 10, "Mill", "Mill B", 12, 2),
            ("Bracket", 20, "Drill", "Drill", 4, 0.5),
            ("Pump", 10, "Drill and assemble", "Drill", 10, 3),
            ("Pump", 20, "Paint and dry", "Painter", None, None, 4),
        ],
        "Machines": [
            ("Machine", "Count", "Shifts", "Buffer", "Group", "Efficiency"),
            ("Lathe", 2, "Mon-Fri 06:00-14:00,14:00-22:00"),
            ("Drill", 1, None, 3),
            ("Mill A", 1, None, None, "Mills"),
            ("Mill B", 1, None, None, "Mills", "100%"),
        ],
        "Resources": [("Resource", "Count"), ("Setter", 1), ("Vice", 1)],
        "Downtimes": [
            ("Machine", "From", "To", "Reason"),
            ("Mill A", start + timedelta(days=1), start + timedelta(days=1, hours=3), "Service"),
        ],
        "Overtime": [("Machine", "From", "To"), ("Drill", start + timedelta(hours=8), start + timedelta(hours=10))],
        "Pins": [("Order", "Step", "Machine", "Start")],
        "Holidays": [("Date", "Last date", "Name"), (day + timedelta(days=2), None, "Works outing")],
        "Changeovers": [
            ("Machine", "From", "To", "Time (min)"),
            ("Lathe", "Shaft", "Flange", 25),
            ("Lathe", None, None, 10),
        ],
        "Floor": [("Station", "X (m)", "Y (m)"), *zip(stations, xs, ys, strict=True)],
    }
    write_workbook(path, sheets)
