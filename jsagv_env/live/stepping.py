"""The step of the live environments."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import (
    OBSERVE,
    all_finished,
    call_helpers,
    claim_group,
    finish_group,
    index,
    inline,
    kernel,
    record_type,
)
from .loop.hooks import ask
from .loop.tables import CHOICE, OVER, ROUTING, UNSTABLE, Run, in_units, run_at
from .observing import FLOW_TIME, MAKESPAN, observe, show_candidates, show_picks
from .playing import MOMENTS_AT_A_TIME

RESUME = -3  # as a command: go on with a step for which the loop had to return to Python
LANE = record_type(
    """hold scale
    paid  # the objective so far, as the rewards have counted it""",
    """run objective dense status illegal
    count    # of the actions that are legal
    stepped  # whether the episode has had a step""",
    "i8",
)


class LaneTables(NamedTuple):
    lanes: np.ndarray
    shown: np.ndarray  # by lane and action, the candidate
    picks: np.ndarray  # by lane and program


@inline
def objective_so_far(r: Run, objective: int) -> float:
    now = in_units(r, r.clock[0].now)
    if objective == MAKESPAN:
        return now
    if objective == FLOW_TIME:
        return in_units(r, r.totals[0].job_time)
    cost = r.totals[0].late_cost
    for slot in r.present[: r.clock[0].present]:
        job = r.jobs[index(slot)]
        cost += job.weight * max(0.0, now - job.due)
    return cost


@inline
def _act(r: Run, lane: Any, action: int) -> None:
    clock = r.clock[0]
    if clock.direct:
        clock.chosen = 0 if lane.illegal else action
        return
    clock.action, clock.acted_at = action, clock.now
    clock.held_until = clock.now + lane.hold / in_units(r, 1.0)
    if clock.stage == ROUTING:
        clock.candidates = 0  # they are listed again, since this action may pull


@kernel
def step_lane(t: LaneTables, number: int, command: int, observation: np.ndarray) -> tuple[float, bool, int]:
    """Returns the reward, whether the episode is over, and the loop's status."""
    lane, shown = t.lanes[number], t.shown[number]
    r = run_at(lane.run)
    clock = r.clock[0]
    if command >= 0:
        lane.stepped, lane.illegal = 1, command >= max(1, lane.count)
        if clock.status == CHOICE:
            _act(r, lane, command)
    if command != OBSERVE and clock.status != OVER and clock.status != UNSTABLE:
        ask(r, r.addresses[0].advance, MOMENTS_AT_A_TIME)
    lane.status, lane.count = clock.status, 0
    if clock.status > UNSTABLE:
        return 0.0, False, clock.status
    if clock.status == CHOICE:
        lane.count = show_candidates(r, shown) if clock.direct else show_picks(r, shown, t.picks[number])
    observe(r, lane.objective, shown, lane.count, observation)
    # A run that has no choice at all still has one step, since a reset cannot end an episode.
    done, reward = clock.status != CHOICE and lane.stepped != 0, 0.0
    if lane.stepped and command != OBSERVE and (lane.dense or done):
        cost = objective_so_far(r, lane.objective)
        reward, lane.paid = (lane.paid - cost) / lane.scale, cost
    return reward, done, clock.status


@kernel
def step_lanes(t: LaneTables, commands: np.ndarray, results: Any, counters: np.ndarray, calls: np.ndarray) -> bool:
    call_helpers(calls)
    observations, rewards, done = results
    while True:
        first, stop = claim_group(counters, calls, len(commands))
        if first == stop:
            return all_finished(counters, calls, len(commands))
        for lane in range(first, stop):
            rewards[lane], done[lane], _ = step_lane(t, lane, commands[lane], observations[lane])
        finish_group(counters)
