"""The environments' ids."""

import gymnasium

from .spec import PortableEnvSpec

_VECTOR_ENVIRONMENTS = {
    "JobShopAGV": "vector:JobShopAGVVectorEnv",
    "JobShopAGVDirect": "vector:direct_vector_env",
    "JobShopAGVDynamic": "vector:dynamic_vector_env",
    "JobShopAGVDynamicDirect": "vector:dynamic_direct_vector_env",
    "JobShopAGVLive": "live:live_vector_env",
    "JobShopAGVLiveDirect": "live:live_direct_vector_env",
}


def register_environments() -> None:
    # Gymnasium's own vector environments take a copy of the registry's entry as their spec.
    for name, vector in _VECTOR_ENVIRONMENTS.items():
        entry_points = {"entry_point": f"jsagv_env.envs:{name}Env", "vector_entry_point": f"jsagv_env.envs.{vector}"}
        gymnasium.registry[f"{name}-v0"] = PortableEnvSpec(f"{name}-v0", **entry_points)  # type: ignore[arg-type]
