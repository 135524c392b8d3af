"""The core of the live environments: their arguments, their spaces, and their streams and shops."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces

from ..compiled import LIMIT
from ..live.generator import LIVE_PRESETS
from ..live.lanes import LiveLanes
from ..live.loop.tables import SEQUENCING
from ..live.observing import RowFields, ShopFields
from ..live.packing import pack
from ..live.playing import Play, Setting
from ..live.rules import LIVE, LiveRules, checked_charge_below, rule_list
from ..live.states import StateSizes, state_of
from ..live.streams import Stream, is_stream, stream_or_shop
from ..problem.errors import InputError, real, shown, unknown, whole
from ..problem.scenario import Scenario, get_scenario
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..shops.generator import PRESETS
from .core import Core
from .observations import ObservationLayout, state_space
from .spec import shops_from_json
from .supply import ShopSupply
from .yardstick import VALIDATION_SEED, LiveYardstick

Source = Stream | Instance


class LiveLayout(ObservationLayout):
    """Where each field sits in an observation of a live environment."""

    shop_fields = ShopFields._fields
    action_fields = RowFields._fields


class LiveSupply:
    """Either a fixed list of streams and shops, or a ``generator`` of them."""

    def __init__(self, instance: Any, options: dict[str, Any]) -> None:
        self.options, self.sources = options, list[Source]()
        if isinstance(instance, str):
            instance = LIVE_PRESETS.get(instance) or PRESETS.get(instance, instance)
        elif isinstance(instance, Mapping):
            instance = shops_from_json(instance)
        self.generator: Callable[[np.random.Generator], Any] | None = instance if callable(instance) else None
        for entry in () if self.generator else instance if isinstance(instance, list | tuple) else [instance]:
            entry = shops_from_json(entry) if isinstance(entry, Mapping) else entry
            if is_stream(entry):
                self.sources.append(stream_or_shop(entry, **options))
            else:
                self.sources += ShopSupply(entry, options).shops
        if not (self.generator or self.sources):
            raise InputError("the list of instances is empty")

    def draw(self, rng: np.random.Generator) -> Source:
        if self.generator is None:
            return self.sources[rng.integers(len(self.sources)) if len(self.sources) > 1 else 0]
        drawn = self.generator(rng)
        if not isinstance(drawn, Stream | Instance):
            raise InputError(f"a generator must give a Stream or an Instance, not {shown(drawn)}")
        return stream_or_shop(drawn, **self.options)

    def sample(self, count: int, seed: Any) -> list[Source]:
        """So many that are drawn, or else the fixed ones in turns."""
        rng = np.random.default_rng(seed)
        return [self.sources[number % len(self.sources)] if self.sources else self.draw(rng) for number in range(count)]

    @cached_property
    def known(self) -> list[Source]:
        return self.sources or [self.draw(np.random.default_rng(0))]


class LiveCore(Core):
    """With ``max_candidates``, an action is a candidate."""

    batch: LiveLanes

    def __init__(
        self,
        lanes: int,
        instance: Any,
        rules: Any,
        max_candidates: int | None,
        *,
        scenario: Scenario | str | None = None,
        objective: str = "flow_time",
        hold: float = 0.0,
        hold_paces: float = 0.0,
        charge_below: float | None = None,
        plan: Schedule | Mapping[str, Any] | None = None,
        reward: str = "dense",
        observation: str = "flat",
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if reward not in ("dense", "sparse"):
            raise unknown("reward", reward, ("dense", "sparse"))
        if observation not in ("flat", "state"):
            raise unknown("observation", observation, ("flat", "state"))
        super().__init__(lanes, render_mode)
        changes: dict[str, Any] = {} if charge_below is None else {"charge_below": checked_charge_below(charge_below)}
        if plan is not None:
            changes["plan"] = Schedule.from_dict(plan) if isinstance(plan, Mapping) else plan
        self.rules = [dataclasses.replace(each, **changes) for each in rule_list(rules)]
        self.all_legal, self.raw, self.objective = max_candidates is None, observation == "state", objective
        if max_candidates is not None:
            max_candidates = whole(max_candidates, "max_candidates", least=2)
            if len(self.rules) > 1 or hold or hold_paces:
                raise InputError("with direct actions, rules= is one pair that orders the candidates, and no hold")
        self.supply = LiveSupply(instance, options)
        self.batch = LiveLanes(
            lanes,
            self.rules,
            max_candidates,
            None if scenario is None else get_scenario(scenario),
            objective,
            real(hold, "hold"),
            reward == "dense",
            real(hold_paces, "hold_paces"),
        )
        known = [StateSizes.of(pack(source).first) for source in self.supply.known]
        told = [getattr(self.supply.generator, f"max_{name}", 0) for name in ("jobs", "machines", "agvs")]
        self.batch.sizes = StateSizes._make(map(max, (told[0], told[1] + 2, told[2], 0), *known))
        self.batch.place(0, self.supply.known[0], 0)  # bad arguments should fail when the environment is made
        self.layout = LiveLayout(self.batch.actions)
        self.observation_space = spaces.Box(-LIMIT, LIMIT, (self.layout.size,), np.float32)
        if self.raw:
            example = Play(Setting(self.supply.known[0]), [LiveRules()])
            self.observation_space = state_space(state_of(example, self.batch.sizes))
        self.action_space = spaces.Discrete(self.batch.actions)
        self.action_names = [each.name for each in self.rules]
        if max_candidates:
            self.action_names = [f"candidate {place}" for place in range(max_candidates)]

    def supply_of(self, instance: Any) -> LiveSupply:
        return LiveSupply(instance, self.supply.options)

    def first_shop(self) -> Any:
        return self.supply.sources[0] if self.supply.sources else None

    def draw(self, lane: int, rng: np.random.Generator, reseeded: bool = False, guests: Any = None) -> None:
        source = (guests or self.supply).draw(rng)
        needed = StateSizes.of(pack(source).first)
        for name, count, room in zip(needed._fields, needed, self.batch.sizes, strict=True) if self.raw else ():
            if count > room:
                raise InputError(f"{source.name} has {count} {name}, but the state has room for {room}")
        self.batch.place(lane, source, rng.bit_generator.random_raw())

    def yardstick(self, count: int) -> LiveYardstick:
        settings = [Setting(source, self.batch.scenario) for source in self.supply.sample(count, VALIDATION_SEED)]
        return LiveYardstick(settings, self.rules if self.all_legal else rule_list(LIVE), [self.objective])

    def observed(self, flat: np.ndarray, lane: int | None = None) -> Any:
        return self.batch.states(lane) if self.raw else flat

    def truncated(self, lanes: Any) -> Any:
        return self.batch.truncated(lanes)

    def actions_for(self, env: Any, schedule: Schedule) -> list[int]:
        if isinstance(env.instance, Stream):
            raise InputError("a stream has no schedule to follow")
        stations = env.instance.station_number
        planned = {(trip.job, trip.index): (stations[trip.destination], trip.pickup) for trip in schedule.trips}
        planned |= {(op.job, op.index): (stations[op.machine], op.start) for op in schedule.operations}
        trips = {(trip.job, trip.index): trip for trip in schedule.trips}

        def distance(job: int, index: int, machine: int, agv: int) -> tuple[Any, ...]:
            if (job, index) not in planned:
                return (2,)
            station, time = planned[job, index]
            if twin.state()["choice"] == SEQUENCING or (job, index) not in trips:
                return machine != station, False, time
            return machine != station, agv >= 0 and agv != trips[job, index].agv, trips[job, index].depart

        twin, actions, done = env.fork(), list[int](), False
        while not done:
            moves = twin.moves()
            rows = zip(*(moves[name].tolist() for name in ("job", "operation", "machine", "agv")), strict=True)
            distances = [distance(*row) for row in rows]
            actions.append(distances.index(min(distances)))
            done = twin.step(actions[-1])[2]
        return actions

    def render(self, lane: int) -> str | np.ndarray | None:
        source = self.batch.instance(lane)
        if self.render_mode is None or isinstance(source, Instance):
            return super().render(lane)
        from ..drawing import queues

        if self.render_mode == "ansi":
            return queues.queues_text(source.template, self.batch.states(lane))
        return queues.queues_pixels(source.template, self.batch.states(lane), self.frame_inches)
