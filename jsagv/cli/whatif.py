"""The command whatif."""

import json
from typing import Annotated

from typer import Option

from jsagv_env import Instance
from jsagv_env.formats.account import recording
from jsagv_env.formats.moments import shown_moment, shown_span
from jsagv_env.problem.json_fields import plain

from ..methods.solving import checked_conditions
from ..planning.folder import read_folder
from ..planning.whatif import UNCHANGED, UNCHANGED_RUNS, Row, usual_changes, what_if
from ..reporting.tables import Table
from . import options
from .console import progress, show
from .planning import Folder

_SECONDS = 3.0


def whatif(
    folder: Folder,
    changes: Annotated[
        list[str] | None,
        Option(
            "--try",
            metavar="CHANGE",
            help="agvs=N, copy=MACHINE or overtime=MACHINE=FROM..TO; a semicolon joins several. By default, a copy of "
            "each of the three busiest machines, and one more AGV.",
        ),
    ] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each run; by default 3.")] = None,
    seed: options.Seed = 0,
    as_json: Annotated[bool, Option("--json", help="Print a list in JSON.")] = False,
) -> None:
    """See what another machine, another AGV or overtime would gain."""
    stored = read_folder(folder)
    view = stored.view()
    c = checked_conditions(_SECONDS if time_limit is None else time_limit, seed, None, stored.objective, "cp-sat")
    with recording(), progress("planning") as advance:
        rows, spread = what_if(view, changes or usual_changes(view), c, advance)
    if as_json:
        print(json.dumps(list(map(_fields, rows)), indent=2))
        return
    show(_table(view.shop, rows))
    name, gap = stored.objective.replace("_", " "), shown_span(view.shop, spread)
    print(f"The {name} of the unchanged shop differs by {gap} in {UNCHANGED_RUNS} runs, so only a larger gain counts.")


def _fields(row: Row) -> dict[str, object]:
    _, tardiness, late_orders, makespan = row.outcome
    figures = {"tardiness": plain(tardiness), "late_orders": late_orders, "makespan": plain(makespan)}
    return {"change": row.change, **figures, "is_gain": row.is_gain}


def _table(shop: Instance, rows: list[Row]) -> Table:
    def verdict(row: Row) -> str:
        difference = rows[0].outcome.value - row.outcome.value
        if row.is_gain:
            return f"gains {shown_span(shop, difference)}"
        if difference < 0:
            return f"loses {shown_span(shop, -difference)}"
        return "" if row.change == UNCHANGED else "no gain"

    dated = ["tardiness", "late orders"] if shop.has_due_dates else []
    cells = [
        [
            row.change,
            *[shown_span(shop, row.outcome.tardiness), str(row.outcome.late_orders)][: len(dated)],
            shown_moment(shop, row.outcome.makespan, ending=True),
            verdict(row),
        ]
        for row in rows
    ]
    return Table("whatif", f"{shop.name}, with each change", ["change", *dated, "all is done", "verdict"], cells)
