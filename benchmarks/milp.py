"""What the MILP proves in 60 s a shop, on an idle machine: ``python benchmarks/milp.py DATA``."""

import sys
from pathlib import Path

import jsagv
from jsagv_env import Instance, load_suite
from jsagv_env.shops.published import published
from shops import benchmark_set


def report(name: str, shops: list[tuple[Instance, float]]) -> None:
    results = [(jsagv.solve(shop, "milp", 60), best) for shop, best in shops]
    assert all(result.bound <= best for result, best in results)
    matched = sum(result.makespan <= best for result, best in results)
    seconds = sorted(result.seconds for result, _ in results if result.status == "optimal")
    others = [f"{r.instance.name} ({r.bound:g} to {r.makespan:g})" for r, _ in results if r.status != "optimal"]
    print(
        f"{name}: {matched} of {len(shops)} at the published value or below; not proven: {', '.join(others) or 'none'}"
    )
    print(
        f"  {len(seconds)} proven, in a median of {seconds[len(seconds) // 2]:.2f} s and at most {seconds[-1]:.1f} s",
        flush=True,
    )


def main(data: str) -> None:
    report("small", [(shop, published(shop).makespan) for shop in load_suite("small")])
    flexible = [each for name in ("deroussi", "sfjst", "mfjst") for each in benchmark_set(name, Path(data))]
    report("deroussi, sfjst and MFJST01-06", flexible[:26])


if __name__ == "__main__":
    main(sys.argv[1])
