"""The graph observation's space, and its way into PyTorch Geometric."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ..engine import GRAPH_FIELDS, LIMIT, GraphSizes
from ..problem.errors import require_extra

__all__ = ["GRAPH_FIELDS", "to_hetero_data"]

_NODES = {"operation": "operations", "machine": "machines", "agv": "agvs"}
_EDGES = {
    "route": ("operation", "precedes", "operation"),
    "order": ("operation", "runs_before", "operation"),
    "option": ("operation", "runs_on", "machine"),
    "agv": ("agv", "stands_at", "machine"),
}


def graph_space(sizes: GraphSizes, flat: spaces.Box) -> spaces.Dict:
    def space(name: str, shape: tuple[int, ...], kind: Any) -> spaces.Space[Any]:
        if kind is np.float32:
            return spaces.Box(-LIMIT, LIMIT, shape, kind)
        return (
            spaces.Box(0, 1, shape, kind)
            if kind is np.int8
            else spaces.Box(-(name == "next_operation"), max(sizes), shape, kind)
        )

    return spaces.Dict({name: space(name, *form) for name, form in sizes.arrays().items()} | {"flat": flat})


def to_hetero_data(observation: Mapping[str, Any]) -> Any:
    """One graph ``observation`` as a ``HeteroData``, without what is masked; a batch of them as a ``Batch``.

    Each edge has a twin in the other direction, named with ``rev_``. Operations have a ``job`` if they are its next,
    and else -1. The arrays may be torch tensors, of any type. It needs the extra ``[graph]``.
    """
    require_extra("graph", "torch_geometric")
    import torch
    from torch_geometric.data import Batch, HeteroData

    if isinstance(observation["operations"], torch.Tensor):
        arrays = {key: torch.as_tensor(part).detach().cpu().numpy() for key, part in observation.items()}
        return to_hetero_data(arrays).to(observation["operations"].device)
    if observation["operations"].ndim == 3:
        lanes = range(len(observation["operations"]))
        return Batch.from_data_list([to_hetero_data({k: v[lane] for k, v in observation.items()}) for lane in lanes])
    data, numbers = HeteroData(), {}
    for kind, name in _NODES.items():
        mask = observation[f"{kind}_mask"] != 0
        data[kind].x, numbers[kind] = torch.tensor(observation[name][mask]), mask.cumsum() - 1
    jobs = np.full(len(data["operation"].x), -1)
    (unfinished,) = (observation["next_operation"] >= 0).nonzero()
    jobs[numbers["operation"][observation["next_operation"][unfinished].astype(int)]] = unfinished
    data["operation"].job = torch.tensor(jobs)
    for name, (origin, relation, target) in _EDGES.items():
        mask = observation[f"{name}_mask"] != 0
        first, second = observation[f"{name}_edges"][:, mask].astype(int)
        edges = torch.tensor(np.stack([numbers[origin][first], numbers[target][second]]))
        for key, index in (((origin, relation, target), edges), ((target, f"rev_{relation}", origin), edges.flip(0))):
            data[key].edge_index = index
            if name == "option":
                data[key].edge_attr = torch.tensor(observation["options"][mask])
    return data
