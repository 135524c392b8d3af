"""Where an environment's shops come from."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ..catalog import SUITES
from ..errors import InputError, shown
from ..generator import PRESETS
from ..instance import Instance
from ..loading import load_instance, load_suite


class ShopSupply:
    """Either a fixed list of ``shops``, or a ``generator`` of them."""

    def __init__(self, instance: Any, options: dict[str, Any]) -> None:
        self.options = options
        self.shops: list[Instance] = []
        self.generator: Callable[[np.random.Generator], Instance] | None = None
        if isinstance(instance, str):
            instance = PRESETS.get(instance, instance)
        if callable(instance):
            self.generator = instance
            # Bad options should fail when the environment is made.
            self._sample = self.generate(np.random.default_rng(0))
            return
        for entry in instance if isinstance(instance, list | tuple) else [instance]:
            many = isinstance(entry, str | os.PathLike) and (entry in SUITES or os.path.isdir(entry))
            self.shops += load_suite(entry, **options) if many else [load_instance(entry, **options)]
        if not self.shops:
            raise InputError("the list of instances is empty")

    def generate(self, rng: np.random.Generator) -> Instance:
        assert self.generator is not None
        shop = self.generator(rng)
        if not isinstance(shop, Instance):
            raise InputError(f"the generator must return an Instance, not {shown(shop)}")
        return load_instance(shop, **self.options) if self.options else shop

    def largest(self) -> tuple[int, int]:
        """The most jobs and AGVs in any shop. A generator that does not tell is judged by one of its shops."""
        shops = self.shops or [self._sample]
        jobs, agvs = max(len(shop.jobs) for shop in shops), max(shop.agvs for shop in shops)
        fixed_fleet = self.options.get("agvs") is not None
        return getattr(self.generator, "max_jobs", jobs), agvs if fixed_fleet else getattr(
            self.generator, "max_agvs", agvs
        )
