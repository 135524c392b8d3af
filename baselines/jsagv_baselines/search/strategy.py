"""Which search gets the budget. That depends on whether the machines or the AGVs hold the shop up."""

import numpy as np

from ..plans.plan import Plan, plan_of
from .graph.cooling import Annealer
from .graph.dispatch import dispatched
from .graph.population import Population
from .graph.workspace import Solution, Workspace
from .priorities import by_priorities
from .sums.cooling import ListAnnealer, Listing
from .sums.tables import fits
from .team import Budget, Team

# Heats that mend a plan, that loosen it, and at which it forgets where it came from.
_COOL, _WARM, _HOT = 0.15, 0.55, 1.0
POLISH = _COOL  # for a caller with a good plan
# Shares of the budget: to try an approach; for the search over priorities; for the makespan once a sum is low.
_TRIAL, _PRIORITIES, _TIES = 0.05, 0.35, 0.15
LEAST_LISTED = 60  # operations
_KEEPING_UP, _LEAST_GAIN = 0.2, 0.05  # of a sum: what the AGVs may add to it; what a trial on a long list must gain


def improve(team: Team, start: Plan, heat: float | None = None) -> Plan:
    space = Workspace(team.tasks, team.goal, team.tasks.needs_fleet or not team.tasks.by_machine)
    best = space.solution_of(start)
    if not team.report(best.value):
        if heat is not None:
            best = Annealer(team, space).improve(best, team.left(), heat)
        elif team.goal.sums:
            best = _lower_sum(Annealer(team, space), best)
        elif space.fleet:
            best = _with_fleet(Annealer(team, space), best)
        else:
            best = Population(team, space, best, exact=True).evolve(team.left())
    return space.plan_of(best)


def _better(*plans: Solution) -> Solution:
    return min(plans, key=lambda plan: plan.value)


def _lower_sum(annealer: Annealer, best: Solution) -> Solution:
    team, whole = annealer.team, annealer.team.left()
    if team.tasks.shop.operation_count >= LEAST_LISTED and best.value[0] > team.bound[0] and fits(team.tasks):
        best, pays = _on_the_list(annealer, best)
        if pays:
            annealer.breaking_ties = best.value[0] <= team.bound[0]
            return annealer.improve(best, team.left(), _COOL / 3)
    moves = _PRIORITIES * whole * (2 if annealer.in_windows else 1)
    if not annealer.tiny and best.value[0] > team.bound[0] and (schedule := by_priorities(team, moves)):
        best = _better(best, annealer.spaces[0].solution_of(plan_of(team.tasks, schedule)))
        team.report(best.value)
    best = annealer.improve(best, _TRIAL * whole, _COOL)
    heat = _COOL if annealer.in_windows else _HOT if team.left() > annealer.round / 2 else _WARM
    best = annealer.improve(best, team.left() - _TIES * whole, heat)
    annealer.breaking_ties = best.value[0] <= team.bound[0] or whole > annealer.round
    return annealer.improve(best, team.left(), _COOL if annealer.in_windows else _WARM)


def _on_the_list(annealer: Annealer, start: Solution) -> tuple[Solution, bool]:
    """Also says whether the list pays. It gets most of the budget if, in a trial, the AGVs keep up with its plan."""
    team, space, whole = annealer.team, annealer.spaces[0], annealer.team.left()
    relaxed = Workspace(team.tasks, team.goal, fleet=False) if space.fleet else space
    lists = ListAnnealer(team)

    def carried_out(listing: Listing, tries: int) -> Solution:
        order, option, _ = listing.rows
        found = relaxed.evaluated(order, np.zeros(relaxed.size), option)
        space.seed(team.seed)
        found = dispatched(relaxed, found, space, tries) if space.fleet else found
        team.report(found.value)
        return found

    trial = lists.improve(lists.listing_of(space.plan_of(start)), _TRIAL * whole, _WARM)
    best = _better(start, carried_out(trial, 4))
    lost, gained = best.value[0] - trial.total, start.value[0] - best.value[0]
    if lost > _KEEPING_UP * max(gained, best.value[0]) or (
        annealer.in_windows and gained < _LEAST_GAIN * start.value[0]
    ):
        return best, False
    if trial.total > team.bound[0]:
        trial = lists.improve(
            trial, team.left() - (_TRIAL + min(1.0, 3 * lost / max(best.value[0], 1)) * _TIES) * whole
        )
    return _better(best, carried_out(trial, 8)), True


def _with_fleet(annealer: Annealer, start: Solution) -> Solution:
    team, whole = annealer.team, annealer.team.left()
    if annealer.tiny or not team.tasks.by_machine:
        return annealer.improve(start, whole, _HOT)
    trial, relaxed = min(_TRIAL * whole, 4 * annealer.round), Workspace(team.tasks, team.goal, fleet=False)
    orders = Population(team, relaxed, relaxed.solution_of(annealer.spaces[0].plan_of(start)), exact=False)
    best = annealer.improve(start, trial, _COOL if annealer.in_windows else _WARM)
    if not team.left() or (annealer.in_windows and orders.best.value[1] < 0.85 * best.value[1]):
        return annealer.improve(best, team.left(), _COOL)
    orders.evolve(trial)
    by_machines = _carry_out(annealer, orders, trial)
    # The less the fleet adds, the more the machine sequences are worth.
    tight, forgetful = by_machines.value[1] < 1.02 * orders.best.value[1], team.left() > annealer.round / 2
    if by_machines.value <= best.value and (tight or not forgetful):
        orders.evolve(team.left() * (0.75 if tight else 0.2))
        by_machines = _better(by_machines, _carry_out(annealer, orders, team.left() / 4))
    heat = _COOL if annealer.in_windows else _HOT if forgetful else 2 * _COOL if tight else _WARM
    return annealer.improve(_better(best, by_machines), team.left(), heat)


def _carry_out(annealer: Annealer, orders: Population, moves: float) -> Solution:
    """The best machine sequences get their trips, and a cool annealing."""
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
