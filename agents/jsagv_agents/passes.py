"""One pass of a policy over a shop."""

from collections.abc import Callable
from typing import Any

import numpy as np

from jsagv_env import Instance, RuleSet
from jsagv_env.compiled import Deadline
from jsagv_env.engine import RESET, SHORTLIST, Batch
from jsagv_env.rules import pair

# Above this many jobs, an agent that has learnt on all moves scores only so many of the most promising.
_MANY_JOBS, _LONG_SHORTLIST = 50, 48
_LAST_RESORT = {"makespan": "JEO+EPR", "tardiness": "ATC+EPR", "flow_time": "JEO+EPR"}


def action_space(
    shop: Instance, rules: RuleSet | None, wide: bool, shortlist: bool, plant: bool = False
) -> dict[str, Any]:
    """The arguments of the ``Batch`` in which an agent acts on a shop."""
    if rules is not None:
        return {"wide": wide, "plant": plant}
    length = _LONG_SHORTLIST if len(shop.jobs) > _MANY_JOBS else 0
    if shortlist:
        length = SHORTLIST
    return {"wide": wide, "plant": plant, "shortlist": length, "max_options": shop.max_options if wide else 1}


def one_pass(batch: Batch, act: Callable[[np.ndarray], int], objective: str, deadline: Deadline) -> str:
    """From a reset of the first lane, and otherwise as ``play_in_time``."""
    observation = batch.step_lane(0, RESET)[0]

    def step() -> bool:
        nonlocal observation
        observation, _, done = batch.step_lane(0, act(observation))
        return done

    return play_in_time(batch, step, objective, deadline)


def play_in_time(batch: Batch, step: Callable[[], bool], objective: str, deadline: Deadline) -> str:
    """Call ``step`` until it says that the first lane is done.

    At the time limit or at Ctrl-C, a rule does the rest. Returns that rule's name, or else "".
    """
    left, step_seconds = batch.standing().steps_left, batch.finishing_seconds(0)
    limited, done = deadline.limited, False
    try:
        while not done and (not limited or deadline.left() > step_seconds * left.item(0)):
            done = step()
    except KeyboardInterrupt:
        deadline.interrupt()
    if done:
        return ""
    batch.finish(0, pair(_LAST_RESORT[objective]))
    return _LAST_RESORT[objective]
