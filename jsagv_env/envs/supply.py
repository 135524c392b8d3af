"""Where an environment's shops come from."""

import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..engine import StateSizes
from ..formats.loading import load_instance, load_suite
from ..problem.errors import InputError
from ..problem.shop.instance import Instance
from ..shops.generator import PRESETS, drawn
from ..shops.named import SUITES
from .spec import shops_from_json


class Largest(NamedTuple):
    jobs: int
    agvs: int
    machines: int
    options: int
    operations: int
    route: int
    links: int
    pauses: int
    resources: int
    setups: int  # 1 if there are any


class ShopSupply:
    """Either a fixed list of ``shops``, or a ``generator`` of them."""

    def __init__(self, instance: Any, options: dict[str, Any], sample: bool = True) -> None:
        self.options = options
        self.shops: list[Instance] = []
        self.generator: Callable[[np.random.Generator], Instance] | None = None
        if isinstance(instance, str):
            instance = PRESETS.get(instance, instance)
        elif isinstance(instance, Mapping):
            instance = shops_from_json(instance)
        if callable(instance):
            self.generator = instance
            # Bad options should fail when the environment is made.
            self._sample = self.generate(np.random.default_rng(0)) if sample else None
            return
        for entry in instance if isinstance(instance, list | tuple) else [instance]:
            entry = shops_from_json(entry) if isinstance(entry, Mapping) else entry
            many = isinstance(entry, str | os.PathLike) and (entry in SUITES or os.path.isdir(entry))
            self.shops += load_suite(entry, **options) if many else [load_instance(entry, **options)]
        if not self.shops:
            raise InputError("the list of instances is empty")

    def generate(self, rng: np.random.Generator) -> Instance:
        assert self.generator is not None
        shop = drawn(self.generator, rng)
        return load_instance(shop, **self.options) if self.options else shop

    def draw(self, rng: np.random.Generator) -> Instance:
        if self.generator is not None:
            return self.generate(rng)
        return self.shops[rng.integers(len(self.shops)) if len(self.shops) > 1 else 0]

    def known_shops(self) -> list[Instance]:
        return self.shops or ([self._sample] if self._sample else [])

    def largest(self) -> Largest:
        """The most of each in any shop. A generator that does not tell is judged by one of its shops."""
        sizes = [
            (
                len(shop.jobs),
                shop.agvs,
                len(shop.machines),
                shop.max_options,
                shop.operation_count,
                StateSizes.of(shop).route,
                StateSizes.of(shop).links,
                StateSizes.of(shop).pauses,
                StateSizes.of(shop).resources,
                StateSizes.of(shop).setups,
            )
            for shop in self.known_shops()
        ]
        seen = Largest(*map(max, zip(*sizes, strict=True)))
        told = Largest._make((getattr(self.generator, f"max_{name}", most) for name, most in seen._asdict().items()))
        told = told._replace(resources=max(told.resources, seen.resources))  # --operators adds one
        return told if self.options.get("agvs") is None else told._replace(agvs=seen.agvs)
