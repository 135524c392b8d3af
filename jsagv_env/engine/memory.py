"""How large the tables must be, and making them."""

from typing import Any, NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.scenario import Scenario
from . import future, tables
from .blocks import ROWS, aligned, blocks_for
from .fields import SHORTLIST
from .future import Futures
from .packing import pack
from .space import ActionSpace
from .tables import Tables


class Room(NamedTuple):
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

    @classmethod
    def needed(cls, shop: Instance, scenario: Scenario | None) -> "Room":
        packed, stops = pack(shop), len(shop.stops)
        outages = future.outage_count(scenario, stops) + 1 if scenario else 0
        sizes = stops, len(packed.visits), packed.shop["blocks"].item(), len(packed.changeovers)
        return cls(1, len(shop.jobs), shop.agvs, len(shop.stations), *sizes, stops, outages)

    def joined(self, other: "Room") -> "Room":
        return Room._make(map(max, self, other))


def new_tables(room: Room, lanes: int, space: ActionSpace) -> Tables:
    groups, station_blocks = lanes // tables.LANES_PER_GROUP + 1, blocks_for(room.stations)
    waiting = np.zeros((groups, station_blocks), tables.WAITING)
    waiting["station"] = np.arange(station_blocks * ROWS).reshape(waiting["station"].shape[1:])
    # Alignment pays only over many steps.
    in_blocks: Any = aligned if lanes * room.blocks > 8 else np.zeros
    return Tables(
        space=space.record(),
        rules=np.zeros(sum(map(len, space.rules_by_kind)), np.int64),
        shops=np.zeros(room.slots, tables.SHOP),
        orders=np.zeros((room.slots, room.jobs), tables.ORDER),
        visits=np.zeros((room.slots, room.visits), tables.VISIT),
        travel=np.zeros((room.slots, room.stations, station_blocks * ROWS)),
        openings=np.zeros((room.slots, room.agvs + room.stations), tables.OPENING),
        changeovers=np.zeros((room.slots, room.changeovers), tables.CHANGEOVER),
        lanes=np.zeros(lanes, tables.LANE),
        jobs=np.zeros((lanes, room.jobs), tables.JOB),
        offers=in_blocks((lanes, room.blocks), tables.OFFERS),
        live=np.zeros((lanes, room.jobs), np.int32),
        agvs=np.zeros((lanes, room.agvs), tables.AGV),
        stations=np.zeros((lanes, room.stations), tables.STATION),
        log=np.zeros((lanes, room.log), tables.ENTRY),
        choices=np.zeros((lanes, space.actions), tables.CHOICE),
        assigned=in_blocks((groups, room.blocks), tables.ASSIGNMENTS),
        candidates=np.zeros((groups, space.shortlist or SHORTLIST), tables.CANDIDATE),
        waiting=waiting,
    )


def new_futures(room: Room, lanes: int, scenario: Scenario) -> Futures:
    resources = room.agvs + room.stations
    return Futures(
        scenario=np.array([tuple(vars(scenario).values())], future.SCENARIO),
        seeds=np.zeros(lanes, np.uint64),
        fate=np.zeros(lanes, future.FATE),
        factors=np.zeros((lanes, room.stops), future.FACTORS),
        outages=np.full((lanes, resources, room.outages), np.array((np.inf, np.inf), future.OUTAGE)),
        jobs=np.zeros((lanes, room.jobs), future.JOB_FATE),
        resources=np.zeros((lanes, resources), future.RESOURCE),
        progress=np.zeros((lanes, room.log), future.PROGRESS),
    )
