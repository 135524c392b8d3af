"""An environment's arguments as JSON can hold them, so that Gymnasium's ``EnvSpec`` survives the way there and back."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from gymnasium.envs.registration import EnvSpec

from ..live.streams import Stream
from ..problem.errors import InputError
from ..problem.shop.instance import Instance
from ..registration import PortableEnvSpec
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
