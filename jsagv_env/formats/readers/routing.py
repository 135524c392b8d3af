"""Routing sheets: a row for each operation, or a row for each job."""

import re
from dataclasses import dataclass, field
from typing import Any

from ...problem import limits
from ...problem.errors import InputError, shown
from ...problem.instance import Job, Operation
from .headings import Heading
from .parts import Routing
from .table import Row, Table, fold, is_number

_STOP = re.compile(r"[(（]([^()（）]*)[)）]")
_BETWEEN_STOPS = " ,;，；、->→–—|/"
_JOB_VALUES = {"release": "the release", "due": "the due date", "weight": "the weight"}


@dataclass
class _Draft:
    name: str
    steps: dict[float, tuple[Row, Operation]] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)


def read_routing(table: Table, heading: Heading) -> Routing:
    reader = _Reader(table, heading)
    read_row = reader.operation if heading.kind == "operations" else reader.route
    for row in heading.body:
        if any(row.at(column) for column in heading.columns.values()) or heading.kind == "routes":
            read_row(row)
    if not reader.jobs:
        raise table.error(heading.row, "there are no jobs below this heading")
    jobs = [
        Job(draft.name, [draft.steps[step][1] for step in sorted(draft.steps)], **draft.values)
        for draft in reader.jobs.values()
    ]
    return Routing(jobs, first_use=reader.first_use)


def routes_without_heading(table: Table) -> Heading | None:
    """Rows like ``Flange, Saw(12) Lathe(25.5)`` explain themselves, whatever stands above them."""
    for position, row in enumerate(table.rows[:3]):
        stop = _STOP.search(row.at(1))
        if stop and is_number(stop[1].strip()):
            return Heading("routes", Row(row.number, ["job", "route"]), table.rows[position:], {"job": 0, "route": 1})
    return None


class _Reader:
    def __init__(self, table: Table, heading: Heading) -> None:
        self.table, self.heading, self.columns = table, heading, dict(heading.columns)
        self.jobs: dict[str, _Draft] = {}
        self.machines: dict[str, str] = {}
        self.first_use: dict[str, str] = {}
        self.count, self.last_step = 0, 0.0
        self.last_job: _Draft | None = None
        # A column "Operation" may hold descriptions.
        if "step" in self.columns and not any(_step_number(row.at(self.columns["step"])) for row in heading.body):
            del self.columns["step"]

    def operation(self, row: Row) -> None:
        table, columns = self.table, self.columns
        table.expect_no_spill(row, is_number(row.at(len(self.heading.row.cells))))
        step = float(self.count)
        if "step" in columns:
            cell = row.at(columns["step"])
            step = table.number(row, _step_number(cell) or cell, "the step")
        # An empty job cell is what a merged cell leaves behind, if the steps go on.
        goes_on = self.last_job is not None and step > self.last_step and not row.at(columns["job"])
        job = self.last_job if self.last_job and goes_on else self._job(row)
        if step in job.steps:
            raise table.error(
                row, f"job {job.name} has step {step:g} twice; it is also in row {job.steps[step][0].number}"
            )
        self._add(job, step, row, row.at(columns["machine"]), row.at(columns["duration"]))
        self._job_values(job, row)
        self.last_job, self.last_step = job, step

    def route(self, row: Row) -> None:
        table, job, first = self.table, self._job(row), self.columns["route"]
        if job.steps:
            raise table.error(
                row, f"job {job.name} already has a route, in row {next(iter(job.steps.values()))[0].number}"
            )
        # A route may spill into further cells that have no heading of their own.
        last = first + 1
        while last < len(row.cells) and not self.heading.row.at(last):
            last += 1
        text = (table.delimiter or " ").join(row.cells[first:last]).replace("\t", " ")
        position = 0
        for stop in _STOP.finditer(text):
            machine = text[position : stop.start()].strip()
            machine = machine.lstrip(_BETWEEN_STOPS) if position else machine
            if not is_number(stop[1].strip()) and _STOP.match(text[stop.end() : stop.end() + 40].lstrip()):
                continue  # part of a name, as in "Lathe (old)(12)"
            self._add(job, self.count, row, machine, stop[1].strip())
            position = stop.end()
        if not position or text[position:].strip(_BETWEEN_STOPS):
            raise table.error(
                row, f"a route must look like Saw(12) Lathe(25.5), but has {shown(text[position:].strip())}"
            )
        self._job_values(job, row)

    def _job(self, row: Row) -> _Draft:
        name = row.at(self.columns["job"])
        if not name:
            raise self.table.error(row, "the job is empty")
        job = self.jobs.setdefault(fold(name), _Draft(str(name)))
        limits.at_most(len(self.jobs), limits.JOBS, "jobs")
        return job

    def _add(self, job: _Draft, step: float, row: Row, machine: str, duration: str) -> None:
        if not machine:
            raise self.table.error(row, f"the machine of job {job.name} is empty")
        machine = self.machines.setdefault(fold(machine), str(machine))
        if machine not in self.first_use:
            self.first_use[machine] = self.table.place(row)
        job.steps[step] = row, Operation(machine, self.table.number(row, duration, "the duration"))
        self.count += 1
        limits.at_most(self.count, limits.OPERATIONS, "operations")
        limits.at_most(len(self.machines), limits.STATIONS, "stations")

    def _job_values(self, job: _Draft, row: Row) -> None:
        for role, what in _JOB_VALUES.items():
            if cell := row.at(self.columns.get(role)):
                try:
                    value = self.table.number(row, cell, what)
                except InputError as error:
                    raise InputError(f"{error}; --columns {role}= leaves that column out") from None
                if job.values.setdefault(role, value) != value:
                    raise self.table.error(
                        row, f"{what} of job {job.name} is {value:g} here and {job.values[role]:g} above"
                    )


def _step_number(cell: str) -> str | None:
    """The 10 of "10", "Op 10" or "工序10"."""
    match = re.fullmatch(r"(?:op|o|step|s|工序|第)?[ .#-]*([0-9]+)(?:道|步)?", fold(cell))
    return cell if is_number(cell) else match[1] if match else None
