"""Solving the shipped references again."""

from collections.abc import Callable

from jsagv_env import Instance, load_suite
from jsagv_env.formats.files import PathLike, write_json

from .references import FORMAT, Reference, compute_reference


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
        found[label] = compute_reference(shop, time_limit)
        progress(len(found), len(shops))
    save_references(path, found)


def save_references(path: PathLike, found: dict[str, Reference]) -> None:
    shops = reference_shops()
    entries = [
        {"shop": label, "fingerprint": shops[label].fingerprint, "reference": vars(found[label])} for label in found
    ]
    write_json(path, {"format": FORMAT, "references": entries})
