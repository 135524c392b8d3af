"""A plan's folder, and the format ``jsagv-plan``: what a replan needs beyond the shop and the schedule."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jsagv_baselines.plans.goal import expect_feasible
from jsagv_env import InputError, Instance, Job, Schedule, load_instance, load_schedule, save_instance, save_schedule
from jsagv_env.formats.account import listening, recording
from jsagv_env.formats.dispatch import write_dispatch
from jsagv_env.formats.files import about, uninterrupted, write_json
from jsagv_env.formats.folders import replacing_folder
from jsagv_env.formats.json_text import read_json
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.readers import Catalogue, JobLabel
from jsagv_env.problem.errors import label, real
from jsagv_env.problem.json_fields import expect_format, record
from jsagv_env.problem.schedules.measures import objective_number

from .stored_decisions import decisions_to_dict, with_stored_decisions
from .why import earliest_ends

FORMATS = "jsagv-plan/1", "jsagv-plan/2", "jsagv-plan/3"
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
    warnings: Sequence[str] = ()

    def view(self) -> PlanView:
        return PlanView(self.shop, self.schedule, self.labels, self.now, warnings=self.warnings)


def usual_objective(shop: Instance) -> str:
    return "tardiness" if shop.has_due_dates else "makespan"


def write_folder(
    out: Path, overwrite: bool, view: PlanView, objective: str, catalogue: Catalogue, summary: list[str]
) -> None:
    with uninterrupted(), replacing_folder(out, overwrite, last=FACTS) as folder:
        _write_files(folder, view, objective, catalogue, summary)


def _write_files(folder: Path, view: PlanView, objective: str, catalogue: Catalogue, summary: list[str]) -> None:
    from jsagv_env.drawing.page import write_page

    save_instance(view.shop, folder / SHOP)
    save_schedule(view.shop, view.schedule, folder / SCHEDULE)
    facts: dict[str, Any] = {
        "format": FORMATS[-1],
        "warnings": view.warnings,
        "objective": objective,
        "now": view.now,
        "labels": dict(view.labels),
    }
    facts["details"] = {
        name: (own.descriptions, own.setups) for name, own in view.labels.items() if own.descriptions or own.setups
    }
    decisions = decisions_to_dict(view.shop, view.schedule)
    write_json(folder / FACTS, facts | catalogue._asdict() | {"decisions": decisions})
    write_dispatch(view, folder / DISPATCH)
    write_page(view, folder / PAGE, summary, earliest=earliest_ends(view.shop))


def read_folder(folder: Path) -> Stored:
    for name in (SHOP, SCHEDULE, FACTS):
        if not (folder / name).is_file():
            raise InputError(f"{folder} is not a complete plan: it has no {name}")
    with listening(lambda notes: None):  # the user has seen the account of this shop
        shop, schedule = load_instance(folder / SHOP), load_schedule(folder / SCHEDULE)
    expect_feasible(shop, schedule, str(folder / SCHEDULE))
    with about(folder / FACTS):
        facts = read_json(folder / FACTS)
        expect_format(facts, *FORMATS)
        record(
            facts,
            "the plan",
            ("format", "objective", "now", "labels", "routings", "groups"),
            ("warnings", "details", "decisions", *Catalogue._fields),
        )
        objective_number(facts["objective"])
        try:
            jobs = {job.name: job for job in shop.jobs}
            labels = {
                name: _label(jobs[name], *fields, *facts.get("details", {}).get(name, ()))
                for name, fields in facts["labels"].items()
                if name in jobs
            }
            groups = {name: [label(each, "a machine") for each in group] for name, group in facts["groups"].items()}
            priorities = [(float(number), min(20.0, float(level))) for number, level in facts.get("priorities", ())]
            warnings = list(map(str, facts.get("warnings", ())))
            accepted, per_load = list(map(str, facts.get("accepted", ()))), dict(facts.get("per_load", {}))
            catalogue = Catalogue(
                facts["routings"], groups, priorities, accepted, per_load, bool(facts.get("shares_setups"))
            )
            with recording():
                catalogue.routes(shop.time_unit)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"its labels or routings are damaged: {error}") from None
        try:
            schedule = with_stored_decisions(shop, schedule, facts.get("decisions"))
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"its decisions are damaged: {error}") from None
        return Stored(
            shop, schedule, facts["objective"], facts["now"] and real(facts["now"], "now"), labels, catalogue, warnings
        )


def _label(job: Job, part: Any, count: Any, steps: Any, descriptions: Any = (), setups: Any = ()) -> JobLabel:
    """What does not fit the job any more, after an edit of the shop, is left out."""
    names, texts = (tuple(map(str, each)) if len(each) == len(job.operations) else () for each in (steps, descriptions))
    fits = list(map(len, setups)) == [len(step.options) for step in job.operations]
    times = tuple(tuple(real(time, "a set-up") for time in own) for own in setups) if fits else ()
    return JobLabel(part and label(part, "a part"), count and real(count, "a quantity"), names, texts, times)
