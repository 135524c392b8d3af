"""What a training run is asked to do."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from jsagv_env import RULE_SETS, InputError, LiveRules, RuleSet, Scenario
from jsagv_env.live.rules import LIVE, LIVE_DIRECT, is_live_name, rule_list
from jsagv_env.problem.errors import real, shown, unknown, whole
from jsagv_env.problem.scenario import get_scenario
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.rules import get_rules

from ..storage import rule_names

Reward = Callable[[dict[str, np.ndarray], dict[str, np.ndarray]], Any]

_ACTION_SPACES = *RULE_SETS, "direct", LIVE, LIVE_DIRECT
_USUAL_LIVE: dict[str, Any] = {"shops": "live-agv", "objectives": ("flow_time",), "validation_shops": 20}
_USUAL_SELECTOR = _USUAL_LIVE | {"hold": 20.0, "steps": 300_000, "envs": 128, "batch_size": 1024, "epochs": 3}
_USUAL_SELECTOR |= {"entropy": 0.02, "gamma": 0.99, "gae_lambda": 0.9}
_USUAL_SCORER = _USUAL_LIVE | {"steps": 10_000_000, "envs": 64, "width": 32, "learning_rate": 0.015}


@dataclass(frozen=True)
class TrainingSettings:
    """The settings of a training run.

    Parameters
    ----------
    rules
        The action space: a rule set, the name of one, or "direct". In the live shop: "live" or a list of live rules for
        a selector, and "live-direct" for a scorer, which learns by evolution strategies. Its step is one job.
    shops, shop_options
        Anything that an environment takes as ``instance``, and options of ``load_instance`` for each shop.
    scenario
        What goes wrong; with ``None`` the shops are static.
    objectives
        What to minimise. If there are several, the environments share them out.
    start_from
        An agent to fine-tune.
    steps
        Environment steps in all.
    seed
        Reproduces a run on one machine.
    envs, rollout
        Environments side by side, and the steps of each between updates.
    batch_size, epochs
        The steps in a minibatch, and the passes over each rollout.
    learning_rate, entropy
        The step size and the entropy bonus at the start. Both fall evenly to 0.
    gamma, gae_lambda, clip
        PPO's discount, its factor for the advantages, and its clip range.
    width
        The width of the network's layers.
    validations, validation_shops
        How often the agent is judged and saved, and on how many shops.
    threads
        The number of threads for torch and for the lookahead.
    bfloat16
        Half precision in training: quicker on processors that have it, much slower on others.
    max_options
        For direct actions; by default what the shops need. With 1, EET chooses the machine.
    shortlist
        For direct actions: choose among the most promising moves alone, which is much quicker on large shops.
    commitment
        The price of giving a trip to an AGV that is still busy, for each unit of the move's field ``agv_delay``.
        It teaches an agent to decide late, which is wise where things go wrong.
    lookahead
        If not 0, an update plays so many moves of a decision to the end, with the same luck, and learns which is the
        better. This takes the place of PPO, and a step is then one such decision.
    plant_fields
        Adds the fields for urgency, runs of one family and the floor's limits. Without a scenario, tardiness and the
        flow time turn them on.
    imitation
        If not 0, the agent learns from schedules that the search finds by trying so many changes for each operation.
        Every move that agrees with one counts as right. This takes the place of PPO.
    reward
        "dense", "sparse", or a function of the states before and after a step of all environments, which gives a
        reward for each. Where an episode has ended, the state after is its last.
    hide
        Names of the observation's fields that the agent never sees, in training or later.
    hold
        For how many paces the choice of a live selector holds.
    noise
        How far evolution strategies shake each weight.
    calm_share
        In the live shop: the share of the training's shops and streams that are played without the scenario.
    """

    rules: Any = "paper"
    shops: Any = "random-mixed"
    shop_options: dict[str, Any] = field(default_factory=dict)
    scenario: Scenario | str | None = None
    objectives: tuple[str, ...] = ("makespan",)
    start_from: str | None = None
    steps: int = 2_000_000
    seed: int = 0
    envs: int = 512
    rollout: int = 32
    batch_size: int = 2048
    epochs: int = 2
    learning_rate: float = 2e-3
    entropy: float = 0.1
    gamma: float = 0.99
    gae_lambda: float = 0.9
    clip: float = 0.2
    width: int = 64
    validations: int = 20
    validation_shops: int = 400
    threads: int = 1
    bfloat16: bool = False
    max_options: int | None = None
    shortlist: bool = False
    commitment: float = 0.0
    lookahead: int = 0
    plant_fields: bool = False
    imitation: int = 0
    reward: str | Reward = "dense"
    hide: tuple[str, ...] = ()
    hold: float = 0.0
    noise: float = 0.08
    calm_share: float = 0.0

    @classmethod
    def usual(cls, **given: Any) -> "TrainingSettings":
        """The ``given`` settings, and for the others what suits their action space."""
        rules = given.get("rules", "paper")
        own: dict[str, Any] = _USUAL_SCORER if rules == LIVE_DIRECT else _USUAL_SELECTOR if _is_live(rules) else {}
        return cls(**own | given)

    def __post_init__(self) -> None:
        for name in ("objectives", "hide"):
            object.__setattr__(self, name, _names(getattr(self, name), name))
        for setting in fields(self):
            value, name = getattr(self, setting.name), setting.name.replace("_", " ")
            if setting.type is int:
                whole(
                    value,
                    name,
                    least={"seed": 0, "lookahead": 0, "imitation": 0, "batch size": 2, "rollout": 2}.get(name, 1),
                )
            elif setting.type is float:
                real(value, name, positive=name not in ("entropy", "commitment", "hold", "calm share"))
        if max(self.gamma, self.gae_lambda) > 1 or self.seed >= 2**31 or self.width > 128:
            raise InputError("gamma and gae lambda must be at most 1, the width at most 128, and the seed below 2^31")
        if isinstance(self.rules, str) and self.rules not in _ACTION_SPACES:
            raise unknown("action space", self.rules, _ACTION_SPACES)
        if self.scenario is not None:
            get_scenario(self.scenario)
        if self.is_live:
            self._check_live()
        else:
            self._check_booked()

    def _check_live(self) -> None:
        for name in ("max_options", "shortlist", "commitment", "lookahead", "plant_fields", "imitation", "bfloat16"):
            if getattr(self, name):
                raise InputError(f"the setting {name.replace('_', ' ')} is not for the live shop")
        if self.reward != "dense" or self.calm_share >= 1:
            raise InputError("in the live shop, the reward is the dense one, and the calm share is below 1")
        for objective in self.objectives or ("",):
            objective_number(objective)
        if self.rules != LIVE_DIRECT and len(self.pairs) < 2:
            raise InputError("a selector needs two rules or more to choose among")

    def _check_booked(self) -> None:
        if self.hold or self.calm_share:
            raise InputError("a hold and a calm share are for the live shop, whose rules are live or live-direct")
        if self.rule_set is not None and (self.shortlist or self.max_options is not None):
            raise InputError("max options and the shortlist belong to the direct action space")
        if max(map(objective_number, self.objectives or ("",))) and self.scenario is None and not self.plant_fields:
            object.__setattr__(self, "plant_fields", True)
        if not callable(self.reward) and self.reward not in ("dense", "sparse"):
            raise unknown("reward", self.reward, ("dense", "sparse"))
        if self.reward != "dense" and (self.lookahead or self.imitation):
            raise InputError("only PPO learns from a reward; a lookahead and imitation do not")
        if self.lookahead and (self.lookahead not in range(2, 17) or self.scenario is None or self.commitment):
            raise InputError("a lookahead takes 2 to 16 moves, a scenario, and no price of commitment")
        if self.imitation and (self.scenario is not None or self.rule_set is not None):
            raise InputError("imitation needs direct actions, and no scenario")

    @property
    def rule_set(self) -> RuleSet | None:
        """The rule set that ``rules`` is or names, or ``None`` for direct actions and the live shop."""
        return None if self.rules == "direct" or self.is_live else get_rules(self.rules)

    @property
    def is_live(self) -> bool:
        """Whether the action space is one of the live shop."""
        return _is_live(self.rules)

    @property
    def pairs(self) -> tuple[LiveRules, ...]:
        """Those that a live selector chooses among."""
        return tuple(rule_list(self.rules)) if self.is_live and self.rules != LIVE_DIRECT else ()

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON can hold them. Objects are described, and not stored."""

        def described(value: Any) -> Any:
            if isinstance(value, RuleSet):
                return rule_names(value)
            if isinstance(value, LiveRules):
                return value.to_dict()
            if isinstance(value, dict):
                return {key: described(item) for key, item in value.items()}
            if isinstance(value, list | tuple):
                return [described(item) for item in value]
            plain = value is None or isinstance(value, str | int | float)
            return value if plain else getattr(value, "__qualname__", str(value))

        return described(vars(self))


def _is_live(rules: Any) -> bool:
    if isinstance(rules, list | tuple):
        return any(
            isinstance(each, LiveRules | dict) or (isinstance(each, str) and is_live_name(each)) for each in rules
        )
    return rules in (LIVE, LIVE_DIRECT)


def _names(given: Any, what: str) -> tuple[str, ...]:
    """From a list, or from text with commas."""
    if isinstance(given, str):
        return tuple(name.strip() for name in given.split(",") if name.strip())
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) for name in given):
        raise InputError(f"{what} must be a list of names, not {shown(given)}")
    return tuple(given)
