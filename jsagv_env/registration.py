"""The environments' ids, and their arguments as JSON. Their code is imported only when one is made."""

import dataclasses
import os
from collections.abc import Mapping
from datetime import datetime
from enum import Enum
from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec

from .live.rules import LiveRules
from .live.streams import Stream
from .problem.floor.batteries import Battery
from .problem.floor.pauses import Pause
from .problem.floor.traffic import Traffic
from .problem.schedules.schedule import Schedule
from .problem.shop.changeovers import Changeover
from .problem.shop.instance import Instance
from .rules import RuleSet

_VECTOR_ENVIRONMENTS = {
    "JobShopAGV": "vector:JobShopAGVVectorEnv",
    "JobShopAGVDirect": "vector:direct_vector_env",
    "JobShopAGVDynamic": "vector:dynamic_vector_env",
    "JobShopAGVDynamicDirect": "vector:dynamic_direct_vector_env",
    "JobShopAGVLive": "live:live_vector_env",
    "JobShopAGVLiveDirect": "live:live_direct_vector_env",
}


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


def register_environments() -> None:
    # Gymnasium's own vector environments take a copy of the registry's entry as their spec.
    for name, vector in _VECTOR_ENVIRONMENTS.items():
        entry_points = {"entry_point": f"jsagv_env.envs:{name}Env", "vector_entry_point": f"jsagv_env.envs.{vector}"}
        gymnasium.registry[f"{name}-v0"] = PortableEnvSpec(f"{name}-v0", **entry_points)  # type: ignore[arg-type]
