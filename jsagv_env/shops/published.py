"""Makespans from the literature, found by an instance's content and never by its name."""

import csv
from functools import cache
from importlib import resources
from typing import NamedTuple

from ..problem.json_fields import plain
from ..problem.shop.instance import Instance


class Published(NamedTuple):
    makespan: float
    proven: bool
    bound: float | None
    source: str


def published(shop: Instance) -> Published | None:
    if not (shop.distances.any() or shop.handling or shop.start.agvs or shop.limits):
        shop = shop.replace(agvs=2, return_trip=False)  # without travel, neither matters
    row = published_rows().get(shop.fingerprint)
    if row is None:
        return None
    makespan, proven = plain(float(row["makespan"])), row["proven"] == "true"
    return Published(
        makespan, proven, makespan if proven else plain(float(row["bound"])) if row["bound"] else None, row["source"]
    )


@cache
def published_rows() -> dict[str, dict[str, str]]:
    text = (resources.files(__package__) / "data/published.csv").read_text("utf-8")
    return {row["fingerprint"]: row for row in csv.DictReader(text.splitlines())}
