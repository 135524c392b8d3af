"""Solving the shipped references again."""

from collections.abc import Callable
from dataclasses import replace

from jsagv_env import Instance, Result, load_suite
from jsagv_env.compiled import Deadline, thread_count
from jsagv_env.formats.files import PathLike, write_json

from .references import FORMAT, Reference, compute_reference, shipped_references


def reference_shops() -> dict[str, Instance]:
    """By a label that gives the name and the settings."""
    settings = [("small", speed, back) for back in (True, False) for speed in (1, 2)]
    settings += [("light", 1, True), ("large", 1, True), ("large", 2, True), ("flexible", 1, False)]
    return {
        f"{shop.name}, speed {speed}{'' if back else ', no return trip'}": shop
        for suite, speed, back in settings
        for shop in load_suite(suite, speed=speed, return_trip=back)
    }


def rebuild_references(path: PathLike, time_limit: float, progress: Callable[[int, int], None]) -> None:
    shops, found = reference_shops(), {}
    for label, shop in shops.items():
        found[label] = _with_best_bound(shop, compute_reference(shop, time_limit), time_limit)
        progress(len(found), len(shops))
    save_references(path, found)


def _with_best_bound(shop: Instance, found: Reference, seconds: float) -> Reference:
    """The flows and the lags get as much time again. A bound that was shipped stays true, so it is kept."""
    from jsagv_baselines.milp.bounding import with_flows, with_lags

    schedule, shipped = found.schedule(shop), shipped_references().get(shop.fingerprint)
    if found.status == "optimal" or schedule is None:
        return found
    deadline, threads = Deadline(seconds), thread_count(None)
    result = Result(shop, found.how, schedule, bound=max(found.bound or 0.0, (shipped and shipped.bound) or 0.0))
    result = with_lags(with_flows(result, deadline, seconds / 10, 0, threads)[0], deadline, 0, threads)
    return replace(Reference.of(result, found.time_limit), seconds=found.seconds)


def save_references(path: PathLike, found: dict[str, Reference]) -> None:
    shops = reference_shops()
    entries = [
        {"shop": label, "fingerprint": shops[label].fingerprint, "reference": vars(found[label])} for label in found
    ]
    write_json(path, {"format": FORMAT, "references": entries})
