"""The planner's commands: plan, replan and why."""

import contextlib
import dataclasses
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from jsagv_env import InputError, Job, Result, inspect_instance
from jsagv_env.compiled import clock
from jsagv_env.formats.account import recording, settled, tell, warnings_in
from jsagv_env.formats.dispatch import end_of_days
from jsagv_env.formats.files import about, uninterrupted
from jsagv_env.formats.folders import expect_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.formats.moments import read_moment, shown_moment
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.readers import Catalogue, ReadOptions, is_date, read_additions
from jsagv_env.problem.schedules.measures import releases_and_ends

from ..methods.auto import AUTO_SECONDS
from ..methods.conditions import Conditions
from ..methods.solving import checked_conditions
from ..planning.chances.outlook import outlook_of
from ..planning.chances.risk import VARY, checked_vary
from ..planning.events import Events, News, read_events
from ..planning.folder import DISPATCH, FILES, PAGE, SHOP, read_folder, usual_objective, write_folder
from ..planning.following import Previous, dated_news, whereabouts, with_news_of
from ..planning.in_place.reading import read_overtime
from ..planning.planning import following, planned
from ..planning.replanning import Wishes, old_slots, replanned
from ..planning.summary import summary
from ..planning.understood import understood
from ..planning.why import why_lines
from . import options
from .console import live_progress
from .options import reads_shops

TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds to look for a plan; by default 5.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that plan or replan wrote. It is not changed.")]
MoveCost = Annotated[
    float | None,
    Option(metavar="X", help="What the objective must gain for each operation that moves; 0 asks for the best plan."),
]
Freeze = Annotated[
    str | None, Option(metavar="UNTIL", help="What the old plan begins before then keeps its machine and its turn.")
]
Days = Annotated[int | None, Option(metavar="N", help="The lists for the floor end after so many working days.")]
Vary = Annotated[
    float | None, Option(metavar="SHARE", help="How much times vary; by default 0.15. With 0, no risk is worked out.")
]


@reads_shops
def plan(
    instance: options.InstanceName,
    out: options.OutFolder,
    shop_options: dict[str, Any],
    time_limit: TimeLimit = None,
    objective: options.PlanObjective = None,
    previous: Annotated[
        Path | None, Option(metavar="DIR", help="The plan that this one replaces. Its work moves only where that pays.")
    ] = None,
    move_cost: MoveCost = None,
    freeze: Freeze = None,
    vary: Vary = None,
    days: Days = None,
    seed: options.Seed = 0,
    overwrite: options.Overwrite = False,
) -> None:
    """Make a plan for the floor: a page, and dispatch lists."""
    stored = read_folder(previous) if previous else None
    old = stored.view() if stored else None
    shop, notes, labels, catalogue = inspect_instance(
        instance, previous=whereabouts(old) if old else None, **shop_options
    )
    tell(notes)
    objective, warnings = objective or usual_objective(shop), warnings_in(notes)
    for option, given in {"--move-cost": move_cost, "--freeze": freeze}.items():
        if given is not None and previous is None:
            raise InputError(f"{option} needs --previous, the plan from which operations would move")
    expect_folder(out, overwrite, inputs=shop_files(instance, shop_options), writes=FILES)
    with recording() as notes:
        if stored:
            shop, catalogue = with_news_of(stored.catalogue, shop, catalogue, labels)
        before = Previous(old, shop, labels) if old else None
    tell(notes)
    end_of_days(shop, 0.0, days)  # a bad number fails before the search
    with about("--freeze"):
        until = None if freeze is None else read_moment(shop, freeze, 0.0)
    c = checked_conditions(AUTO_SECONDS if time_limit is None else time_limit, seed, None, objective, "cp-sat")
    wishes = Wishes(move_cost, checked_vary(VARY if vary is None else vary))
    with contextlib.suppress(BrokenPipeError):
        print(shop.describe(), flush=True)
    with live_progress(objective) as progress:
        result = following(before, c, wishes, until) if before else planned(shop, c._replace(progress=progress), wishes)
    with uninterrupted():
        view = PlanView(result.instance, result.schedule, labels, warnings=[*warnings, *warnings_in(notes)])
        view = dataclasses.replace(view, earlier_ends=before.ends, slots=before.slots) if before else view
        events = Events.none(view.shop, 0.0)._replace(freeze=until)
        _hand_over(out, overwrite, view, result, catalogue, events, _Output(wishes.vary, seed, days))


