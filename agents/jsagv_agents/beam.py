"""Beam search over the actions of a static environment, guided by a policy and its values."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from jsagv_env import Instance, RuleSet, Schedule
from jsagv_env.compiled import Deadline, call, clock
from jsagv_env.engine import RESET, Batch, fleet_load, pack, traffic_bytes

from .network import Candidates, Network, candidates
from .passes import action_space
from .sampling import SPARE_LANES, sampled
from .scorer import Scorer, Scores
from .selection import Scoring, new_selection, select_moves
from .units import MAKESPAN_UNITS

# Gives each move's log-probability, and each state's value.
Guide = Callable[[Candidates], tuple[np.ndarray, np.ndarray]]
_WIDEST, _MEMORY = 8192, 100_000_000
_SCORING = Scoring(fading=0.3, weight=16.0, noise=0.0)
_LONG, _SAMPLES = 100, 24  # the steps from which whole episodes are sampled, and how many at once
_FEW_MOVES = 10  # without travel, a shortlist so short loses less than the further samples gain
_STEP_SECONDS, _LANE_SECONDS = 1e-5, 4e-6  # what any step takes, and a first guess at what each lane adds
_OVERTIME = 0.002  # seconds that a pass may take past the limit, to reach its end
_SCOUTING = 25  # where a pass could be this many times wider than 12, a narrow one first gives it a value to beat


def uniform_guide(batch: Candidates) -> tuple[np.ndarray, np.ndarray]:
    """A guide that knows nothing. It rates all moves of a ``batch`` alike, and trusts the engine's forecast."""
    return -np.log(np.bincount(batch.owner))[batch.owner], np.zeros(len(batch.shops))


def beam_search(
    shop: Instance,
    rules: RuleSet | None,
    guide: Guide,
    first: Schedule,
    seconds: float,
    seed: int = 0,
    *,
    width: int | None = None,
    shortlist: bool = False,
    watch: Deadline | None = None,
) -> Schedule:
    """Look for a better schedule with a beam search that an agent guides.

    Each beam is as wide as the time allows, and narrows as it must to end in time. On a long shop whose machines are
    the bottleneck, whole episodes are sampled instead.

    Parameters
    ----------
    shop
        What to schedule.
    rules
        The action space; ``None`` for direct actions.
    guide
        An agent's ``network``, or ``uniform_guide``.
    first
        A schedule to beat. The result is never worse.
    seconds
        The time limit.
    seed
        Fixes the noise that varies the beams.
    width
        Runs a single beam, of that width.
    shortlist
        Whether a guide that is no network chooses from the shortlist.
    watch
        The ``Deadline`` of a run of which this search is a part.
    """
    deadline = (watch or Deadline()).part(seconds)
    return schedule_below(first.makespan, shop, rules, guide, deadline, seed, width, shortlist) or first


