"""A plan's folder, and the format ``jsagv-plan``: what a replan needs beyond the shop and the schedule."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from jsagv_baselines.plans.goal import expect_feasible
from jsagv_env import InputError, Instance, Job, Schedule, load_instance, load_schedule, save_instance, save_schedule
from jsagv_env.formats.account import listening, recording
from jsagv_env.formats.dispatch import write_dispatch
from jsagv_env.formats.files import about, uninterrupted, write_json
from jsagv_env.formats.folders import replacing_folder
from jsagv_env.formats.handing_over import TABLES, write_tables
from jsagv_env.formats.json_text import read_json
from jsagv_env.formats.plan_view import Chance, Outlook, PlanView
from jsagv_env.formats.readers import Catalogue, JobLabel
from jsagv_env.problem.errors import label, real
from jsagv_env.problem.json_fields import expect_format, record
from jsagv_env.problem.schedules.measures import objective_number

from .chances.risk import VARY
from .stored_decisions import decisions_to_dict, with_stored_decisions
from .summary import Summary
from .why import earliest_ends

FORMATS = "jsagv-plan/1", "jsagv-plan/2", "jsagv-plan/3"
PAGE, DISPATCH, SHOP, SCHEDULE, FACTS = "plan.html", "dispatch.xlsx", "shop.json", "schedule.json", "plan.json"
FILES = PAGE, DISPATCH, SHOP, SCHEDULE, FACTS, *TABLES


class Stored(NamedTuple):
    shop: Instance
    schedule: Schedule
    objective: str
    now: float | None
    labels: dict[str, JobLabel]
    catalogue: Catalogue
    warnings: Sequence[str] = ()
    vary: float = VARY
    outlook: Outlook | None = None

    def view(self) -> PlanView:
        return PlanView(self.shop, self.schedule, self.labels, self.now, warnings=self.warnings, outlook=self.outlook)


def usual_objective(shop: Instance) -> str:
    return "tardiness" if shop.has_due_dates else "makespan"


def write_folder(
    out: Path, overwrite: bool, view: PlanView, objective: str, catalogue: Catalogue, summary: Summary, days: int | None
) -> None:
    """The lists end after so many ``days``."""
    with uninterrupted(), replacing_folder(out, overwrite, last=FACTS) as folder:
        _write_facts(folder, view, objective, catalogue)
        _write_for_people(folder, view, summary, days)
        write_tables(view, folder)


def _write_for_people(folder: Path, view: PlanView, summary: Summary, days: int | None) -> None:
    from jsagv_env.drawing.page import write_page

    write_dispatch(view, folder / DISPATCH, days)
    write_page(view, folder / PAGE, *summary, earliest=earliest_ends(view.shop))


def _write_facts(folder: Path, view: PlanView, objective: str, catalogue: Catalogue) -> None:
    save_instance(view.shop, folder / SHOP)
    save_schedule(view.shop, view.schedule, folder / SCHEDULE)
    facts: dict[str, Any] = {
        "format": FORMATS[-1],
        "warnings": view.warnings,
        "objective": objective,
        "now": view.now,
        "labels": dict(view.labels),
    }
    details = {name: _details(own) for name, own in view.labels.items()}
    facts["details"] = {name: own for name, own in details.items() if any(own)}
    facts["outlook"] = view.outlook and view.outlook._asdict()
    decisions = decisions_to_dict(view.shop, view.schedule)
    write_json(folder / FACTS, facts | catalogue._asdict() | {"decisions": decisions})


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
            ("warnings", "details", "outlook", "decisions", *Catalogue._fields),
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
            shared = bool(facts.get("shares_setups"))
            downtimes, told = (list(map(_downtime, facts.get(key, ()))) for key in ("downtimes", "told"))
            catalogue = Catalogue(facts["routings"], groups, priorities, accepted, per_load, shared, downtimes, told)
            with recording():
                catalogue.routes(shop.time_unit)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"its labels or routings are damaged: {error}") from None
        try:
            outlook = _outlook(facts.get("outlook"))
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"its outlook is damaged: {error}") from None
        try:
            schedule = with_stored_decisions(shop, schedule, facts.get("decisions"))
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"its decisions are damaged: {error}") from None
        now, vary = facts["now"] and real(facts["now"], "now"), outlook.vary if outlook else 0.0
        vary = vary if "outlook" in facts else VARY
        return Stored(shop, schedule, facts["objective"], now, labels, catalogue, warnings, vary, outlook)


def _downtime(data: Any) -> tuple[str, str, str, str]:
    machine, start, end, reason = data
    return str(machine), datetime.fromisoformat(start).isoformat(), datetime.fromisoformat(end).isoformat(), str(reason)


def _outlook(data: Any) -> Outlook | None:
    if data is None:
        return None
    chances = {
        name: Chance(on_time and real(on_time, "a chance"), real(promise, "a promise"))
        for name, (on_time, promise) in data["chances"].items()
    }
    means = real(data["mean"], "the mean"), data["in_sequence"] and real(data["in_sequence"], "the mean")
    return Outlook(real(data["vary"], "vary"), str(data["way"]), str(data["advice"]), *means, chances)


def _details(own: JobLabel) -> tuple[Any, ...]:
    return own.descriptions, own.setups, own.in_days, *(each and each.isoformat() for each in (own.release, own.due))


def _label(
    job: Job,
    part: Any,
    count: Any,
    steps: Any,
    descriptions: Any = (),
    setups: Any = (),
    in_days: Any = (),
    release: Any = None,
    due: Any = None,
) -> JobLabel:
    """What does not fit the job any more, after an edit of the shop, is left out."""
    names, texts = (tuple(map(str, each)) if len(each) == len(job.operations) else () for each in (steps, descriptions))
    fits = list(map(len, setups)) == [len(step.options) for step in job.operations]
    times = tuple(tuple(real(time, "a set-up") for time in own) for own in setups) if fits else ()
    days = tuple(index for index in range(len(job.operations)) if index in in_days)
    dates = release and datetime.fromisoformat(release), due and (datetime if "T" in due else date).fromisoformat(due)
    return JobLabel(
        part and label(part, "a part"), count and real(count, "a quantity"), names, texts, times, days, *dates
    )
