"""Gymnasium: spaces, observations, single and vector environments. May import every other folder."""

from .single import JobShopAGVDirectEnv, JobShopAGVDynamicDirectEnv, JobShopAGVDynamicEnv, JobShopAGVEnv
from .vector import JobShopAGVVectorEnv

__all__ = [
    "JobShopAGVDirectEnv",
    "JobShopAGVDynamicDirectEnv",
    "JobShopAGVDynamicEnv",
    "JobShopAGVEnv",
    "JobShopAGVVectorEnv",
]
