"""The core of the environments whose step books a trip and its work ahead: its arguments, its spaces and its shops."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from gymnasium import spaces

from ..engine import LIMIT, SHORTLIST, Batch, GraphSizes, StateObserver, StateSizes
from ..problem.errors import InputError, flag, unknown, whole
from ..problem.scenario import Scenario
from ..problem.schedules.measures import objective_number
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..rules import RuleSet
from .core import Core
from .graph import graph_space
from .imitation import actions_for
from .observations import ObservationLayout, state_space
from .supply import Largest, ShopSupply
from .yardstick import Yardstick


class BookedCore(Core):
    """``rules=None`` is the direct action space, and a ``scenario`` makes the shop dynamic."""

    batch: Batch

    def __init__(
        self,
        lanes: int,
        instance: Any,
        rules: RuleSet | None,
        *,
        scenario: Scenario | None = None,
        objective: str = "makespan",
        reward: str = "dense",
        render_mode: str | None = None,
        repeats: int = 1,
        max_jobs: int | None = None,
        max_agvs: int | None = None,
        max_options: int | None = None,
        shortlist: bool = False,
        observation: str = "flat",
        max_operations: int | None = None,
        max_machines: int | None = None,
        max_route: int | None = None,
        max_links: int | None = None,
        max_pauses: int | None = None,
        plant_fields: bool = False,
        **shop_options: Any,
    ) -> None:
        if reward not in ("dense", "sparse"):
            raise unknown("reward", reward, ("dense", "sparse"))
        if observation not in ("flat", "graph", "state"):
            raise unknown("observation", observation, ("flat", "graph", "state"))
        super().__init__(lanes, render_mode)
        if objective_number(objective) and scenario is None:
            raise InputError(
                f"only JobShopAGVDynamic-v0 and its direct twin have the objective {objective}; "
                "scenario='calm' makes it static"
            )
        self.shortlist = flag(shortlist, "shortlist")
        if shortlist and rules is not None:
            raise InputError("a shortlist needs direct actions")
        if flag(plant_fields, "plant_fields") and observation == "state":
            raise InputError("the plant fields belong to the flat observation; the state shows the limits already")
        self.rules, self.objective, self.all_legal = rules, objective, rules is not None
        self.supply = ShopSupply(instance, shop_options)
        self.repeats = whole(repeats, "repeats", least=1)
        self._repeating: dict[int, tuple[Instance, int]] = {}  # by lane: a generated shop, and its plays left
        largest = self.supply.largest()
        self.max_jobs = largest.jobs if max_jobs is None else whole(max_jobs, "max_jobs", least=1)
        self.max_agvs = largest.agvs if max_agvs is None else whole(max_agvs, "max_agvs", least=1)
        self.max_options = largest.options if max_options is None else whole(max_options, "max_options", least=1)
        self.graph_sizes = self._graph_sizes(largest, max_operations, max_machines) if observation == "graph" else None
        route, links, pauses = (
            getattr(largest, name) if given is None else whole(given, f"max_{name}", least=1)
            for name, given in {"route": max_route, "links": max_links, "pauses": max_pauses}.items()
        )
        options, stations = max(self.max_options, largest.options), self._stations(largest, max_machines)
        self.state_sizes = StateSizes(
            self.max_jobs, route, options, stations, self.max_agvs, links, pauses, largest.resources, largest.setups
        )
        self.raw = observation == "state"
        self.batch = Batch(
            lanes,
            rules,
            instances=[self._fitting(shop) for shop in self.supply.shops],
            scenario=scenario,
            dense=reward == "dense",
            max_jobs=self.max_jobs,
            max_agvs=self.max_agvs,
            max_options=self.max_options,
            shortlist=SHORTLIST if self.shortlist else 0,
            wide=True if rules is None and scenario is not None else None,
            graph_sizes=self.graph_sizes,
            parallel=True,
            state_sizes=self.state_sizes,
            raw=self.raw,
            plant=plant_fields,
        )
        self.batch.aim_at([objective])
        # With one shop and no luck, a reset has nothing to draw, unless some lane has had a guest.
        self.draws = len(self.supply.shops) != 1 or scenario is not None
        self.layout = ObservationLayout(self.batch.actions, scenario is not None, self.batch.wide, plant_fields)
        flat = spaces.Box(-LIMIT, LIMIT, (self.layout.size,), np.float32)
        self.observation_space = graph_space(self.graph_sizes, flat) if self.graph_sizes else flat
        if self.raw:
            self.observation_space = state_space(StateObserver(self.state_sizes, 1).example())
        self.action_space = spaces.Discrete(self.layout.actions)
        self.action_names = list(rules.names) if rules else self._direct_names()

    def supply_of(self, instance: Any) -> ShopSupply:
        return ShopSupply(instance, self.supply.options, sample=False)

    def first_shop(self) -> Instance | None:
        return self.supply.shops[0] if self.supply.shops else None

    def draw(
        self, lane: int, rng: np.random.Generator, reseeded: bool = False, guests: ShopSupply | None = None
    ) -> None:
        if reseeded:
            self._repeating.pop(lane, None)
        if guests is None and self.supply.generator is not None:
            if lane not in self._repeating:
                self._repeating[lane] = self._fitting(self.supply.generate(rng)), self.repeats
            shop, plays = self._repeating.pop(lane)
            if plays > 1:
                self._repeating[lane] = shop, plays - 1
        else:
            shop = self._fitting((guests or self.supply).draw(rng))
        self.batch.place(lane, shop)
        if self.batch.scenario is not None:
            self.batch.seed(lane, rng.bit_generator.random_raw())

    def observed(self, flat: np.ndarray, lane: int | None = None) -> Any:
        if self.raw:
            return self.batch.states(lane, flat)
        if self.graph_sizes is None:
            return flat
        graph = self.batch.graphs(lane)
        graph["flat"] = flat
        return graph

    def actions_for(self, env: Any, schedule: Schedule) -> list[int]:
        standing = self.batch.standing()
        if standing.steps_left[env.lane] < standing.steps[env.lane]:
            raise InputError("actions_for needs an episode that has just begun; call reset() first")
        return actions_for(env, schedule)

    def yardstick(self, count: int) -> Yardstick:
        return Yardstick(self.supply, count, self.rules, self.batch.scenario, [self.objective])

    def fork(self) -> "BookedCore":
        twin = super().fork()
        twin._repeating = dict(self._repeating)
        return twin

    @cached_property
    def frame_inches(self) -> tuple[float, float]:  # type: ignore[override]
        """One size for all episodes and lanes, as videos and tiled pictures need."""
        from ..drawing.gantt import chart_inches

        largest, widest = self.supply.largest(), max(chart_inches(shop)[0] for shop in self.supply.known_shops())
        return widest, chart_inches(self.supply.known_shops()[0], rows=largest.machines + largest.agvs)[1]

    def _graph_sizes(self, largest: Largest, operations: int | None, machines: int | None) -> GraphSizes:
        if self.supply.generator is None and operations is None and machines is None:
            needed = GraphSizes._make(map(max, zip(*map(GraphSizes.of, self.supply.shops), strict=True)))
            return needed._replace(jobs=self.max_jobs, agvs=self.max_agvs)
        operations = whole(largest.operations if operations is None else operations, "max_operations", least=1)
        stations = self._stations(largest, largest.machines if machines is None else machines)
        options = operations * max(self.max_options, largest.options)
        return GraphSizes(self.max_jobs, operations + self.max_jobs, options + self.max_jobs, stations, self.max_agvs)

    def _stations(self, largest: Largest, machines: int | None) -> int:
        known = max(len(shop.stations) for shop in self.supply.known_shops())
        if machines is None and self.supply.generator is None:
            return known
        return max(known, whole(largest.machines if machines is None else machines, "max_machines", least=1) + 2)

    def _fitting(self, shop: Instance) -> Instance:
        if self.graph_sizes:
            _expect_room(shop, "graph", self.graph_sizes, {"options": "max_operations and max_options"})
        if self.raw:
            _expect_room(shop, "state", self.state_sizes, {})
        if self.rules is not None or self.shortlist:
            return shop
        if len(shop.jobs) > self.max_jobs or shop.agvs > self.max_agvs:
            raise InputError(
                f"{shop.name} has {len(shop.jobs)} jobs and {shop.agvs} AGVs, but the action space has room for "
                f"{self.max_jobs} and {self.max_agvs}; raise max_jobs and max_agvs"
            )
        if 1 < self.max_options < shop.max_options:
            raise InputError(
                f"{shop.name} has an operation with {shop.max_options} options, but the action space has room for "
                f"{self.max_options}; raise max_options, or let EET choose with max_options=1"
            )
        return shop

    def _direct_names(self) -> list[str]:
        if self.shortlist:
            return [f"move {place}" for place in range(SHORTLIST)]
        options = [f", option {option}" for option in range(self.max_options)] if self.max_options > 1 else [""]
        slots = product(range(self.max_jobs), options, range(self.max_agvs))
        return [f"job {job}{option}, AGV {agv}" for job, option, agv in slots]


def _expect_room(shop: Instance, what: str, sizes: GraphSizes | StateSizes, options: dict[str, str]) -> None:
    for name, needed, room in zip(sizes._fields, sizes.of(shop), sizes, strict=True):
        if needed > room:
            option = (options | {"stations": "max_machines"}).get(name, f"max_{name}")
            name = {"route": "operations in a job", "links": "links of one job"}.get(name, name)
            raise InputError(f"{shop.name} has {needed} {name}, but the {what} has room for {room}; raise {option}")
