"""The evolution, from the named rules to those that are chosen."""

import random
from collections.abc import Sequence

import numpy as np

from jsagv_env import InputError, Instance, LiveRules, Stream
from jsagv_env.compiled import Deadline
from jsagv_env.live.packing import pack
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import MEASURE_OF
from jsagv_env.live.rules import PAIRS, TRIPLES, live_rules
from jsagv_env.timing import in_ticks

from ..evaluation.inference import Estimate, change_over_seeds
from .breeding import Breeder, Material
from .formulas import size_of
from .found import Evolved
from .pruning import pruned
from .trials import Trials

_BREEDING = 0.88  # of the time; the rest is for choosing and for judging
_TOURNAMENT, _ELITE = 4, 6
_JUDGED = 30  # runs
_PRUNING = 1.0  # seconds
_NODE_PRICE = {"makespan": 1e-4, "flow_time": 1.5e-4, "tardiness": 8e-4}  # as a share of the cost
_BUSY_FLEET = 0.3  # below this, the transport rule hardly matters


class Evolution:
    found: Evolved

    def __init__(self, trials: Trials, size: int, deadline: Deadline) -> None:
        self._trials, self._size, self._deadline = trials, size, deadline
        self._breeding = deadline.part(_BREEDING * deadline.left()) if deadline.limited else deadline
        self.generation: list[LiveRules] | None = None  # the best first
        self._champions: list[LiveRules] = []
        # A shop is over soon, and its luck weighs more.
        jobs = np.mean([_jobs(setting.source) for setting in trials.settings])
        self._runs = int(np.clip(1000 // jobs, 1, 6))

    def has_time(self) -> bool:
        return self._breeding.left() > 0

    def begin(self) -> None:
        trials, runs = self._trials, self._runs
        names = TRIPLES if any(each.source.max_options > 1 for each in trials.settings) else PAIRS
        ranked = trials.race(
            list(map(live_rules, names)), [(len(names), runs), (16, 4 * runs), (4, 16 * runs)], has_time=self.has_time
        )
        usual = [run[0] for run in trials.measures(ranked[:1], max(4, len(trials.settings)))]
        if all(each["unstable"] for each in usual):
            raise InputError(
                "this stream is unstable under all named rules; lower its utilisation, or give it more AGVs"
            )
        paces = [in_ticks(pack(each.source).shop).grid.times(pack(each.source).pace) for each in trials.settings]
        is_busy = max(each["agv_utilisation"] for each in usual) > _BUSY_FLEET
        self._breeder = Breeder(_materials(trials.settings, trials.objective, is_busy), float(np.mean(paces)) or 1.0)
        self.found, self.generation = (
            Evolved(ranked[0], ranked[0], trials.objective, runs=trials.runs),
            ranked[: self._size],
        )

    def breed(self) -> None:
        parents, runs = self.generation or [], self._runs
        children = dict.fromkeys(parents[:_ELITE])
        for _ in range(20 * self._size):
            if len(children) < self._size:
                children[self._breeder.child(_winner(parents), _winner(parents))] = None
        rounds = [(self._size, runs), (self._size // 4, 2 * runs), (_ELITE + 2, 4 * runs)]
        self.generation = self._trials.race(list(children), rounds, self._handicap, self.has_time)
        self._champions = [*self._champions, self.generation[0]][-12:]
        self.found = self.found._replace(
            rules=self.generation[0], generations=self.found.generations + 1, runs=self._trials.runs
        )

    def finish(self) -> None:
        """Choose among the last champions and the rival, and then judge the choice on further seeds."""
        trials, rival, runs = self._trials, self.found.rival, max(self._runs, len(self._trials.settings) // 4)
        finalists = list(dict.fromkeys([rival, *self._champions, *(self.generation or [])[: 2 * _ELITE]]))
        rounds = [(len(finalists), 8 * runs), (8, 16 * runs), (4, 32 * runs)]
        best = trials.race(finalists, rounds, self._handicap, lambda: self._deadline.left() > 0)[0]
        best = pruned(best, rival, trials, Deadline(_PRUNING if self._deadline.limited else None))
        self.found = self.found._replace(rules=best)
        judged = trials.measures([best, rival], max(_JUDGED, len(trials.settings)))
        own, other = np.array([[each[MEASURE_OF[trials.objective]] for each in run] for run in judged]).T
        change = change_over_seeds(own, other) if np.isfinite([own, other]).all() and other.any() else None
        if change and trials.is_certain:  # there is no other luck to judge on
            change = Estimate(change.value, np.nan, np.nan)
        self.found = self.found._replace(change=change, runs=trials.runs)

    def _handicap(self, rules: LiveRules) -> float:
        return 1 + _NODE_PRICE[self._trials.objective] * size_of(rules)


def _winner(ranked: Sequence[LiveRules]) -> LiveRules:
    """Of a tournament."""
    return ranked[min(random.randrange(len(ranked)) for _ in range(_TOURNAMENT))]


def _jobs(source: Stream | Instance) -> int:
    return source.jobs if isinstance(source, Stream) else len(source.jobs)


def _materials(settings: Sequence[Setting], objective: str, is_busy: bool) -> list[Material]:
    """The choices and the fields that matter in these settings."""
    shops = [pack(setting.source).shop for setting in settings]
    weights = {job.weight for shop in shops for job in shop.jobs}
    weights |= {weight for each in settings if isinstance(each.source, Stream) for weight in each.source.weights}
    job = ["PT", "WKR", "NOR"]
    if objective == "tardiness":
        job += ["SLACK", "UNTIL_DUE", *(["W"] if len(weights) > 1 else [])]
    if any("waits" in shop.limits for shop in shops):
        job.append("WAITS")
    setup = ["SETUP"] * 2 if any(shop.changes_over for shop in shops) else []
    machine = ["WIQ", "NIQ", "FREE", "WAY", "LOADED"]
    materials = [Material("sequencing", [*job, *setup, "NPT", "WINQ", "NINQ", "NFREE", "WIQ", "NIQ", "WAITED"], 0.65)]
    if is_busy:
        charge = ["CHARGE"] if any(shop.battery for shop in shops) else []
        materials.append(Material("transport", [*job, *machine, *charge, "EMPTY", "WAITED"], 0.25))
    if any(each.source.max_options > 1 for each in settings):
        materials.append(Material("routing", [*machine, *setup, "PT"], 0.15))
    return materials
