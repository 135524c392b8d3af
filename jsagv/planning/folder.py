"""A plan's folder, and the format ``jsagv-plan/1``: what a replan needs beyond the shop and the schedule."""

from pathlib import Path
from typing import NamedTuple

from jsagv_env import InputError, Instance, Schedule, load_instance, load_schedule, save_instance, save_schedule
from jsagv_env.formats.dispatch import write_dispatch
from jsagv_env.formats.files import about, write_json
from jsagv_env.formats.json_text import read_json
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.readers import Catalogue, JobLabel
from jsagv_env.problem.errors import label, real
from jsagv_env.problem.json_fields import expect_format, record
from jsagv_env.problem.measures import objective_number

FORMAT = "jsagv-plan/1"
PAGE, DISPATCH, SHOP, SCHEDULE, FACTS = FILES = (
    "plan.html",
    "dispatch.xlsx",
    "shop.json",
    "schedule.json",
    "plan.json",
)


class Stored(NamedTuple):
    shop: Instance
    schedule: Schedule
    objective: str
    now: float | None
    labels: dict[str, JobLabel]
    catalogue: Catalogue


def usual_objective(shop: Instance) -> str:
    return "tardiness" if shop.has_due_dates else "makespan"


def write_folder(folder: Path, view: PlanView, objective: str, catalogue: Catalogue, summary: list[str]) -> None:
    from jsagv_env.drawing.page import write_page

    save_instance(view.shop, folder / SHOP)
    save_schedule(view.shop, view.schedule, folder / SCHEDULE)
    facts = {"format": FORMAT, "objective": objective, "now": view.now, "labels": dict(view.labels)}
    write_json(folder / FACTS, facts | {name: dict(part) for name, part in catalogue._asdict().items()})
    write_dispatch(view, folder / DISPATCH)
    write_page(view, folder / PAGE, summary)


def read_folder(folder: Path) -> Stored:
    """A shop and a schedule alone will do."""
    for name in (SHOP, SCHEDULE):
        if not (folder / name).is_file():
            raise InputError(f"{folder} is no folder that 'jsagv plan' wrote: it has no {name}")
    shop, schedule = load_instance(folder / SHOP), load_schedule(folder / SCHEDULE)
    if not (folder / FACTS).exists():
        return Stored(shop, schedule, usual_objective(shop), None, {}, Catalogue())
    with about(folder / FACTS):
        facts = read_json(folder / FACTS)
        expect_format(facts, FORMAT)
        record(facts, "the plan", ("format", "objective", "now", "labels", *Catalogue._fields), ())
        objective_number(facts["objective"])
        try:
            steps = {job.name: len(job.operations) for job in shop.jobs}
            labels = {
                name: JobLabel(
                    part and label(part, "a part"), count and real(count, "a quantity"), tuple(map(str, names))
                )
                for name, (part, count, names) in facts["labels"].items()
                if len(names) in (0, steps.get(name))
            }
            groups = {name: [label(each, "a machine") for each in group] for name, group in facts["groups"].items()}
            catalogue = Catalogue(facts["routings"], groups)
            catalogue.routes(shop.time_unit)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"its labels or routings are damaged: {error}") from None
        return Stored(shop, schedule, facts["objective"], facts["now"] and real(facts["now"], "now"), labels, catalogue)
