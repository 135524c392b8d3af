"""Gymnasium: spaces, observations, single and vector environments. May import every other folder."""

from typing import Any

from ..problem.errors import require_extra
from .live import JobShopAGVLiveDirectEnv, JobShopAGVLiveEnv
from .single import JobShopAGVDirectEnv, JobShopAGVDynamicDirectEnv, JobShopAGVDynamicEnv, JobShopAGVEnv
from .vector import JobShopAGVVectorEnv
from .wrappers import ActionMaskObservation

__all__ = [
    "ActionMaskObservation",
    "JobShopAGVDirectEnv",
    "JobShopAGVDynamicDirectEnv",
    "JobShopAGVDynamicEnv",
    "JobShopAGVEnv",
    "JobShopAGVLiveDirectEnv",
    "JobShopAGVLiveEnv",
    "JobShopAGVVectorEnv",
    "agents_env",
]


def agents_env(instance: Any = "EX11", *, padded: bool = False, **options: Any) -> Any:
    """A turn-based PettingZoo environment, whose agents "job", "machine" and "agv" make each move together.

    The ``instance`` and the ``options`` are those of ``JobShopAGVDirectEnv``, or with a ``scenario`` of its
    dynamic twin. With ``padded``, all agents have the same spaces, and ``observation`` also holds whose turn it is
    and what has been chosen. It needs the extra ``[multiagent]``.
    """
    require_extra("multiagent", "pettingzoo")
    from pettingzoo.utils import OrderEnforcingWrapper

    from .multiagent import TurnBasedEnv

    scenario = options.pop("scenario", None)
    direct = (
        JobShopAGVDirectEnv(instance, **options)
        if scenario is None
        else JobShopAGVDynamicDirectEnv(instance, scenario, **options)
    )
    return OrderEnforcingWrapper(TurnBasedEnv(direct, padded))
