"""What each kind of method can heed."""

from collections.abc import Mapping
from enum import Flag, auto
from functools import reduce
from operator import or_

from jsagv_env import InputError
from jsagv_env.problem.errors import listed

from .conditions import Conditions


class Heeds(Flag):
    MAKESPAN = auto()  # a rule aims at no objective, and is a baseline for all
    TARDINESS = auto()
    FLOW_TIME = auto()
    TIME_LIMIT = auto()  # it spends the time on a better schedule; the others at most stop there
    ITERATIONS = auto()
    SOLVER = auto()
    INITIAL = auto()  # it starts from a given schedule
    BEAM = auto()  # it spends the time too, but only on the makespan of a shop where nothing goes wrong
    EVENTS = auto()  # under a scenario it decides as things happen; else its plan is made once, and then followed


_OBJECTIVES = Heeds.MAKESPAN | Heeds.TARDINESS | Heeds.FLOW_TIME
HEEDS = {
    "auto": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL | Heeds.SOLVER,
    "search": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL | Heeds.ITERATIONS,
    "milp": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL | Heeds.SOLVER,
    "replan": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.EVENTS | Heeds.ITERATIONS,
    "best-rule": _OBJECTIVES | Heeds.EVENTS,
    "pair": _OBJECTIVES | Heeds.EVENTS,
    "random": _OBJECTIVES | Heeds.BEAM | Heeds.EVENTS,
    "policy": _OBJECTIVES | Heeds.EVENTS,
    "agent": Heeds.BEAM | Heeds.EVENTS,  # and the objectives that it was trained for
}
_RECOMMENDED = ("auto", "search", "milp", "replan", "best-rule")


def expect_heeded(name: str, heeds: Heeds, c: Conditions) -> None:
    """Refuse what the method of that ``name`` cannot do, and name some that can."""
    demands = {Heeds[c.objective.upper()]: f"optimise {c.objective}"}
    if c.initial is not None:
        demands[Heeds.INITIAL] = "start from a schedule"
    if c.scenario and c.scenario.arrival_share:
        demands[Heeds.EVENTS] = "plan for jobs that are not known at the start"
    for ability, demand in demands.items():
        if ability not in heeds:
            able = [other for other in _RECOMMENDED if all(each in HEEDS[other] for each in demands)]
            raise InputError(f"{name} cannot {demand}" + f"; use {', '.join(able)}" * bool(able))


def unused_options(methods: Mapping[str, Heeds], c: Conditions) -> list[str]:
    """A line for each option that is given in ``c``, and that none of the ``methods`` makes use of."""
    heeded = reduce(or_, methods.values())
    if Heeds.BEAM in heeded and c.scenario is None and c.objective == "makespan":
        heeded |= Heeds.TIME_LIMIT
    options = (
        (Heeds.TIME_LIMIT, c.time_limit, "--time-limit is not used to look for a better schedule by {}; auto uses it"),
        (Heeds.ITERATIONS, c.iterations, "--iterations is not used by {}; search uses it"),
        (Heeds.SOLVER, c.solver != Conditions().solver, "--solver is not used by {}; milp uses it"),
    )
    return [text.format(listed([*methods])) for ability, given, text in options if given and ability not in heeded]
