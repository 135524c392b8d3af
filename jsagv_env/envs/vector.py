"""The native vector environment: one kernel call a step, for shops of any mix of sizes."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..engine.stepping import OBSERVE, RESET
from ..errors import InputError, shown, whole
from ..rules import RuleSet, get_rules
from ..scenario import Scenario, get_scenario
from ..schedule import Schedule
from .core import METADATA, Core


class JobShopAGVVectorEnv(VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    """Takes the single environments' arguments. After ``reset(seed=s)``, lane i plays as one seeded ``s + i``."""

    metadata = METADATA | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        instance: Any = "EX11",
        rules: RuleSet | str | None = "paper",
        scenario: Scenario | str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **options: Any,
    ) -> None:
        self.num_envs = whole(num_envs, "num_envs", least=1)
        self.core = core = Core(
            self.num_envs,
            instance,
            None if rules is None else get_rules(rules),
            scenario=None if scenario is None else get_scenario(scenario),
            **options,
        )
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = METADATA | {"autoreset_mode": self.autoreset_mode}
        self.layout, self.action_names, self.render_mode = core.layout, core.action_names, core.render_mode
        self.single_observation_space, self.single_action_space = core.observation_space, core.action_space
        self.observation_space = batch_space(core.observation_space, self.num_envs)
        self.action_space = batch_space(core.action_space, self.num_envs)
        self._rngs: dict[int, np.random.Generator] = {}
        self._ended = np.zeros(0, int)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """``options={"reset_mask": mask}`` resets some lanes only."""
        if seed is None or isinstance(seed, int | np.integer):
            super().reset(seed=None if seed is None else int(seed))
            seed = [None if seed is None else int(seed) + lane for lane in range(self.num_envs)]
        chosen = np.asarray((options or {}).get("reset_mask", True) if self._rngs else True, bool)
        if len(seed) != self.num_envs or chosen.shape not in ((), (self.num_envs,)):
            raise InputError(f"a list of seeds or a reset mask must have {self.num_envs} entries")
        chosen = np.broadcast_to(chosen, self.num_envs)
        for lane in np.flatnonzero(chosen).tolist():
            if seed[lane] is not None or lane not in self._rngs:
                self._rngs[lane] = seeding.np_random(seed[lane])[0]
            self.core.draw(lane, self._rngs[lane], reseeded=seed[lane] is not None)
        self._ended = self._ended[~chosen[self._ended]]
        return self.core.batch.step(np.where(chosen, RESET, OBSERVE))[0], {}

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        commands, batch = self._checked(actions), self.core.batch
        if len(self._ended):
            commands[self._ended] = RESET
            self._draw(self._ended)
        observations, rewards, done = batch.step(commands)
        self._ended = ended = np.flatnonzero(done)
        info: dict[str, Any] = {}
        if batch.rules is None:
            info |= {"illegal_action": batch.tables.lanes["illegal"] != 0, "_illegal_action": commands != RESET}
        if len(ended):
            outcome = {}
            for name, values in batch.outcomes(ended).items():
                outcome[name], outcome[f"_{name}"] = np.zeros(self.num_envs), done.copy()
                outcome[name][ended] = values
            info |= (
                self._restart(observations, done, outcome)
                if self.autoreset_mode == AutoresetMode.SAME_STEP
                else outcome
            )
        return observations, rewards, done, np.zeros(self.num_envs, bool), info

    def render(self) -> Any:
        return tuple(self.core.render(lane) for lane in range(self.num_envs)) if self.render_mode else None

    def action_masks(self) -> np.ndarray:
        """Which actions are legal now. A lane that waits for its reset takes any."""
        masks = self.core.masks()
        masks[self._ended] = True
        return masks

    def schedule(self, lane: int) -> Schedule:
        """A lane's schedule so far."""
        return self.core.batch.schedule(range(self.num_envs)[lane])

    def _draw(self, lanes: np.ndarray) -> None:
        if self.core.draws:
            for lane in lanes.tolist():
                self.core.draw(lane, self._rngs[lane])

    def _restart(self, observations: np.ndarray, done: np.ndarray, outcome: dict[str, Any]) -> dict[str, Any]:
        last = np.full(self.num_envs, None, object)
        self._draw(self._ended)
        for lane in self._ended.tolist():
            last[lane] = observations[lane].copy()
            observations[lane] = self.core.batch.step_lane(lane, RESET)[0]
        self._ended = self._ended[:0]
        return {"final_obs": last, "_final_obs": done.copy(), "final_info": outcome, "_final_info": done.copy()}

    def _checked(self, actions: Any) -> np.ndarray:
        if not self._rngs or (len(self._ended) and self.autoreset_mode == AutoresetMode.DISABLED):
            raise gymnasium.error.ResetNeeded("call reset() before this step")
        given = np.asarray(actions)
        if given.shape != (self.num_envs,) or given.dtype.kind not in "iu":
            raise InputError(f"the actions must be {self.num_envs} whole numbers, not {shown(actions)}")
        commands = given.astype(np.int64)
        # As unsigned numbers, the negative ones are the largest.
        worst = commands.view(np.uint64).argmax()
        if not 0 <= commands[worst] < self.layout.actions:
            raise InputError(
                f"the action of lane {worst} must be from 0 to {self.layout.actions - 1}, not {given[worst]}"
            )
        return commands


def direct_vector_env(num_envs: int = 1, **options: Any) -> JobShopAGVVectorEnv:
    return JobShopAGVVectorEnv(num_envs, rules=None, **options)


def dynamic_vector_env(num_envs: int = 1, scenario: Scenario | str = "mixed", **options: Any) -> JobShopAGVVectorEnv:
    return JobShopAGVVectorEnv(num_envs, scenario=get_scenario(scenario), **options)
