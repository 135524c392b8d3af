"""How large the tables must be, and making them."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import LANES_PER_GROUP, ROWS, aligned, blocks_for
from ..problem.scenario import Scenario
from ..problem.shop.instance import Instance
from ..timing import CHANGEOVER, EMPTY_STATE, OUTAGE, POSITION, LimitState, Shapes, in_ticks, new_stack, scenario_table
from . import tables
from .dynamic import tables as dynamic
from .dynamic.luck import outage_count
from .dynamic.tables import DynamicTables
from .limits.tables import LaneLimits, new_lane_limits
from .observe.fields import SHORTLIST
from .packing import pack
from .space import ActionSpace
from .tables import Tables


class Capacity(NamedTuple):
    """The number of slots, and the most of each thing that a slot or a lane can hold."""

    slots: int = 1
    jobs: int = 1
    agvs: int = 1
    stations: int = 0
    stops: int = 0
    visits: int = 0
    blocks: int = 0
    changeovers: int = 0
    log: int = 0
    outages: int = 0
    limits: bool = False
    roads: bool = False
    limit_state: Shapes = EMPTY_STATE.shapes

    @classmethod
    def needed(cls, shop: Instance, scenario: Scenario | None) -> "Capacity":
        packed, stops = pack(shop), len(shop.stops)
        return cls(
            jobs=len(shop.jobs),
            agvs=shop.agvs,
            stations=len(shop.stations),
            stops=stops,
            visits=len(packed.visits),
            blocks=packed.shop["blocks"].item(),
            changeovers=len(packed.changeovers),
            log=stops,
            outages=outage_count(scenario, shop) + 1 if scenario else 0,
            limits=bool(shop.limits),
            roads=bool(shop.fleet_limits),
            limit_state=in_ticks(shop).first_state.shapes if shop.limits else EMPTY_STATE.shapes,
        )

    def joined(self, other: "Capacity") -> "Capacity":
        larger = Capacity._make(map(max, self, other))
        if self.limit_state == other.limit_state:
            return larger
        pairs = zip(self.limit_state, other.limit_state, strict=True)
        return larger._replace(limit_state=tuple(tuple(map(max, *pair)) for pair in pairs))


class Memory(NamedTuple):
    """All that a batch keeps of its shops and episodes."""

    tables: Tables
    dynamic: DynamicTables | None
    limits: LaneLimits | None
    states: LimitState | None  # a stack, by lane

    @classmethod
    def new(cls, capacity: Capacity, lanes: int, space: ActionSpace, scenario: Scenario | None) -> "Memory":
        groups = lanes // LANES_PER_GROUP + 1
        return cls(
            _new_tables(capacity, lanes, groups, space),
            None if scenario is None else _new_dynamic_tables(capacity, lanes, scenario),
            new_lane_limits(lanes, groups, capacity, aligned) if capacity.limits else None,
            new_stack(capacity.limit_state, lanes, groups) if capacity.limits else None,
        )

    def copy(self) -> "Memory":
        parts: list[Any] = list(self)
        return Memory._make(part and part._make(table.copy() for table in part) for part in parts)

    def copy_into(self, larger: "Memory") -> None:
        for old, new in zip(self, larger, strict=True):
            for before, after in zip(old or (), new or (), strict=False):
                after[tuple(map(slice, before.shape))] = before


def _new_tables(capacity: Capacity, lanes: int, groups: int, space: ActionSpace) -> Tables:
    station_blocks = blocks_for(capacity.stations)
    waiting = np.zeros((groups, station_blocks), tables.WAITING)
    waiting["station"] = np.arange(station_blocks * ROWS).reshape(waiting["station"].shape[1:])
    # Alignment pays only over many steps.
    in_blocks: Any = aligned if lanes * capacity.blocks > 8 else np.zeros
    return Tables(
        space=space.record(),
        rules=np.zeros((2, sum(map(len, space.rules_by_kind))), np.int64),
        shops=np.zeros(capacity.slots, tables.SHOP),
        orders=np.zeros((capacity.slots, capacity.jobs), tables.ORDER),
        visits=np.zeros((capacity.slots, capacity.visits), tables.VISIT),
        travel=np.zeros((capacity.slots, capacity.stations, station_blocks * ROWS)),
        openings=np.zeros((capacity.slots, capacity.agvs + capacity.stations), POSITION),
        changeovers=np.zeros((capacity.slots, capacity.changeovers), CHANGEOVER),
        lanes=np.zeros(lanes, tables.LANE),
        jobs=np.zeros((lanes, capacity.jobs), tables.JOB),
        offers=in_blocks((lanes, capacity.blocks), tables.OFFERS),
        live=np.zeros((lanes, capacity.jobs), np.int32),
        agvs=np.zeros((lanes, capacity.agvs), tables.AGV),
        stations=np.zeros((lanes, capacity.stations), tables.STATION),
        log=np.zeros((lanes, capacity.log), tables.ENTRY),
        choices=np.zeros((lanes, space.actions), tables.CHOICE),
        assigned=in_blocks((groups, capacity.blocks), tables.ASSIGNMENTS),
        candidates=np.zeros((groups, space.shortlist or SHORTLIST), tables.CANDIDATE),
        waiting=waiting,
    )


def _new_dynamic_tables(capacity: Capacity, lanes: int, scenario: Scenario) -> DynamicTables:
    resources = capacity.agvs + capacity.stations
    return DynamicTables(
        scenario=scenario_table(scenario),
        seeds=np.zeros(lanes, np.uint64),
        simulation=np.zeros(lanes, dynamic.SIMULATION),
        factors=np.zeros((lanes, capacity.stops), dynamic.FACTORS),
        outages=np.full((lanes, resources, capacity.outages), np.array((np.inf, np.inf), OUTAGE)),
        jobs=np.zeros((lanes, capacity.jobs), dynamic.ARRIVAL),
        resources=np.zeros((lanes, resources), dynamic.RESOURCE),
        progress=np.zeros((lanes, capacity.log), dynamic.PROGRESS),
    )


def traffic_bytes(shop: Instance) -> int:
    """What the reservations of one episode on a ``shop`` take."""
    return in_ticks(shop).first_state.reservations.nbytes
