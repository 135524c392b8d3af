"""All that a run needs to go on, in one file of plain arrays."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch

from jsagv_env import InputError
from jsagv_env.formats.curves import CurvePoint
from jsagv_env.formats.files import about, read_bytes, replacing

from ..storage import arrays_from_bytes, arrays_to_bytes
from .learner import Learner

_VERSION = 1


def save_checkpoint(path: Path, learner: Learner, curve: list[CurvePoint]) -> None:
    with replacing(path) as draft:
        draft.write_bytes(arrays_to_bytes({"version": np.array(_VERSION), "curve": np.array(curve)} | learner.state()))


def load_checkpoint(path: Path, learner: Learner) -> list[CurvePoint]:
    """Restore the ``learner``, and return the curve so far."""
    with about(path):
        arrays = arrays_from_bytes(read_bytes(path))
        if not np.array_equal(arrays.get("version", ()), _VERSION):
            raise InputError(f"this is no checkpoint of version {_VERSION}")
        try:
            learner.restore(arrays)
            return [CurvePoint(int(steps), *others) for steps, *others in arrays["curve"].tolist()]
        except (KeyError, ValueError, TypeError, RuntimeError):
            raise InputError("the checkpoint does not fit the run's settings") from None


def torch_state(layers: torch.nn.Module, optimiser: Any) -> dict[str, np.ndarray]:
    arrays = {f"weights/{name}": tensor.numpy() for name, tensor in layers.state_dict().items()}
    for number, moments in optimiser.state_dict()["state"].items():
        arrays |= {f"adam/{number}/{name}": tensor.numpy() for name, tensor in moments.items()}
    return arrays


def restore_torch(layers: torch.nn.Module, optimiser: Any, arrays: Mapping[str, np.ndarray]) -> None:
    weights, state = {}, optimiser.state_dict()
    for key, array in arrays.items():
        match key.split("/"):
            case ["weights", name]:
                weights[name] = torch.tensor(array)
            case ["adam", number, name]:
                state["state"].setdefault(int(number), {})[name] = torch.tensor(array)
    layers.load_state_dict(weights)
    optimiser.load_state_dict(state)
