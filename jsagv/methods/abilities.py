"""What each kind of method can heed."""

from collections.abc import Mapping
from enum import Flag, auto
from functools import reduce
from operator import or_

from jsagv_env import InputError
from jsagv_env.problem.errors import listed

from .conditions import Conditions


class Ability(Flag):
    MAKESPAN = auto()  # a rule aims at no objective, and is a baseline for all
    TARDINESS = auto()
    FLOW_TIME = auto()
    TIME_LIMIT = auto()  # it spends the time on a better schedule; the others at most stop there
    ITERATIONS = auto()
    SOLVER = auto()
    INITIAL = auto()  # it starts from a given schedule
    BEAM = auto()  # it spends the time too, but only on the makespan of a shop where nothing goes wrong
    EVENTS = auto()  # under a scenario it decides as things happen; else its plan is made once, and then followed


_OBJECTIVES = Ability.MAKESPAN | Ability.TARDINESS | Ability.FLOW_TIME
ABILITIES = {
    "auto": _OBJECTIVES | Ability.TIME_LIMIT | Ability.INITIAL | Ability.SOLVER,
    "search": _OBJECTIVES | Ability.TIME_LIMIT | Ability.INITIAL | Ability.ITERATIONS,
    "milp": _OBJECTIVES | Ability.TIME_LIMIT | Ability.INITIAL | Ability.SOLVER,
    "replan": _OBJECTIVES | Ability.TIME_LIMIT | Ability.EVENTS | Ability.ITERATIONS,
    "best-rule": _OBJECTIVES | Ability.EVENTS,
    "best-fixed": _OBJECTIVES | Ability.EVENTS,
    "pair": _OBJECTIVES | Ability.EVENTS,
    "random": _OBJECTIVES | Ability.BEAM | Ability.EVENTS,
    "policy": _OBJECTIVES | Ability.EVENTS,
    "agent": Ability.BEAM | Ability.EVENTS,  # and the objectives that it was trained for
}
_RECOMMENDED = ("auto", "search", "milp", "replan", "best-rule")


def expect_able(name: str, abilities: Ability, c: Conditions) -> None:
    """Refuse what the method of that ``name`` cannot do, and name some that can."""
    demands = {Ability[c.objective.upper()]: f"optimise {c.objective}"}
    if c.initial is not None:
        demands[Ability.INITIAL] = "start from a schedule"
    if c.scenario and c.scenario.hides_jobs:
        demands[Ability.EVENTS] = "plan for jobs that are not known at the start"
    for ability, demand in demands.items():
        if ability not in abilities:
            able = [other for other in _RECOMMENDED if all(each in ABILITIES[other] for each in demands)]
            advice = f"; use {', '.join(able)}" if able else ""
            raise InputError(f"{name} cannot {demand}{advice}")


def unused_options(methods: Mapping[str, Ability], c: Conditions) -> list[str]:
    """A line for each option that is given in ``c``, and that none of the ``methods`` makes use of."""
    used = reduce(or_, methods.values())
    if Ability.BEAM in used and c.scenario is None and c.objective == "makespan":
        used |= Ability.TIME_LIMIT
    options = (
        (
            Ability.TIME_LIMIT,
            c.time_limit,
            "--time-limit is not used to look for a better schedule by {}; auto uses it",
        ),
        (Ability.ITERATIONS, c.iterations, "--iterations is not used by {}; search uses it"),
        (Ability.SOLVER, c.solver != Conditions().solver, "--solver is not used by {}; milp uses it"),
    )
    return [text.format(listed([*methods])) for ability, given, text in options if given and ability not in used]
