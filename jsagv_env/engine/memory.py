"""How large the tables must be, and making them."""

from typing import NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.scenario import Scenario
from ..rules import RuleSet
from . import future, tables
from .future import Futures
from .tables import Tables


class Room(NamedTuple):
    """The number of slots, and the most of each thing that a slot or a lane can hold."""

    slots: int = 1
    jobs: int = 1
    agvs: int = 1
    stations: int = 0
    visits: int = 0
    log: int = 0
    outages: int = 0

    @classmethod
    def needed(cls, shop: Instance, scenario: Scenario | None) -> "Room":
        visits = len(shop.legs)
        outages = future.outage_count(scenario, visits) + 1 if scenario else 0
        return cls(1, len(shop.jobs), shop.agvs, len(shop.stations), visits, visits, outages)

    def joined(self, other: "Room") -> "Room":
        return Room._make(map(max, self, other))


def new_tables(room: Room, lanes: int, rules: RuleSet | None, actions: int) -> Tables:
    sequencing_rules, agv_rules = (len(rules.sequencing), len(rules.agv)) if rules else (0, 0)
    return Tables(
        shops=np.zeros(room.slots, tables.SHOP),
        orders=np.zeros((room.slots, room.jobs), tables.ORDER),
        visits=np.zeros((room.slots, room.visits), tables.VISIT),
        travel=np.zeros((room.slots, room.stations, room.stations)),
        lanes=np.zeros(lanes, tables.LANE),
        jobs=np.zeros((lanes, room.jobs), tables.JOB),
        live=np.zeros((lanes, room.jobs), np.int32),
        agvs=np.zeros((lanes, room.agvs), tables.AGV),
        stations=np.zeros((lanes, room.stations), tables.STATION),
        log=np.zeros((lanes, room.log), tables.ENTRY),
        assigned=np.zeros((lanes // tables.LANES_PER_BLOCK + 1, agv_rules, room.jobs), tables.ASSIGNMENT),
        choices=np.zeros((lanes, actions), tables.CHOICE),
        sequencing_rules=np.zeros(sequencing_rules, np.int64),
        agv_rules=np.zeros(agv_rules, np.int64),
    )


def new_futures(room: Room, lanes: int, scenario: Scenario) -> Futures:
    resources = room.agvs + room.stations
    return Futures(
        scenario=np.array([tuple(vars(scenario).values())], future.SCENARIO),
        seeds=np.zeros(lanes, np.uint64),
        fate=np.zeros(lanes, future.FATE),
        factors=np.zeros((lanes, room.visits), future.FACTORS),
        outages=np.full((lanes, resources, room.outages), np.array((np.inf, np.inf), future.OUTAGE)),
        jobs=np.zeros((lanes, room.jobs), future.JOB_FATE),
        resources=np.zeros((lanes, resources), future.RESOURCE),
        progress=np.zeros((lanes, room.log), future.PROGRESS),
    )
