"""How large the tables must be, and making them."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import ROWS, aligned, blocks_for
from ..problem.scenario import Scenario
from ..problem.shop.instance import Instance
from ..timing import CHANGEOVER, OUTAGE, POSITION, in_ticks, label_count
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
    places: int = 0
    roads: bool = False
    resources: int = 0
    reservations: int = 0
    labels: int = 0

    @classmethod
    def needed(cls, shop: Instance, scenario: Scenario | None) -> "Capacity":
        packed, stops = pack(shop), len(shop.stops)
        outages = outage_count(scenario, stops) + 1 if scenario else 0
        sizes = stops, len(packed.visits), packed.shop["blocks"].item(), len(packed.changeovers)
        roads = in_ticks(shop).road_tables
        limits = bool(shop.limits), sum(shop.places.values()), bool(shop.fleet_limits)
        fleet = len(roads.reservations), roads.reservations.shape[1], label_count(roads)
        return cls(1, len(shop.jobs), shop.agvs, len(shop.stations), *sizes, stops, outages, *limits, *fleet)

    def joined(self, other: "Capacity") -> "Capacity":
        return Capacity._make(map(max, self, other))


def new_tables(capacity: Capacity, lanes: int, space: ActionSpace) -> Tables:
    groups, station_blocks = lanes // tables.LANES_PER_GROUP + 1, blocks_for(capacity.stations)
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


def new_limit_tables(capacity: Capacity, lanes: int) -> LaneLimits | None:
    return new_lane_limits(lanes, lanes // tables.LANES_PER_GROUP + 1, capacity, aligned) if capacity.limits else None


def new_dynamic_tables(capacity: Capacity, lanes: int, scenario: Scenario) -> DynamicTables:
    resources = capacity.agvs + capacity.stations
    return DynamicTables(
        scenario=np.array([tuple(vars(scenario).values())], dynamic.SCENARIO),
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
    return in_ticks(shop).road_tables.reservations.nbytes
