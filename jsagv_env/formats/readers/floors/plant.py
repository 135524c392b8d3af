"""What the floors of fleet managers share: nodes, tracks between them, and stations at some of the nodes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ....problem import size_caps
from ....problem.errors import InputError, listed, shown
from ....problem.shop.tracks import Track
from ...account import note
from ..cells.vocabulary import fold
from ..parts import FloorPlan


@dataclass
class Plant:
    """Lengths are in metres."""

    nodes: dict[str, tuple[float, float]] = field(default_factory=dict)
    tracks: list[Track] = field(default_factory=list)
    speed_limits: dict[str, float] = field(default_factory=dict)
    stations: list[tuple[str | None, str, Sequence[str]]] = field(default_factory=list)  # name, id and nodes
    traffic_rules: list[str] = field(default_factory=list)
    locked: list[str] = field(default_factory=list)  # stations

    def leave_out(self, what: str, names: Sequence[str]) -> None:
        """Something about traffic."""
        self.traffic_rules += [f"{what}: {listed(list(dict.fromkeys(names)))}"] if names else []

    def floor(self, form: str) -> FloorPlan:
        """A station is joined to its first node by a track of no length, under its name and under its id."""
        size_caps.at_most(len(self.tracks) + 2 * len(self.stations), size_caps.TRACKS, "tracks")
        if not self.tracks:
            raise InputError("the floor has no track that may be driven")
        placed = [
            (name, key, usable)
            for name, key, nodes in self.stations
            if (usable := [n for n in nodes if n in self.nodes])
        ]
        homes: dict[str, tuple[str, str]] = {}  # by folded name
        labels = []
        for name, key, nodes in placed:
            labels.append(name if name and fold(name) not in homes else key)
            homes.setdefault(fold(labels[-1]), (labels[-1], nodes[0]))
        for _, key, nodes in placed:
            homes.setdefault(fold(key), (key, nodes[0]))
        renamed = {node: f"node {node}" if fold(node) in homes else node for node in self.nodes}
        tracks = [
            track._replace(origin=renamed[track.origin], destination=renamed[track.destination])
            for track in self.tracks
        ]
        tracks += [Track(name, renamed[node], 0.0, True) for name, node in homes.values()]
        positions = {renamed[node]: point for node, point in self.nodes.items()}
        positions |= {name: self.nodes[node] for name, node in homes.values()}

        note(
            "read", f"{form} floor of {len(self.nodes):,} nodes, {len(self.tracks):,} tracks and {len(placed)} stations"
        )
        if several := [name or key for name, key, nodes in placed if len(nodes) > 1]:
            note("assumed", f"stations with several nodes are entered and left at the first: {listed(several)}")
        if unplaced := [name or key for name, key, nodes in self.stations if not any(n in self.nodes for n in nodes)]:
            note("left out", f"stations at no node that may be used: {listed(unplaced)}")
        labels = list(dict.fromkeys(labels)) or list(self.nodes)
        named, through = set(labels), self._through_nodes()
        aliases = [name for name in positions if name not in named]
        return FloorPlan(
            labels,
            tracks=tracks,
            positions=positions,
            unit="m",
            aliases=aliases,
            speed_limits=self.speed_limits,
            traffic_rules=self.traffic_rules,
            locked=self.locked,
            on_through_ways=[name for name, node in homes.values() if node in through],
        )

    def _through_nodes(self) -> set[str]:
        """Those that a vehicle can enter from one side and leave on another."""
        ins, outs = defaultdict(set), defaultdict(set)
        for origin, destination, _, two_way in self.tracks:
            for first, second in [(origin, destination), (destination, origin)][: 2 if two_way else 1]:
                outs[first].add(second)
                ins[second].add(first)
        return {node for node in ins if outs[node] and len(ins[node] | outs[node]) > 1}


def figure(value: Any, what: str) -> float:
    """A finite number, which these formats often give as text."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) <= size_caps.TIME:
        raise InputError(f"{what} must be a number, not {shown(value)}")
    return number
