"""The annealing's part for resources: who waits for whom, and which orders must stay."""

from typing import Any

from jsagv_env.compiled import index, inline, int64, outlined

from ..chance import draw
from .tables import NONE, Walk

_LOOK_BACK = 400  # positions


@inline
def _setup_bits(step: Any) -> int:
    return step.setup_uses if step.setting_up < step.set_up else 0


@inline
def share_a_resource(step: Any, other: Any) -> bool:
    return (step.uses | _setup_bits(step)) & (other.uses | _setup_bits(other)) != 0


@inline
def keep_behind_holders(w: Walk, step: Any, position: int) -> None:
    """Raise its key, so that sorting leaves it behind those which took one of its resources before it did."""
    while position and w.steps[index(w.order[index(position - 1)])].key > step.key:
        position -= 1
        other = w.steps[index(w.order[index(position)])]
        began = other.setting_up if _setup_bits(other) else other.start
        if began < step.start and share_a_resource(step, other):
            step.key = other.key


@outlined
def holder_for(w: Walk, step: Any) -> tuple[int, int]:
    """For a task that has waited for a resource: the one that gave it back, and any that held it just before."""
    for_setup = step.start == step.set_up and step.setting_up > step.free
    time, bits = (step.setting_up, _setup_bits(step)) if for_setup else (step.start, step.uses)
    last, some, count = int64(NONE), int64(NONE), 0
    if not (for_setup or step.start > max(step.ready, step.set_up)):
        return last, some
    for position in range(step.position - 1, max(-1, step.position - _LOOK_BACK) if bits else step.position, -1):
        task = w.order[index(position)]
        other, until = w.steps[index(task)], 0.0
        if other.uses & bits and other.start < time:
            until = other.end
        elif _setup_bits(other) & bits and other.setting_up < time:
            until = other.set_up
        if until >= time:
            count += 1
            if not draw(w, count):
                some = int64(task)
            if until == time and (last == NONE or draw(w, 2)):
                last = int64(task)
    return last, some
