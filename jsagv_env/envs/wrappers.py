"""Wrappers for libraries that want more in the observation."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces


class ActionMaskObservation(gymnasium.ObservationWrapper[Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Observes a dict with the ``action_mask``, as floats, beside the observation of an ``env``.

    The latter has the name ``key``. The default is the one that RLlib's module for masks reads.
    """

    def __init__(self, env: gymnasium.Env[Any, Any], key: str = "observations") -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self, key=key)
        gymnasium.ObservationWrapper.__init__(self, env)
        mask = spaces.Box(0.0, 1.0, (len(env.get_wrapper_attr("action_names")),), np.float32)
        self.observation_space, self._key = spaces.Dict({key: env.observation_space, "action_mask": mask}), key

    def observation(self, observation: Any) -> dict[str, Any]:
        """The dict for an ``observation``."""
        mask = self.env.get_wrapper_attr("action_masks")()
        return {self._key: observation, "action_mask": mask.astype(np.float32)}
