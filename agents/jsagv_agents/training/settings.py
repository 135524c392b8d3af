"""What a training run is asked to do."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from jsagv_env import RULE_SETS, InputError, RuleSet, Scenario
from jsagv_env.problem.errors import real, shown, unknown, whole
from jsagv_env.problem.scenario import get_scenario
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.rules import get_rules

from ..storage import rule_names

Reward = Callable[[dict[str, np.ndarray], dict[str, np.ndarray]], Any]


@dataclass(frozen=True)
class TrainingSettings:
    """The settings of a training run.

    Parameters
    ----------
    rules
        The action space: a rule set, the name of one, or "direct".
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
    """

    rules: RuleSet | str = "paper"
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
                real(value, name, positive=name not in ("entropy", "commitment"))
        if max(self.gamma, self.gae_lambda) > 1 or self.seed >= 2**31 or self.width > 128:
            raise InputError("gamma and gae lambda must be at most 1, the width at most 128, and the seed below 2^31")
        if isinstance(self.rules, str) and self.rules not in (*RULE_SETS, "direct"):
            raise unknown("action space", self.rules, [*RULE_SETS, "direct"])
        if self.scenario is not None:
            get_scenario(self.scenario)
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
        """The rule set that ``rules`` is or names, or ``None`` for direct actions."""
        return None if self.rules == "direct" else get_rules(self.rules)

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON can hold them. Objects are described, and not stored."""

        def described(value: Any) -> Any:
            if isinstance(value, RuleSet):
                return rule_names(value)
            if isinstance(value, dict):
                return {key: described(item) for key, item in value.items()}
            if isinstance(value, list | tuple):
                return [described(item) for item in value]
            plain = value is None or isinstance(value, str | int | float)
            return value if plain else getattr(value, "__qualname__", str(value))

        return described(vars(self))


def _names(given: Any, what: str) -> tuple[str, ...]:
    """From a list, or from text with commas."""
    if isinstance(given, str):
        return tuple(name.strip() for name in given.split(",") if name.strip())
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) for name in given):
        raise InputError(f"{what} must be a list of names, not {shown(given)}")
    return tuple(given)
