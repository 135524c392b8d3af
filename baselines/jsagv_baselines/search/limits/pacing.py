"""Rules let every job in that finds a place, which clogs a shop with buffers. Fewer at a time get through sooner."""

import math

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import clock
from jsagv_env.engine import Batch
from jsagv_env.problem.errors import JamError
from jsagv_env.problem.size_caps import LINKS
from jsagv_env.rules import pair

from ..team import MOVES_A_SECOND, Budget, Team

_PAIRS = "JAT+EPR", "JEO+EPR"
_SHARES = 0.55, 0.75, 0.4, 1.0, 0.65, 0.3, 0.85, 0.48  # of all places, for the jobs that are let in at a time


def paced(team: Team, moves: float) -> Schedule | None:
    """The best schedule that the members find with that many ``moves``, if the shop has more jobs than it can take."""
    shop, objective = team.tasks.shop, team.goal.objective
    room = sum(shop.places.get(name, 4) for name in shop.machines)
    counts = dict.fromkeys(max(2, round(share * room)) for share in _SHARES)
    tries = [(count, name) for name in _PAIRS for count in counts if count < len(shop.jobs)]
    if not tries or sum(map(len, shop.links)) + len(shop.jobs) > LINKS:
        return None
    # A try cannot be stopped, and takes about as long as the rule that gave the first schedule.
    if team.deadline.history and team.deadline.history[0].seconds > team.deadline.left():
        return None
    order = _by_urgency(team)

    def work(member: int, _: object, budget: Budget) -> tuple[tuple[float, float], Batch | None]:
        best: tuple[tuple[float, float], Batch | None] = (math.inf, math.inf), None
        longest = 0.0
        for count, name in tries[member :: team.members]:
            if budget.left() <= longest:
                break
            began = clock()
            try:
                batch = Batch.of([_linked(shop, order, count)], pair(name))
            except JamError:
                break
            best = min(best, (batch.play_pair(0, 0, objective), batch), key=lambda found: found[0])
            longest = (
                len(team.tasks.all) * (20 + len(shop.jobs) / 5) if team.counted else (clock() - began) * MOVES_A_SECOND
            )
            budget.tried += longest
        return best

    batch = min(team.together(work, moves), key=lambda found: found[0])[1]
    return batch.schedule(0) if batch else None


def _by_urgency(team: Team) -> list[int]:
    """The jobs, each after its links: those at machines first, then by due date, or for a makespan by release."""
    shop, goal, tasks = team.tasks.shop, team.goal, team.tasks
    keys = [
        (job.at is None, max(due, finish) if weight else math.inf if goal.sums else job.release)
        for job, weight, due, finish in zip(shop.jobs, goal.weights, goal.dues, tasks.finishes, strict=True)
    ]
    for job in reversed(shop.link_order):
        for link in shop.links[job]:
            keys[link] = min(keys[link], keys[job])
    depths = [0] * len(keys)
    for job in shop.link_order:
        depths[job] = 1 + max((depths[link] for link in shop.links[job]), default=0)
    # A job comes with the last of its links, so that it holds up no others.
    order = {job: rank for rank, job in enumerate(sorted(range(len(keys)), key=keys.__getitem__))}
    for job in shop.link_order:
        order[job] = max([order[job], *(order[link] for link in shop.links[job])])
    return sorted(order, key=lambda job: (order[job], depths[job]))


def _linked(shop: Instance, order: list[int], count: int) -> Instance:
    """Each job waits for the one that lies ``count`` places before it in the ``order``."""
    jobs = list(shop.jobs)
    for first, later in zip(order, order[count:], strict=False):
        if jobs[later].at is None and jobs[first].name not in jobs[later].after:
            jobs[later] = jobs[later]._replace(after=(*jobs[later].after, jobs[first].name))
    return shop.replace(jobs=tuple(jobs))
