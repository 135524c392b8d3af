"""Each of the paper's findings beside ours. The verdicts are computed too."""

from collections.abc import Iterator

import numpy as np

from ..reporting.tables import Table
from .experiments import RULES, SPEEDS, Experiments, paper_name

_SEQUENCING = [rule.name for rule in RULES.sequencing]
_JFO = _SEQUENCING.index("JFO")
Finding = tuple[str, str, list[bool]]  # the paper's, ours, and for each part of the claim whether it holds


def findings_table(e: Experiments) -> Table:
    rows = [
        (number, theirs, ours, "agrees" if all(holds) else "partly agrees" if any(holds) else "differs")
        for number, (theirs, ours, holds) in enumerate((*_small_shops(e), *_large_shops(e)), 1)
    ]
    return Table("findings", "The paper's findings and ours", ("", "the paper", "here", "verdict"), rows, prose=True)


def _small_shops(e: Experiments) -> Iterator[Finding]:
    small, large = (max(e[suite, speed].seconds.max() for speed in SPEEDS) for suite in ("small", "large"))
    yield (
        "All 12 pairs together take at most 0.1 s on a small shop and 1 s on a large one.",
        f"At most {1000 * small:.2f} ms and {1000 * large:.2f} ms.",
        [small <= 0.1, large <= 1],
    )
    slow, fast = e["small", 1], e["small", 2]
    best = slow.gaps.min(axis=1)
    worst = slow.names[best.argmax()]
    yield (
        "At speed 1 the best pair is at worst 34% above the optimum (layout c, job set 5).",
        f"At worst {best.max():.1f}% ({paper_name(worst)}); "
        f"on layout c, job set 5, {best[slow.names.index('EX53')]:.1f}%.",
        [best.max() <= 34.5, worst == "EX53"],
    )
    gap = fast.gaps[fast.names.index("EX62"), RULES.names.index("JAT+EFR")]
    yield (
        "At speed 2, JAT+EFR reaches the optimum on layout b, job set 6.",
        f"It is {gap:.1f}% above it. "
        f"Some pair reaches the optimum on {(fast.gaps.min(axis=1) < 1e-9).sum()} of the 40.",
        [gap < 1e-9],
    )
    # A stored reference may owe its proof to another method, and then says so.
    proven = [
        sum((found.status, found.how) == ("optimal", "milp") for found in each.references) for each in (slow, fast)
    ]
    seconds = [sum(found.seconds for found in each.references) for each in (slow, fast)]
    yield (
        "The MILP is easier at speed 2. "
        "In 1,800 s Gurobi left many small shops unproven, and found no schedule for a large one.",
        f"CP-SAT proves {proven[0]} of the 40 at speed 1, in {seconds[0]:.0f} s for all, "
        f"and {proven[1]} at speed 2, in "
        f"{seconds[1]:.0f} s. The large shops are too large for the model.",
        [seconds[1] < seconds[0], min(proven) <= 30],
    )


def _large_shops(e: Experiments) -> Iterator[Finding]:
    slow, fast = e["large", 1], e["large", 2]
    makespans = np.concatenate([each.by_rules("makespan").mean(axis=2) for each in (slow, fast)])
    ahead = int((makespans[:, :2].max(axis=1) < makespans[:, 2:].min(axis=1)).sum())
    least_used = slow.by_sequencing("agv_utilisation").argmin()
    emptiest = slow.by_sequencing("empty_distance").argmax()
    yield (
        "On large shops JAT and JEO beat MER and JFO throughout, "
        "and JFO has the lowest utilisation and the longest empty runs.",
        f"They do in {ahead} of {len(makespans)} cases (mean over the AGV rules). "
        f"At speed 1, {_SEQUENCING[least_used]} has "
        f"the lowest utilisation and {_SEQUENCING[emptiest]} the longest empty runs.",
        [ahead == len(makespans), least_used == _JFO, emptiest == _JFO],
    )
    spreads = [
        100 * (means.max() / means.min() - 1) for means in (each.by_sequencing("makespan") for each in (slow, fast))
    ]
    used, empty, total = (
        100 * (fast.measures[name].mean() / slow.measures[name].mean() - 1)
        for name in ("agv_utilisation", "empty_distance", "total_distance")
    )
    yield (
        "At speed 2 those gaps narrow a little, utilisation falls, empty distance rises, "
        "and total distance hardly changes.",
        f"The worst sequencing rule is {spreads[0]:.0f}% above the best at speed 1, and {spreads[1]:.0f}% at speed 2. "
        f"Utilisation changes by {used:+.0f}%, empty distance by {empty:+.0f}% and total distance by {total:+.0f}%.",
        [spreads[1] < spreads[0], used < 0, empty > 0, abs(total) < 5],
    )
    effects = [_effects(e[suite, 1].by_rules("makespan")) for suite in ("small", "large")]
    yield (
        "The sequencing rule has a marked effect on the makespan.",
        "At speed 1, from best to worst rule: on small shops {:.0f}% for sequencing and {:.0f}% for the AGV rule; "
        "on large ones {:.0f}% and {:.0f}%.".format(*effects[0], *effects[1]),
        [sequencing > 5 for sequencing, _ in effects],
    )


def _effects(makespans: np.ndarray) -> tuple[float, float]:
    """For each kind of rule, how far a shop's worst lies above its best, in percent, on average."""
    sequencing, agv = (
        100 * np.mean(means.max(axis=1) / means.min(axis=1) - 1) for means in (makespans.mean(2), makespans.mean(1))
    )
    return float(sequencing), float(agv)
