"""An environment's arguments as JSON can hold them, so that Gymnasium's ``EnvSpec`` survives the way there and back."""

import dataclasses
import os
from collections.abc import Mapping
from datetime import datetime
from enum import Enum
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec

from ..live.rules import LiveRules
from ..live.streams import Stream
from ..problem.errors import InputError
from ..problem.floor.batteries import Battery
from ..problem.floor.pauses import Pause
from ..problem.floor.traffic import Traffic
from ..problem.schedules.schedule import Schedule
from ..problem.shop.changeovers import Changeover
from ..problem.shop.instance import Instance
from ..rules import RuleSet
from ..shops.generator import Mixture, ShopGenerator
from ..shops.plant import PlantGenerator


class PortableSpec:
    """For an environment. Gymnasium itself writes dataclasses, such as a ``Scenario``, as dicts."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> Any:
        """How it was made."""
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = spec and PortableEnvSpec(
            **{field.name: getattr(spec, field.name) for field in dataclasses.fields(spec) if field.init}
        )


class PortableEnvSpec(EnvSpec):
    """One whose JSON can hold shops, rules and the like."""

    def to_json(self) -> str:
        return EnvSpec.to_json(dataclasses.replace(self, kwargs=_written(self.kwargs)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EnvSpec) and vars(self) == vars(other)


def _written(value: Any) -> Any:
    if isinstance(value, Instance | Schedule | LiveRules | Battery | Traffic | Pause | Changeover):
        return value.to_dict()
    if isinstance(value, Stream):
        return {field.name: _written(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, RuleSet) and all(rule.built_in for rules in value.actions for rule in rules):
        return {kind: [rule.name for rule in getattr(value, kind)] for kind in ("sequencing", "agv", "machine")}
    if isinstance(value, Mapping):
        return {key: _written(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_written(part) for part in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value) if isinstance(value, datetime) else value


def shops_from_json(data: Mapping[str, Any]) -> Any:
    """The shop, the stream or the generator that a spec holds as ``data``."""
    if "instance" in data:
        raise InputError("the environment got its arguments as one dict; unpack it, as in gym.make(name, **config)")
    if "due_factor" in data and "floor" in data:
        arguments = {**data, "shop": data["shop"] and Instance.from_dict(data["shop"])}
        return Stream(**arguments.pop("floor"), **arguments)
    if "generators" in data:
        return Mixture(tuple(map(shops_from_json, data["generators"])), tuple(data["weights"]))
    for kind in (ShopGenerator, PlantGenerator):
        if data.keys() == {field.name for field in dataclasses.fields(kind)}:
            fields: dict[str, Any] = {key: tuple(v) if isinstance(v, list) else v for key, v in data.items()}
            return kind(**fields)
    return Instance.from_dict(data)
