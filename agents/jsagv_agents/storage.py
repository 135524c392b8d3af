"""The format ``jsagv-agent``: a folder with ``agent.json`` and the plain arrays that it names.

Version 2 has the wide fields, and version 3 the plant fields too. Version 4 is for the live shop.
"""

import hashlib
import io
import os
import zipfile
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from jsagv_env import OBJECTIVES, InputError, RuleSet
from jsagv_env.envs.live_core import LiveLayout
from jsagv_env.envs.observations import ObservationLayout
from jsagv_env.formats.files import PathLike, about, read_bytes, replacing, write_json
from jsagv_env.formats.json_text import read_json
from jsagv_env.live.rules import live_rules
from jsagv_env.problem import size_caps
from jsagv_env.problem.errors import flag, label, real, unknown, whole
from jsagv_env.problem.json_fields import expect_format, items, record

from .agent import Agent
from .live.agent import LiveAgent, live_shapes
from .network import layer_shapes

FORMAT, WIDE_FORMAT, PLANT_FORMAT = "jsagv-agent/1", "jsagv-agent/2", "jsagv-agent/3"
LIVE_FORMAT = "jsagv-agent/4"
BOOKED_AGENTS = "ppo", "ppo-extended", "ppo-direct", "ppo-dynamic", "ppo-flex", "ppo-dynamic-direct", "ppo-plant"
SHIPPED = (*BOOKED_AGENTS, "ppo-live", "live-direct")
_FIELDS = ("format", "rules", "dynamic", "objectives", "observation", "width", "weights", "sha256")


def save_agent(agent: Agent, folder: PathLike) -> None:
    """Write an ``agent`` into a ``folder``, in place of any that is there."""
    # The weights get a new name before the description turns to them, so a kill leaves a whole agent.
    data = arrays_to_bytes(agent.weights)
    digest = hashlib.sha256(data).hexdigest()
    weights = Path(folder, f"weights-{digest[:8]}.npz")
    with replacing(weights) as draft:
        draft.write_bytes(data)
    description = {
        **_kind(agent),
        "objectives": agent.objectives,
        "width": agent.width,
        "weights": weights.name,
        "sha256": digest,
        "training": dict(agent.training),
    }
    write_json(Path(folder, "agent.json"), description)
    for outdated in set(Path(folder).glob("weights-*.npz")) - {weights}:
        outdated.unlink()


def _kind(agent: Agent) -> dict[str, Any]:
    if isinstance(agent, LiveAgent):
        pairs = [each.to_dict() for each in agent.pairs]
        return {"format": LIVE_FORMAT, "rules": pairs, "hold": agent.hold, "observation": _fields(LiveLayout(1))}
    return {
        "format": PLANT_FORMAT if agent.plant else WIDE_FORMAT if agent.wide else FORMAT,
        "rules": rule_names(agent.rules),
        "dynamic": agent.dynamic,
        "observation": _fields(ObservationLayout(1, agent.dynamic, agent.wide, agent.plant)),
        **({"shortlist": agent.shortlist} if agent.wide else {}),
    }


def load_agent(source: PathLike, rules: RuleSet | None = None) -> Agent:
    """Load an agent from a ``source``: a shipped agent's name, or the folder of an agent or of a run.

    If it was trained with rules of your own, pass them as ``rules``.
    """
    if source in SHIPPED and rules is None:
        return _shipped(os.fspath(source))
    folder = _shipped_folder(os.fspath(source)) if source in SHIPPED else Path(source)
    for path in (folder / "agent.json", folder / "best" / "agent.json", folder):
        if path.is_file():
            with about(path):
                return _read(path, rules)
    if folder.is_dir():
        raise InputError(f"{source}: the folder holds no agent.json and no best/agent.json")
    raise unknown("agent or folder", os.fspath(source), SHIPPED)


def _shipped_folder(name: str) -> Path:
    return Path(__file__).parent / "shipped" / name


@cache
def _shipped(name: str) -> Agent:
    return load_agent(_shipped_folder(name))


