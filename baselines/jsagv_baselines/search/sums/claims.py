"""What an operation of the list waits for beside its job and its machine: linked jobs, and units of resources.

A resource has a few equal units, which like machines take their work in the order of the list. The replay also fills
their gaps, so its times may differ a little.
"""

import math

import numpy as np

from jsagv_env import Instance
from jsagv_env.compiled import record_type

from ...plans.tasks import Tasks

LINK, SETUP, WORK = range(3)
# An operation's claims are sorted by their kind. Each is on one of some columns of the frees.
CLAIM = record_type(
    "", "kind first_column columns column noted  # the one that it has taken; the same in the list as it stands"
)
TIE = record_type("", "job comes_first")
_MOST_UNITS = 16  # of one resource


def claims_of(tasks: Tasks, operations: np.ndarray, first_column: int) -> tuple[np.ndarray, list[float]]:
    """Also when each unit is first free. Fills in the fields of the ``operations`` that lead to them."""
    shop, numbers = tasks.shop, [number for number, task in enumerate(tasks.all) if not task.is_trip]
    wanted = [_amounts(tasks, number) for number in numbers] if shop.scarce_resources else [[]] * len(numbers)
    units, pools = list[float](), dict[str, tuple[int, int, float]]()
    for name, count in shop.scarce_resources.items():
        least = min((amount for own in wanted for _, each, amount in own if each == name), default=count)
        size = max(least, count / _MOST_UNITS)
        columns = math.floor(count / size + 1e-6)
        pools[name] = first_column + len(units), columns, size
        held = [
            hold.end
            for hold in shop.earlier_holds()
            if hold.resource == name
            for _ in range(math.ceil(hold.amount / size - 1e-6))
        ]
        units += tasks.ticks(np.array([*sorted(held, reverse=True), *[0.0] * columns][:columns])).tolist()
    rows, counts, links = list[tuple[int, ...]](), [], _listed_links(shop)
    for number, own in zip(numbers, wanted, strict=True):
        task = tasks.all[number]
        claims = [(LINK, link, 1) for link in links[task.job]] if not task.operation else []
        for kind, name, amount in own:
            first, columns, size = pools[name]
            claims += [(kind, first, columns)] * min(columns, math.ceil(amount / size - 1e-6))
        rows += [(*claim, -1, -1) for claim in claims]
        counts.append(len(claims))
    operations["claims"] = counts
    operations["first_claim"] = operations["claims"].cumsum() - operations["claims"]
    return np.array(rows, CLAIM), units


def _amounts(tasks: Tasks, number: int) -> list[tuple[int, str, float]]:
    """Of its set-ups, the most that any option needs."""
    tooling = tasks.tooling(number)
    of_setups = dict(sorted(use for setup in tooling.setups for use in dict(setup.uses).items()))
    found = [*((SETUP, *use) for use in of_setups.items()), *((WORK, *use) for use in tooling.uses)]
    return [each for each in found if each[1] in tasks.shop.scarce_resources]


def _listed_links(shop: Instance) -> list[list[int]]:
    """Those between two jobs that have operations left."""
    is_listed = [bool(job.operations) for job in shop.jobs]
    return [[link for link in links if is_listed[job] and is_listed[link]] for job, links in enumerate(shop.links)]


def releases_of(tasks: Tasks) -> list[float]:
    """In place of a link to a job that is not on the list, they wait until that can be finished."""
    shop, releases = tasks.shop, list(tasks.releases)
    for job, links in enumerate(shop.links):
        releases[job] = max(
            [releases[job], *(tasks.finishes[link] for link in links if not shop.jobs[link].operations)]
        )
    return releases


def ties_of(shop: Instance, jobs: np.ndarray) -> np.ndarray:
    """Fills in the fields of the ``jobs`` that lead to them."""
    listed = _listed_links(shop)
    ties = [[(link, True) for link in links] for links in listed]
    for job, links in enumerate(listed):
        for link in links:
            ties[link].append((job, False))
    jobs["ties"] = list(map(len, ties))
    jobs["first_tie"] = jobs["ties"].cumsum() - jobs["ties"]
    return np.array([tie for own in ties for tie in own], TIE)
