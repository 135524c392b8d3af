"""What each kind of method can heed."""

from enum import Flag, auto

from jsagv_env import InputError

from .conditions import Conditions


class Heeds(Flag):
    MAKESPAN = auto()  # a rule aims at no objective, and is a baseline for all
    TARDINESS = auto()
    FLOW_TIME = auto()
    TIME_LIMIT = auto()
    ITERATIONS = auto()
    INITIAL = auto()  # it starts from a given schedule
    EVENTS = auto()  # under a scenario it decides as things happen; else its plan is made once, and then followed


_OBJECTIVES = Heeds.MAKESPAN | Heeds.TARDINESS | Heeds.FLOW_TIME
HEEDS = {
    "auto": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL,
    "search": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL | Heeds.ITERATIONS,
    "milp": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.INITIAL,
    "replan": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.EVENTS | Heeds.ITERATIONS,
    "best-rule": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.EVENTS,
    "pair": _OBJECTIVES | Heeds.EVENTS,
    "random": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.EVENTS,
    "policy": _OBJECTIVES | Heeds.TIME_LIMIT | Heeds.EVENTS,
    "agent": Heeds.TIME_LIMIT | Heeds.EVENTS,  # and the objectives that it was trained for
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
