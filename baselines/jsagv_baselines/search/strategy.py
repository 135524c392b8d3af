"""Which search gets the budget. That depends on whether the machines or the AGVs hold the shop up."""

from ..plan import Plan
from .cooling import Annealer, T
from .dispatch import dispatched
from .population import Population
from .team import Budget, Team
from .workspace import Solution, Workspace

_COOL = T("COOL", 0.15)  # the heat that mends a plan without losing its shape
_TRIAL = T("TRIAL", 0.05)  # of the budget, for each approach
_TIES = 0.15  # of the budget, for the makespan once a sum is low


def improve(team: Team, start: Plan) -> tuple[Plan, tuple[float, float]]:
    """A plan that is no worse, and its value."""
    space = Workspace(team.tasks, team.goal, team.tasks.needs_fleet)
    best = space.solution_of(start)
    if not team.report(best.value):
        if team.goal.sums:
            best = _lower_sum(Annealer(team, space), best)
        elif space.fleet:
            best = _with_fleet(Annealer(team, space), best)
        else:
            best = Population(team, space, best, exact=True).evolve(team.left())
    return space.plan_of(best), best.value


def _better(*plans: Solution) -> Solution:
    return min(plans, key=lambda plan: plan.value)


def _lower_sum(annealer: Annealer, best: Solution) -> Solution:
    team, whole = annealer.team, annealer.team.left()
    best = annealer.improve(best, _TRIAL * whole, _COOL)
    best = annealer.improve(best, team.left() - _TIES * whole, T("SH", 1) if not annealer.in_windows else T("WH", 0.3))
    annealer.breaking_ties = best.value[0] <= team.bound[0] or whole > annealer.round
    return annealer.improve(best, team.left(), 2 * _COOL)


def _with_fleet(annealer: Annealer, start: Solution) -> Solution:
    team, space, whole = annealer.team, annealer.spaces[0], annealer.team.left()
    trial = min(_TRIAL * whole, 4 * annealer.round)
    relaxed = Workspace(team.tasks, team.goal, fleet=False)
    orders = Population(team, relaxed, relaxed.solution_of(space.plan_of(start)), exact=False)
    mended = annealer.improve(start, trial, _COOL)
    melted = mended if annealer.in_windows else annealer.improve(start, trial, 1.0)
    best = _better(mended, melted)
    orders.evolve(trial)
    by_machines = _carry_out(annealer, orders, trial)
    import os
    if os.environ.get("SAY"): print("start", start.value[1], "mended", mended.value[1], "melted", melted.value[1], "relaxed", orders.best.value[1], "by_machines", by_machines.value[1])
    if by_machines.value < best.value and not team.reaches_bound(by_machines.value):
        # The less the fleet adds, the more the machine orders are worth.
        tight = by_machines.value[1] < 1.02 * orders.best.value[1]
        orders.evolve(team.left() * (0.75 if tight else T("TS", 0.25)))
        best = _better(by_machines, _carry_out(annealer, orders, team.left() / 3))
        if os.environ.get("SAY"): print("relaxed", orders.best.value[1], "best", best.value[1])
        return annealer.improve(best, team.left(), T("MH", 0.3) if whole < 30 * annealer.round else 1.0)
    best = _better(best, by_machines)
    return annealer.improve(best, team.left(), T("WH", 0.3) if annealer.in_windows else T("FH", 1.0))


def _carry_out(annealer: Annealer, orders: Population, moves: float) -> Solution:
    """The best machine orders get their trips, and a cool annealing."""
    team, size = annealer.team, annealer.size
    candidates = sorted(orders.members, key=lambda plan: plan.value)
    each = max(1, min(len(candidates) // team.members, int(moves / (300 * size**2)) + 1))
    cost = size * len(team.tasks.shop.jobs) / 100 + 1000

    def work(member: int, seed: tuple[int, ...], budget: Budget) -> Solution:
        space, found = annealer.spaces[member], list[Solution]()
        space.seed(*seed)
        tries = max(1, min(20, int(moves / each / 10 / cost)))
        for turn in range(each):
            plan = candidates[(member + turn * team.members) % len(candidates)]
            found.append(dispatched(orders.spaces[member], plan, space, tries))
            team.report(found[-1].value)
            if not annealer.in_windows:
                part = Budget(team, budget.left() / (each - turn))
                found.append(annealer.rounds(space, found[-1], part, _COOL))
                budget.tried += part.tried
        return _better(*found)

    floor = team.left() - moves
    best = _better(*team.together(work, moves))
    return annealer.improve(best, team.left() - floor, _COOL) if annealer.in_windows else best
