"""The shops of a study."""

import os
from collections.abc import Iterable
from typing import Any

from jsagv_env import InputError, Instance, load_instance
from jsagv_env.formats.loading import SIDE_FILES, suite_members
from jsagv_env.problem.errors import shown
from jsagv_env.shops.generator import PRESETS
from jsagv_env.shops.named import SUITES


def load_shops(suite: Any, options: dict[str, Any]) -> tuple[dict[str, Instance], dict[str, str]]:
    """The shops by distinct names, and the error of each one that cannot be read."""
    shops: dict[str, Instance] = {}
    unread: dict[str, str] = {}
    for member in _members(suite, options):
        try:
            shop = load_instance(member, **options)
        except InputError as error:
            unread[getattr(member, "name", str(member))] = str(error)
            continue
        names = (shop.name, getattr(member, "name", shop.name), f"{shop.name} #{len(shops) + 1}")
        shops[next(name for name in names if name not in shops)] = shop
    if not shops:
        raise InputError(next(iter(unread.values()), "the suite is empty"))
    return shops, unread


def _members(suite: Any, options: dict[str, Any]) -> list[Any]:
    if isinstance(suite, Instance):
        return [suite]
    if isinstance(suite, str | os.PathLike) or callable(suite):
        return suite_members(suite, *map(options.get, SIDE_FILES))
    if not isinstance(suite, Iterable):
        raise InputError(f"a suite must be a name, a path, a shop, a generator or a list of those, not {shown(suite)}")
    return [member for entry in suite for member in (_members(entry, options) if _is_many(entry) else [entry])]


def _is_many(entry: Any) -> bool:
    named = isinstance(entry, str | os.PathLike)
    return callable(entry) or (named and (entry in SUITES or entry in PRESETS or os.path.isdir(entry)))
