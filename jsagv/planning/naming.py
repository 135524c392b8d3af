"""Orders, machines and AGVs as a planner names them. Case and spaces do not matter."""

import re
from collections.abc import Sequence
from typing import Any

from jsagv_env import InputError, Instance
from jsagv_env.problem.errors import listed, unknown
from jsagv_env.problem.schedules.schedule import Resource
from jsagv_env.problem.shop.orders import orders_among


def resource_name(resource: Resource) -> str:
    return resource if isinstance(resource, str) else f"AGV {resource}"


def _plain(text: Any) -> str:
    return re.sub(r"\s", "", str(text)).casefold()


def resource_named(shop: Instance, name: str) -> Resource:
    """Where a machine is called like an AGV, the words "machine" and "vehicle" tell them apart."""
    machines = shop.inner_stations
    agvs = {f"AGV {agv}": agv for agv in range(shop.agvs)}
    alike = [each for each in machines if _plain(each) == _plain(name)]
    found = list[Resource]([name] if name in machines else alike[:1])
    found += [agv for each, agv in agvs.items() if _plain(each) == _plain(name)]
    if len(found) > 1:
        raise InputError(f'{name} is a machine and a vehicle; say "machine {found[0]}" or "vehicle {found[1]}"')
    found += [each for each in machines if _plain(f"machine {each}") == _plain(name)]
    found += [agv for agv in agvs.values() if f"vehicle{agv}" == _plain(name)]
    if not found:
        raise unknown("machine or AGV", name, [*agvs, *machines])
    return found[0]


def jobs_named(shop: Instance, name: str) -> tuple[int, ...]:
    """The loads of an order, or one job."""
    known = {job.name: (number,) for number, job in enumerate(shop.jobs)} | dict(shop.orders)
    found = known.get(name) or next((jobs for each, jobs in known.items() if _plain(each) == _plain(name)), None)
    if not found:
        raise unknown("order", name, shop.orders)
    return found


def machine_named(shop: Instance, name: str) -> str:
    machines = shop.inner_stations
    found = [each for each in machines if each == name] or [each for each in machines if _plain(each) == _plain(name)]
    if not found:
        raise unknown("machine", name, machines)
    return found[0]


def orders_of(shop: Instance, jobs: Sequence[int]) -> str:
    """A single load of several keeps its own name."""
    orders = orders_among(shop.jobs[job].name for job in jobs)
    return listed([name if len(own) > 1 else shop.jobs[jobs[own[0]]].name for name, own in orders.items()], 20)