def replan(
    folder: Folder,
    now: Annotated[str, Option(metavar="TIME", help='The present, as in "2026-03-09 07:30". What has begun stays.')],
    out: options.OutFolder,
    add: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A file of new orders, with routings for any new parts.")
    ] = None,
    down: Annotated[
        list[str] | None,
        Option(metavar="NAME=[FROM..]UNTIL", help="A machine or an AGV that is down; +6h counts from now."),
    ] = None,
    ends: Annotated[
        list[str] | None, Option(metavar="ORDER=TIME", help="When the operation that is under way will really end.")
    ] = None,
    cancel: Annotated[list[str] | None, Option(metavar="ORDER", help="Drops what this order has not begun.")] = None,
    freeze: Freeze = None,
    pin: Annotated[
        list[str] | None,
        Option(
            metavar="ORDER/STEP=[MACHINE][@TIME]", help="Fixes a step's machine, its start or both; =none frees it."
        ),
    ] = None,
    overtime: Annotated[
        list[str] | None, Option(metavar="MACHINE=FROM..TO", help="Hours in which a machine also works.")
    ] = None,
    move_cost: MoveCost = None,
    vary: Vary = None,
    days: Days = None,
    time_limit: TimeLimit = None,
    objective: Annotated[str | None, Option(help="What to minimise; by default the same as before.")] = None,
    seed: options.Seed = 0,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
    dates: options.Dates = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Plan anew, when orders come or go, work overruns, or something is down."""
    old = read_folder(folder)
    if folder.resolve() in (out.resolve(), *out.resolve().parents):
        raise InputError(f"the old plan stays as it is, so --out must lie outside {folder}")
    expect_folder(out, overwrite, inputs=[folder / SHOP, *(add or ())], writes=FILES)
    with about("--now"):
        time = read_moment(old.shop, now, old.now)
    if old.now is not None and 0 <= time < old.now:
        raise InputError(
            f"--now is before the last replan, at {shown_moment(old.shop, old.now)}; go back to the plan before"
        )
    end_of_days(old.shop, 0.0, days)
    present = time if old.now and not is_date(now) else now
    extension = read_overtime(
        old.shop, present, _pairs("--overtime", overtime, "Mill=2026-03-14 06:00..14:00"), old.labels
    )
    jobs, labels, warnings = list[Job](), old.labels, list(old.warnings)
    for path in add or ():
        with recording() as notes:
            more, named = read_additions(
                path, extension.shop, old.catalogue, ReadOptions(columns=columns, encoding=encoding, dates=dates)
            )
        tell(notes := settled(notes, old.catalogue.accepted))
        warnings += warnings_in(notes)
        jobs, labels = jobs + more, named | labels
    with recording() as notes:
        stopped, ending = _pairs("--down", down, "Lathe 1=240"), _pairs("--ends", ends, "WO-1=10:30")
        news = News(jobs, stopped, ending, cancel or (), _pairs("--pin", pin, "WO-1/20=Mill@10:00"), freeze, labels)
        started, events = clock(), read_events(old.shop, old.schedule, present, news, extension)
        wishes = Wishes(move_cost, old.vary if vary is None else vary)
        with live_progress(objective := objective or old.objective):
            conditions = Conditions(time_limit, seed, None, objective)
            result = replanned(old.shop, old.schedule, events, conditions, wishes, started)
    with uninterrupted():
        earlier_ends = [events.stretch(end, ending=True) for end in releases_and_ends(old.shop, old.schedule)[1]]
        warnings, slots = warnings + warnings_in(notes), old_slots(old.schedule, events)
        view = PlanView(result.instance, result.schedule, labels, time, earlier_ends, warnings, slots)
        tell(notes)
        catalogue = old.catalogue._replace(told=[*old.catalogue.told, *dated_news(events)])
        _hand_over(
            out, overwrite, view, result, catalogue, events, _Output(wishes.vary, seed, days), view.shop.describe()
        )


def why(folder: Folder, order: Annotated[str, Argument(metavar="ORDER", help="The order's name.")]) -> None:
    """Say where an order's time goes."""
    print(*why_lines(read_folder(folder).view(), order), sep="\n")


def _pairs(option: str, texts: list[str] | None, example: str) -> list[tuple[str, str]]:
    pairs = [(name.strip(), time.strip()) for name, _, time in (text.rpartition("=") for text in texts or ())]
    for text, pair in zip(texts or (), pairs, strict=True):
        if not all(pair):
            raise InputError(
                f'{option} must look like "{example}", or have a date such as 2026-03-09 10:00, not {text!r}'
            )
    return pairs


class _Output(NamedTuple):
    """The options that only the risk and the lists need."""

    vary: float
    seed: int
    days: int | None


def _hand_over(
    out: Path,
    overwrite: bool,
    view: PlanView,
    result: Result,
    catalogue: Catalogue,
    events: Events,
    output: _Output,
    *first: str,
) -> None:
    """The files come before the summary, so that a closed pipe loses nothing."""
    outlook = outlook_of(view.shop, view.schedule, events.now, result.objective, output.vary, output.seed)
    view = dataclasses.replace(view, outlook=outlook, reasons=catalogue.stops)
    said = summary(view, result, list(understood(view, events)))
    write_folder(out, overwrite, view, result.objective, catalogue, said, output.days)
    last = f"wrote {out / PAGE} and {out / DISPATCH}, from a checked schedule"
    print(*first, *said.lead, *said.details, last, sep="\n", flush=True)
