"""Evolved and learned rules against the best named ones: ``live_rules.py agents|evolved|speed``."""

import sys
import time
from typing import Any

import numpy as np

import jsagv
from jsagv.evaluation.inference import change_over_seeds
from jsagv_env import Stream
from jsagv_env.live.readout import MEASURE_OF
from jsagv_env.live.rules import PAIRS, TRIPLES
from jsagv_env.live.streams import stream_or_shop

SEEDS, OBJECTIVES = range(50), ("flow_time", "tardiness")
PRESETS = {
    f"{name} at {utilisation}": (stream_or_shop(name, utilisation=utilisation), None)
    for name, utilisations in {"live-agv": (0.85, 0.95), "live-flexible": (0.85, 0.95), "live-classic": (0.85,)}.items()
    for utilisation in utilisations
}
OTHERS = {
    "30 machines": (Stream(30, 9, warm_up=1500, jobs=6000, max_jobs=1500), None),
    "mixed, with batteries": (Stream(agvs=4, utilisation=0.8, battery=400, charge_time=60), "mixed"),
}


def rivals(stream: Any, scenario: str | None) -> dict[str, tuple[str, np.ndarray]]:
    """By objective, the best named pair or triple on the very seeds of the comparison, and its values."""
    runs = jsagv.simulate(stream, TRIPLES if stream.max_options > 1 else PAIRS, SEEDS[:5], scenario)
    leaders = {runs.names[row] for each in OBJECTIVES for row in runs[MEASURE_OF[each]].mean(axis=1).argsort()[:8]}
    runs = jsagv.simulate(stream, sorted(leaders), SEEDS, scenario)
    best = {each: runs[MEASURE_OF[each]].mean(axis=1).argmin() for each in OBJECTIVES}
    return {each: (runs.names[row], runs[MEASURE_OF[each]][row]) for each, row in best.items()}


def change(stream: Any, scenario: str | None, rules: Any, objective: str, rival: np.ndarray) -> str:
    own = jsagv.simulate(stream, [rules], SEEDS, scenario, objective=objective)[MEASURE_OF[objective]][0]
    return "{:+.1f}% ({:+.1f}, {:+.1f})".format(*change_over_seeds(own, rival))


def agents(*names: str) -> None:
    """Targets: live-direct -6% and -25%, and -3% and -15% on the last two streams; ppo-live 0% and -5%."""
    for title, (stream, scenario) in (PRESETS | OTHERS).items():
        for objective, (rival, values) in rivals(stream, scenario).items():
            cells = [change(stream, scenario, name, objective, values) for name in names or ("ppo-live", "live-direct")]
            print(title, objective, f"{rival} {values.mean():.1f}", *cells, sep=" | ", flush=True)


def evolved() -> None:
    """60 s on two cores. Targets: -4% and -20%."""
    for title, (stream, scenario) in PRESETS.items():
        for objective, (rival, values) in rivals(stream, scenario).items():
            found = jsagv.evolve(stream, objective, 60)
            print(title, objective, rival, change(stream, scenario, found.rules, objective, values), sep=" | ")
            print(found, flush=True)


def speed() -> None:
    def seconds(rules: str) -> float:
        started = time.perf_counter()
        jsagv.simulate("live-agv", rules, 20, threads=1)
        return time.perf_counter() - started

    named, learned = np.min([[seconds("HOLTHAUS"), seconds("live-direct")] for _ in range(5)], axis=0)
    print(f"a run of live-direct takes {learned / named:.1f} times as long as one of HOLTHAUS (target: at most 10)")


if __name__ == "__main__":
    {part.__name__: part for part in (agents, evolved, speed)}[sys.argv[1]](*sys.argv[2:])
