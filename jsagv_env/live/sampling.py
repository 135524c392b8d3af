"""A stream's first jobs as those of an ordinary shop."""

from itertools import groupby
from typing import Any

from ..problem.shop.jobs import Choice, Job, Operation
from ..timing import in_ticks, luck_of_seed
from .loop.arrivals import draw_job
from .loop.tables import ARRIVAL_TIMER
from .playing import Play, Setting
from .rules import LiveRules


def first_jobs(stream: Any, seed: int, count: int) -> list[Job]:
    """They are drawn by the loop's own hook, so a run meets the very same ones."""
    play = Play(Setting(stream.replace(warm_up=0, jobs=count, max_jobs=count)), [LiveRules()])
    play.begin(luck_of_seed(seed))
    tables, shop, jobs = play.tables, stream.template, []
    times, room = in_ticks(play.packed.shop).grid.times, tables.shop["visits_a_slot"].item()
    for slot in range(count):
        tables.clock["now"] = tables.timers["time"][len(tables.timers) // 2 + ARRIVAL_TIMER]
        pattern = int(play.ask(draw_job()))
        release, due, weight, family = tables.jobs[["release", "due", "weight", "family"]][slot].item()
        own = {"name": f"J{slot + 1}", "release": times(release), "due": due}
        if stream.shop:
            jobs.append(shop.jobs[pattern]._replace(family=shop.jobs[pattern].kind, **own))
            continue
        visits = tables.visits[slot * room : (slot + 1) * room]
        rows = visits[visits["operations_left"] > 0][["operation", "station", "duration"]].tolist()
        route = [
            Choice([Operation(shop.stations[station], times(duration)) for _, station, duration in options])
            for _, options in groupby(rows, key=lambda row: row[0])
        ]
        uses = [shop.jobs[family].tooling(0).uses] * len(route)
        jobs.append(Job(operations=route, weight=weight, family=shop.jobs[family].kind, uses=uses, **own))
    return jobs
