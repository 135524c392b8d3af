"""The Gymnasium environments."""

from .single import JobShopAGVDirectEnv, JobShopAGVDynamicEnv, JobShopAGVEnv
from .vector import JobShopAGVVectorEnv

__all__ = ["JobShopAGVDirectEnv", "JobShopAGVDynamicEnv", "JobShopAGVEnv", "JobShopAGVVectorEnv"]
