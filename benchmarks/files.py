"""How reading and checking grow with size, and how soon a file past a limit is refused."""

import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import openpyxl

import jsagv
from jsagv_env import check, load_instance, save_instance

REFUSE = """
import sys, time
started = time.perf_counter()
from jsagv.cli import main
try:
    main(["solve", sys.argv[1], "--layout", "none"])
except SystemExit as stop:
    megabytes = int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) // 1024
    print(f"exit {stop.code} after {time.perf_counter() - started:.1f} s, {megabytes} MB (target: 2 s, 500 MB)")
"""


READ = """
import sys, time, openpyxl
from jsagv_env import inspect_instance
started = time.perf_counter()
inspect_instance(sys.argv[1], speed="1m/s", start="2026-03-06 06:00", shifts="Mon-Fri 06:00-22:00")
megabytes = int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) // 1024
print([time.perf_counter() - started, megabytes])
"""


def write_routing(stem: Path, jobs: int, steps: int) -> None:
    rows = [("job", "step", "machine", "duration")]
    rows += [
        (f"J{job}", step, f"M{(7 * job + step) % 25}", 1 + job * step % 50)
        for job in range(jobs)
        for step in range(steps)
    ]
    stem.with_suffix(".csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(stem.with_suffix(".xlsx"))


def seconds(work: Callable[..., object], *arguments: object, **options: object) -> float:
    started = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - started


def growth(folder: Path) -> None:
    times = []
    for jobs in (200, 200, 2000):
        write_routing(folder / "shop", jobs, 25)
        shop = load_instance(folder / "shop.csv", layout="none")
        save_instance(shop, folder / "shop.json")
        reading = {
            kind: seconds(load_instance, folder / f"shop.{kind}", layout="none") for kind in ("csv", "xlsx", "json")
        }
        times.append(reading | {"check": seconds(check, shop, jsagv.solve(shop, "JAT+EFR").schedule)})
    for kind, usual in times[1].items():
        print(f"{kind}: {usual:.2f} s for 5,000 operations, {times[2][kind] / usual:.1f} times that for 50,000")


def write_works(path: Path, orders: int) -> None:
    """Each order is for a part of its own, so that every operation is a row."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Orders")
    sheet.append(
        [
            "Order",
            "Part",
            "Qty",
            "Due",
            "Status",
            "Current step",
            "Completed quantity",
            "Needs",
            "Hold",
            "Material available",
            "Priority",
        ]
    )
    for order in range(orders):
        due, begun = date(2026, 3, 9) + timedelta(order % 90), order % 7 == 0
        progress = (
            "Released",
            10 + 20 * begun,
            int(begun),
            f"W{order - 1}" * (order % 7 == 3),
            "no",
            due - timedelta(30),
        )
        sheet.append([f"W{order}", f"P{order}", 2 + order % 40, due, *progress, ("low", "high")[order % 2]])
    sheet = book.create_sheet("Routings")
    sheet.append(["Part", "Step", "Machine", "Setup (min)", "Run (s)", "Description", "Lead time (h)"])
    for part, step in product(range(orders), range(25)):
        sheet.append(
            [
                f"P{part}",
                10 * step + 10,
                f"M{(7 * part + step) % 25}",
                step,
                1 + part * step % 50,
                f"Work {step}",
                2 if step == 9 else None,
            ]
        )
    tables = {
        "Machines": [
            ("Machine", "Shifts", "Buffer"),
            *((f"M{n}", f"Mon-Fri 06:00-{14 + n % 9}:00", 500) for n in range(25)),
        ],
        "Downtimes": [
            ("Machine", "From", "To"),
            *((f"M{n}", date(2026, 3, 1 + n), date(2026, 3, 2 + n)) for n in range(25)),
        ],
        "Holidays": [("Date",), *((date(2026, month, 1),) for month in range(1, 13))],
    }
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    sheet = book.create_sheet("Floor")
    for row in [("Station", "x", "y"), ("Stock", 0, 0), *((f"M{n}", n % 5, n // 5) for n in range(25))]:
        sheet.append(row)
    book.save(path)


def orders(folder: Path) -> None:
    figures = []
    for count in (200, 2000):
        write_works(folder / "works.xlsx", count)
        run = subprocess.run([sys.executable, "-c", READ, folder / "works.xlsx"], capture_output=True, check=True)
        figures.append(json.loads(run.stdout))
    (few, _), (many, megabytes) = figures
    print(f"2,000 orders: {many:.1f} s, {megabytes} MB, {many / few:.1f} times 200 (target: 6 s, 300 MB, 12)")


def refusals(folder: Path) -> None:
    write_routing(folder / "operations", 1001, 50)
    write_routing(folder / "rows", 2000, 100)
    texts = {
        "bytes.csv": "job,route\n" + "a,M(1)\n" * 3_000_000,
        "commas.csv": "," * 19_000_000,
        "route.csv": "job,route\n" + "".join(f"j{job},{'M(1) ' * 20_000}\n" for job in range(100)),
        "deep.json": "[" * 9_000_000,
        "lists.json": json.dumps({"jobs": [[]] * 4_000_000}),
        "jobs.txt": "3000 1\n" + "0 1\n" * 3000,
        "numbers.txt": "1000 10\n" + ("1 2 " * 4000 + "\n") * 1000,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 201_000_000)
    for path in sorted(folder.iterdir()):
        run = subprocess.run([sys.executable, "-c", REFUSE, path], capture_output=True, text=True)
        print(f"{path.name}: {run.stdout.strip()}: {run.stderr.strip().rpartition(path.name)[2][2:90]}")


if __name__ == "__main__":
    for measure in (growth, orders, refusals):
        with tempfile.TemporaryDirectory() as name:
            measure(Path(name))
