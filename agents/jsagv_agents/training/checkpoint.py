"""All that a run needs to go on, in one file of plain arrays."""

from pathlib import Path

import numpy as np
import torch

from jsagv_env import InputError
from jsagv_env.formats.curves import CurvePoint
from jsagv_env.formats.files import about, read_bytes, replacing

from ..storage import arrays_from_bytes, arrays_to_bytes
from .policy import ScorerPolicy

_VERSION = 1


def save_checkpoint(path: Path, policy: ScorerPolicy, curve: list[CurvePoint]) -> None:
    arrays = {"version": np.array(_VERSION), "curve": np.array(curve)}
    arrays |= {f"weights/{name}": array for name, array in policy.arrays().items()}
    for number, moments in policy.optimizer.state_dict()["state"].items():
        arrays |= {f"adam/{number}/{name}": tensor.numpy() for name, tensor in moments.items()}
    with replacing(path) as draft:
        draft.write_bytes(arrays_to_bytes(arrays))


def load_checkpoint(path: Path, policy: ScorerPolicy) -> list[CurvePoint]:
    """Restore the policy and its optimiser, and return the curve so far."""
    with about(path):
        arrays = arrays_from_bytes(read_bytes(path))
        if not np.array_equal(arrays.get("version", ()), _VERSION):
            raise InputError(f"this is no checkpoint of version {_VERSION}")
        weights, optimiser = {}, policy.optimizer.state_dict()
        try:
            for key, array in arrays.items():
                match key.split("/"):
                    case ["weights", name]:
                        weights[name] = array
                    case ["adam", number, name]:
                        optimiser["state"].setdefault(int(number), {})[name] = torch.tensor(array)
            policy.load_arrays(weights)
            policy.optimizer.load_state_dict(optimiser)
            return [CurvePoint(int(steps), *others) for steps, *others in arrays["curve"].tolist()]
        except (KeyError, ValueError, TypeError, RuntimeError):
            raise InputError("the checkpoint does not fit the run's settings") from None
