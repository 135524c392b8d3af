"""Gymnasium: spaces, observations, single and vector environments. May import every other folder."""

from typing import Any

from ..problem.errors import require_extra
from .live import JobShopAGVLiveDirectEnv, JobShopAGVLiveEnv
from .single import JobShopAGVDirectEnv, JobShopAGVDynamicDirectEnv, JobShopAGVDynamicEnv, JobShopAGVEnv
from .vector import JobShopAGVVectorEnv

__all__ = [
    "JobShopAGVDirectEnv",
    "JobShopAGVDynamicDirectEnv",
    "JobShopAGVDynamicEnv",
    "JobShopAGVEnv",
    "JobShopAGVLiveDirectEnv",
    "JobShopAGVLiveEnv",
    "JobShopAGVVectorEnv",
    "agents_env",
]


def agents_env(instance: Any = "EX11", **options: Any) -> Any:
    """A turn-based PettingZoo environment, whose agents "job", "machine" and "agv" make each move together.

    The ``instance`` and the ``options`` are those of ``JobShopAGVDirectEnv``, or with a ``scenario`` of its
    dynamic twin. It needs the extra ``[multiagent]``.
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
    return OrderEnforcingWrapper(TurnBasedEnv(direct))