def schedule_below(
    makespan: float,
    shop: Instance,
    rules: RuleSet | None,
    guide: Guide,
    deadline: Deadline,
    seed: int,
    width: int | None = None,
    shortlist: bool = False,
) -> Schedule | None:
    """``beam_search``, for a caller that has only a ``makespan`` to beat."""
    wide, shortlist = (guide.wide, guide.shortlist) if isinstance(guide, Network) else (shortlist, shortlist)
    space = action_space(shop, rules, wide, shortlist, isinstance(guide, Network) and guide.plant)
    steps, tick = len(shop.stops), pack(shop).grid.times(1.0)
    lane_bytes = (
        100 * steps + 200 * len(shop.jobs) * shop.max_options + 10_000 * (1 if rules or shortlist else shop.agvs)
    )
    widest = width or max(2, min(_WIDEST, _MEMORY // (lane_bytes + traffic_bytes(shop))))
    beam = _Beam(seed, deadline, fixed=width is not None)
    best: Schedule | None = None
    try:
        while (fitting := beam.fitting(deadline.left(), steps)) >= 1:
            to_beat = (best.makespan if best else makespan) / tick
            if width is None and fitting > 8 and _machine_bound(shop):
                space |= {"shortlist": _FEW_MOVES} if shortlist and not fleet_load(shop) else {}
                batch = Batch.of([shop] * (min(_SAMPLES, int(fitting / 4)) + SPARE_LANES), rules, **space)
                best = sampled(batch, _scorer(guide, batch), to_beat, beam.next_seed(), deadline) or best
                if batch.standing().steps_left[-SPARE_LANES] == steps:
                    break  # the time is up, or the bound is reached
                continue
            scouting = not beam.passes and fitting > 12 * _SCOUTING
            lanes = width or int(min(widest, fitting / _SCOUTING if scouting else 1.5 * fitting + 1))
            batch = Batch.of([shop] * (lanes + 1), rules, **space)
            best = beam.run(batch, _scorer(guide, batch), to_beat * (1 - 1e-12)) or best
            deadline.note(best.makespan if best else makespan)
            if (
                beam.exhaustive
                or width
                or (lanes < widest and not scouting and deadline.left() < deadline.elapsed() / 4)
            ):
                break
            beam.scoring = beam.scoring if scouting else beam.scoring._replace(noise=0.7)
    except KeyboardInterrupt:
        deadline.interrupt()
    return best


def _machine_bound(shop: Instance) -> bool:
    """Whether the shop is long, and decided by its machine sequences alone."""
    return len(shop.stops) >= _LONG and shop.max_options == 1 and fleet_load(shop) < 0.3


def _scorer(guide: Guide, batch: Batch) -> Callable[[np.ndarray, np.ndarray], Scores]:
    if isinstance(guide, Network) or guide is uniform_guide:
        return Scorer(guide.packed if isinstance(guide, Network) else None, batch)
    return partial(_ask, guide, batch)


def _ask(guide: Guide, batch: Batch, observations: np.ndarray, lanes: np.ndarray) -> Scores:
    moves = candidates(observations[lanes], False, batch.wide)
    table = np.full((len(lanes), batch.actions), -np.inf, np.float32)
    table[moves.owner, moves.action], values = guide(moves)
    return Scores(table, np.array(values, np.float32))


class _Beam:
    def __init__(self, seed: int, deadline: Deadline, fixed: bool) -> None:
        self.seed, self.deadline, self.fixed = seed, deadline, fixed
        self.scoring, self.lane_seconds, self.passes, self.exhaustive = _SCORING, _LANE_SECONDS, 0, False

    def fitting(self, seconds: float, steps: int) -> float:
        """The width at which so many ``steps`` would take those ``seconds``."""
        return (seconds / steps - _STEP_SECONDS) / self.lane_seconds

    def next_seed(self) -> int:
        """One for each pass."""
        self.passes += 1
        return (self.seed << 20) + self.passes

    def run(self, batch: Batch, score: Callable[[np.ndarray, np.ndarray], Scores], to_beat: float) -> Schedule | None:
        """A schedule below ``to_beat`` ticks, if this pass finds one. The last lane keeps the best."""
        widest, standing, found = batch.lanes - 1, batch.standing(), False
        frontier, chosen = batch.frontier(), new_selection(widest, self.next_seed())
        kept, winner = batch.branch(chosen.parents, np.array([RESET]), 1, to_beat, frontier)
        unit, steps_left = MAKESPAN_UNITS * standing.unit.item(0), standing.steps_left
        self.exhaustive, last = True, clock()
        while True:
            if winner >= 0:
                batch.copy_lanes(np.array([winner]), widest)
                found, to_beat = True, standing.makespan.item(winner) * (1 - 1e-12)
            left, alive = self.deadline.left(), frontier.alive[:kept]
            steps = steps_left.item(alive.item(0)) if kept else 0
            if not kept or (not left and (self.deadline.interrupted or self.fitting(_OVERTIME, steps) < 1)):
                self.exhaustive &= not kept
                return batch.schedule(widest) if found else None
            fitting = math.inf if self.fixed else self.fitting(left, steps)
            width, scores = int(max(1, min(widest, fitting))), score(frontier.observations, alive)
            count, moves = call(select_moves, scores, alive, frontier.forecasts, unit, width, self.scoring, chosen)
            self.exhaustive &= moves <= width
            kept, winner = batch.branch(chosen.parents, chosen.actions, count, to_beat, frontier)
            # A narrow step says little about a wide one.
            now, weight = clock(), 0.3 * min(1.0, count / max(width, 8))
            seen = min(max(now - last - _STEP_SECONDS, 0.1 * (now - last)) / count, 3 * self.lane_seconds)
            self.lane_seconds, last = self.lane_seconds + weight * (seen - self.lane_seconds), now