def _read(path: Path, rules: RuleSet | None) -> Agent:
    data = read_json(path)
    expect_format(data, FORMAT, WIDE_FORMAT, PLANT_FORMAT, LIVE_FORMAT)
    if data.get("format") == LIVE_FORMAT:
        return _read_live(path, data, rules)
    wide, plant = data.get("format") in (WIDE_FORMAT, PLANT_FORMAT), data.get("format") == PLANT_FORMAT
    record(data, "the agent", (*_FIELDS, "shortlist") if wide else _FIELDS, ("training",))
    dynamic, shortlist = flag(data["dynamic"], "dynamic"), flag(data.get("shortlist", False), "shortlist")
    _expect_fields(data, ObservationLayout(1, dynamic, wide, plant))
    if rules is not None and rule_names(rules) != data["rules"]:
        raise InputError(f"the agent was made for another rule set: {data['rules'] or 'the direct action space'}")
    if rules is None and data["rules"] is not None:
        names = record(data["rules"], "rules", ("sequencing", "agv"), ("machine",))
        with about("the agent was made for a rule set that is not built in, so pass it to load_agent as rules="):
            rules = RuleSet(**{kind: items(listed, kind) for kind, listed in names.items()})
    weights = _weights(path, data, layer_shapes(dynamic, whole(data["width"], "the width", least=1), wide, plant))
    return Agent(weights, rules, _objectives(data), dynamic, data.get("training", {}), wide, shortlist, plant)


def _read_live(path: Path, data: Any, rules: RuleSet | None) -> LiveAgent:
    record(data, "the agent", [*(name for name in _FIELDS if name != "dynamic"), "hold"], ("training",))
    _expect_fields(data, LiveLayout(1))
    if rules is not None:
        raise InputError("the agent was made for the live shop, and not for a rule set")
    pairs, objectives = tuple(map(live_rules, items(data["rules"], "rules"))), _objectives(data)
    weights = _weights(path, data, live_shapes(len(pairs), objectives, whole(data["width"], "the width", least=1)))
    return LiveAgent(
        weights, None, objectives, training=data.get("training", {}), pairs=pairs, hold=real(data["hold"], "hold")
    )


def _expect_fields(data: Any, layout: ObservationLayout) -> None:
    if data["observation"] != _fields(layout):
        raise InputError("the agent was made for another observation than this version's")


def _objectives(data: Any) -> tuple[str, ...]:
    objectives = tuple(items(data["objectives"], "objectives"))
    if not objectives or any(objective not in OBJECTIVES for objective in objectives):
        raise InputError(f"the objectives must be among {', '.join(OBJECTIVES)}")
    return objectives


def _weights(path: Path, data: Any, layers: Mapping[str, tuple[int, int]]) -> dict[str, np.ndarray]:
    name = Path(label(data["weights"], "weights")).name
    with about(name):
        content = read_bytes(path.with_name(name or "weights.npz"))
        if hashlib.sha256(content).hexdigest() != data["sha256"]:
            raise InputError("the weights are damaged: their checksum differs")
        weights = arrays_from_bytes(content)
        if {key: array.shape for key, array in weights.items()} != array_shapes(layers):
            raise InputError("the arrays do not have the shapes of this network")
        if not all(array.dtype == np.float32 and np.isfinite(array).all() for array in weights.values()):
            raise InputError("the arrays must hold finite float32 numbers")
    return weights


def array_shapes(layers: Mapping[str, tuple[int, int]]) -> dict[str, tuple[int, ...]]:
    shapes: dict[str, tuple[int, ...]] = {}
    for layer, shape in layers.items():
        shapes |= {f"{layer}.weight": shape, f"{layer}.bias": shape[:1]}
    return shapes


def rule_names(rules: RuleSet | None) -> dict[str, list[str]] | None:
    if rules is None:
        return None
    kinds = {"sequencing": rules.sequencing, "agv": rules.agv, "machine": rules.machine}
    return {kind: [rule.name for rule in listed] for kind, listed in kinds.items() if listed}


def _fields(layout: ObservationLayout) -> dict[str, Any]:
    return {"version": 0, "shop": list(layout.shop_fields), "action": list(layout.action_fields)}


def arrays_to_bytes(arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def arrays_from_bytes(data: bytes) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size_caps.at_most(sum(member.file_size for member in archive.infolist()), size_caps.FILE_BYTES, "bytes")
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            # Under NumPy 2.0, version 0.1 stored the argument allow_pickle as an array.
            return {name: np.asarray(arrays[name]) for name in arrays if name != "allow_pickle"}
    except (ValueError, OSError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"the file is damaged, or holds more than plain arrays: {error}") from None
