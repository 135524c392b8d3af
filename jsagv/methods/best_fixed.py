"""The method best-fixed: of all built-in pairs and triples, booked or live, the one that is best on a whole suite."""

import contextlib
import math
from collections.abc import Mapping, Sequence

from jsagv_env import InputError, Instance, RuleSet
from jsagv_env.engine import Batch, pair_costs
from jsagv_env.live.playing import Setting
from jsagv_env.live.readout import MEASURE_OF, measures_of
from jsagv_env.live.rules import PAIRS, TRIPLES, live_rules
from jsagv_env.live.simulation import run_all
from jsagv_env.problem.errors import JamError
from jsagv_env.rules import BUILT_IN

from .conditions import Conditions

BEST_FIXED = "best-fixed"
_SEQUENCING, _AGV, _MACHINE = (list(rules) for rules in BUILT_IN.values())
BOOKED_PAIRS = RuleSet(_SEQUENCING, _AGV)
_BOOKED_TRIPLES = RuleSet(_SEQUENCING, _AGV, _MACHINE)


def meets_other_arrivals(shop: Instance, c: Conditions) -> bool:
    """Whether a live run is spared arrivals that the scenario draws for a booked one."""
    return bool(c.scenario and c.scenario.arrival_share) and not any(job.release for job in shop.jobs)


def screen(shop: Instance, c: Conditions, seeds: Sequence[int], triples: bool) -> dict[str, float]:
    """The mean objective of each built-in rule that can play the ``shop``. These runs build no schedules."""
    values, seeds = dict[str, float](), seeds if c.scenario else seeds[:1]
    with contextlib.suppress(InputError):  # booked steps take no breakdowns with some limits, and can start in a jam
        values |= _booked(shop, c, seeds, _BOOKED_TRIPLES if triples else BOOKED_PAIRS)
    if not meets_other_arrivals(shop, c):
        for name in TRIPLES if triples else PAIRS:
            with contextlib.suppress(JamError):
                runs = run_all(Setting(shop, c.scenario), [(live_rules(name), seed) for seed in seeds], measures_of, 1)
                mean = sum(each[MEASURE_OF[c.objective]] for each in runs) / len(runs)
                values[name] = mean if c.objective == "makespan" else mean * len(shop.jobs)
    return values


def _booked(shop: Instance, c: Conditions, seeds: Sequence[int], rules: RuleSet) -> dict[str, float]:
    if c.scenario is None:
        batch = Batch.of([shop], rules)
        values = [batch.play_pair(0, action, c.objective)[0] for action in range(len(rules))]
    else:
        costs, scales = pair_costs([shop] * len(seeds), rules, c.scenario, c.objective, seeds)
        values = (costs * scales).mean(axis=1).tolist()
    return {name.removesuffix("+EET"): value for name, value in zip(rules.names, values, strict=True)}


def best_of(screened: Sequence[Mapping[str, float]], references: Sequence[float]) -> str:
    """The rule that plays the most shops, and then has the least sum of its values divided by their ``references``."""

    def rank(name: str) -> tuple[int, float]:
        shares = [values[name] / best for values, best in zip(screened, references, strict=True) if name in values]
        return -len(shares), float(f"{math.fsum(shares):.10g}")  # rounding errors must not break a tie

    names = dict.fromkeys(name for values in screened for name in values)
    return min(names, key=rank, default=BOOKED_PAIRS.names[0])
