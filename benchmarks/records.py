"""Schedules that beat a published value, in ``records.json``: ``python benchmarks/records.py DATA`` checks them."""

import json
import sys
from pathlib import Path
from typing import Any

from jsagv_baselines.plans.packing import pack_plan, unpack_plan
from jsagv_env import Instance, Schedule, check
from jsagv_env.formats.files import write_json
from shops import benchmark_set

FILE = Path(__file__).with_name("records.json")


def stored() -> dict[str, dict[str, Any]]:
    """By the shop's fingerprint. A plan holds orders and choices alone, and none of the shop's own data."""
    return json.loads(FILE.read_text()) if FILE.exists() else {}


def keep(name: str, shop: Instance, schedule: Schedule, published: float) -> None:
    """For a shop of the set with that ``name``, unless a better one is kept already."""
    records = stored()
    if schedule.makespan < records.get(shop.fingerprint, {"makespan": published})["makespan"]:
        figures = {
            "set": name,
            "shop": shop.name,
            "agvs": shop.agvs,
            "makespan": schedule.makespan,
            "published": published,
        }
        write_json(FILE, records | {shop.fingerprint: figures | {"plan": pack_plan(shop, schedule)}})


def main(data: str) -> None:
    records = stored()
    for name in dict.fromkeys(record["set"] for record in records.values()):
        for shop, published in benchmark_set(name, Path(data)):
            if record := records.pop(shop.fingerprint, None):
                schedule = unpack_plan(shop, record["plan"])
                assert not check(shop, schedule)
                assert schedule.makespan == record["makespan"] < published
                print(
                    f"{name}: {shop.name} with {shop.agvs} AGVs, {schedule.makespan:g} against {published:g}, checked"
                )
    assert not records, "some records belong to no shop in the data"


if __name__ == "__main__":
    main(sys.argv[1])
