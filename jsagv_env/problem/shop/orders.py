"""Orders as people see them. One that travels in several loads is several jobs, named like ``WO-1 (2/3)``."""

import re
from collections.abc import Iterable

_LOAD = re.compile(r"(.+) \(([1-9][0-9]*)/([1-9][0-9]*)\)", re.DOTALL)


def load_name(order: str, number: int, count: int) -> str:
    return f"{order} ({number}/{count})"


def order_name(job: str) -> str:
    found = _LOAD.fullmatch(job)
    return found[1] if found and int(found[2]) <= int(found[3]) > 1 else job


def load_number(job: str) -> int:
    """1 for an order that travels as one load."""
    found = _LOAD.fullmatch(job)
    return int(found[2]) if found and order_name(job) != job else 1


def orders_among(names: Iterable[str]) -> dict[str, tuple[int, ...]]:
    """By order, the places of its jobs among their ``names``."""
    orders: dict[str, tuple[int, ...]] = {}
    for number, name in enumerate(map(order_name, names)):
        orders[name] = (*orders.get(name, ()), number)
    return orders
