"""All lanes of episodes as a Gymnasium vector environment, with one kernel call a step."""

import copy
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..engine import OBSERVE, RESET
from ..problem.errors import InputError, shown, whole
from ..problem.schedules.schedule import Schedule
from .core import METADATA, OVER, RUNNING, UNSET, Core
from .lane import LaneEnv
from .spec import PortableSpec


class _MaskTypeError(InputError, TypeError):
    """Gymnasium's vector environments raise a ``TypeError`` here."""


class LanesEnv(PortableSpec, VectorEnv[Any, np.ndarray, np.ndarray]):
    """The methods that all vector environments share. Each has the lanes of one ``core``."""

    metadata = copy.deepcopy(METADATA) | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    only_restarts = False  # while set, a step begins the episodes that wait for it, and leaves the others as they are

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.metadata = copy.deepcopy(cls.metadata)

    def __init__(self, core: Core, autoreset_mode: AutoresetMode | str, max_episode_steps: int | None) -> None:
        self.core, self.num_envs = core, len(core.phases)
        unlimited = max_episode_steps in (None, -1)  # -1 as in gym.make
        self.max_episode_steps = None if unlimited else whole(max_episode_steps, "max_episode_steps", least=1)
        self.envs = [LaneEnv(core, lane) for lane in range(self.num_envs)]
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = copy.deepcopy(self.metadata) | {"autoreset_mode": self.autoreset_mode}
        self.layout, self.action_names, self.render_mode = core.layout, core.action_names, core.render_mode
        self.single_observation_space, self.single_action_space = core.observation_space, core.action_space
        self.observation_space = batch_space(core.observation_space, self.num_envs)
        self.action_space = batch_space(core.action_space, self.num_envs)

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        """Each lane's seed."""
        return self.get_attr("np_random_seed")

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin episodes, and return all lanes' observations and the info.

        Parameters
        ----------
        seed
            The first lane's, with the next numbers for the others; or one for each lane.
        options
            ``"reset_mask"``, a boolean for each lane, resets only some. ``"instance"`` as in a single environment.
        """
        if seed is None or isinstance(seed, int | np.integer):
            super().reset(seed=None if seed is None else int(seed))
            seed = [None if seed is None else int(seed) + lane for lane in range(self.num_envs)]
        mask = np.asarray((options or {}).get("reset_mask", True))
        if mask.dtype != bool:
            raise _MaskTypeError(f"the reset mask must hold booleans, not {mask.dtype}")
        if len(seed) != self.num_envs or mask.shape not in ((), (self.num_envs,)):
            raise InputError(f"a list of seeds or a reset mask must have {self.num_envs} entries")
        core = self.core
        chosen = mask | (core.phases == UNSET)
        core.phases[chosen] = UNSET
        guests = core.guests(options)
        core.batch.relink()
        for lane in np.flatnonzero(chosen).tolist():
            self.envs[lane].prepare(seed[lane], guests)
        observations = core.batch.step(np.where(chosen, RESET, OBSERVE))[0]
        core.phases[chosen], core.elapsed[chosen] = RUNNING, 0
        return core.observed(observations), _info({"action_mask": core.batch.legal().astype(np.int8)}, chosen)

    def step(self, actions: Any) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        """Take one of ``actions`` in each lane. Returns observations, rewards, terminations, truncations and info."""
        core, batch = self.core, self.core.batch
        stepped = core.phases == RUNNING
        (waiting,) = (~stepped).nonzero()
        if len(waiting) and (self.autoreset_mode == AutoresetMode.DISABLED or UNSET in core.phases[waiting]):
            raise gymnasium.error.ResetNeeded("call reset() before this step")
        commands = self._checked(actions)
        if self.only_restarts:
            commands[:], stepped[:] = OBSERVE, False
        if len(waiting):
            commands[waiting] = RESET
            self._prepare(waiting)
        observations, rewards, ended = batch.step(commands)
        core.phases.fill(RUNNING)
        truncated = np.zeros(self.num_envs, bool)
        if self.max_episode_steps is not None:
            core.elapsed += stepped
            truncated = core.elapsed >= self.max_episode_steps

        info = {"action_mask": batch.legal().view(np.int8), "_action_mask": np.ones(self.num_envs, bool)}
        if not self.core.all_legal:
            info |= {"illegal_action": batch.was_illegal(), "_illegal_action": stepped}
        over, terminated = ended | truncated, ended
        if np.count_nonzero(over):
            core.phases[over] = OVER
            outcome, cut_short = self._outcome(ended) if ended.any() else {}, ended & core.truncated(slice(None))
            terminated, truncated = ended & ~cut_short, truncated | cut_short
            same_step = self.autoreset_mode == AutoresetMode.SAME_STEP
            info |= self._restart(observations, over, info, outcome) if same_step else outcome
        return core.observed(observations), rewards, terminated, truncated, info

    def render(self) -> Any:
        """Each lane's Gantt chart."""
        return self.call("render") if self.render_mode else None

    def action_masks(self) -> np.ndarray:
        """Which actions are legal now, as booleans. A lane that waits for its reset takes any."""
        return self.core.batch.legal() | (self.core.phases == OVER)[:, None]

    def schedule(self, lane: int) -> Schedule:
        """The schedule so far in a ``lane``."""
        return self.envs[lane].schedule()

    def state(self) -> dict[str, np.ndarray]:
        """The state of every lane, as arrays whose first axis is the lane."""
        self._expect_reset()
        return self.core.batch.states()

    def moves(self) -> dict[str, np.ndarray]:
        """What each action would do in every lane, as arrays whose first axis is the lane."""
        self._expect_reset()
        return self.core.batch.moves()

    def call(self, name: str, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
        """Each lane's attribute of that ``name``; a method is called with ``arguments`` and ``keywords``."""
        found = [getattr(env, name) for env in self.envs]
        return tuple(each(*arguments, **keywords) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """Each lane's attribute of that ``name``."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Set each lane's attribute of that ``name``, to its entry if ``values`` is a list or a tuple."""
        values = values if isinstance(values, list | tuple) else [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"a list of values must have {self.num_envs} entries")
        for env, value in zip(self.envs, values, strict=True):
            setattr(env, name, value)

    def _expect_reset(self) -> None:
        if UNSET in self.core.phases:
            raise gymnasium.error.ResetNeeded("call reset() first")

    def _prepare(self, lanes: np.ndarray) -> None:
        self.core.phases[lanes], self.core.elapsed[lanes] = UNSET, 0
        if self.core.draws:
            for lane in lanes.tolist():
                self.envs[lane].prepare(None, None)

    def _outcome(self, ended: np.ndarray) -> dict[str, Any]:
        columns = {}
        for name, values in self.core.batch.outcomes(np.flatnonzero(ended)).items():
            columns[name] = np.zeros(self.num_envs, values.dtype)
            columns[name][ended] = values
        return _info(columns, ended)

    def _restart(
        self, observations: np.ndarray, over: np.ndarray, info: dict[str, Any], outcome: dict[str, Any]
    ) -> dict[str, Any]:
        """Reset the lanes that are over. Their last observation and info go under ``final_obs`` and ``final_info``."""
        batch, lanes, last = self.core.batch, np.flatnonzero(over), np.full(self.num_envs, None, object)
        final = _info({name: values.copy() for name, values in info.items() if name[0] != "_"}, over) | outcome
        for lane in lanes.tolist():
            last[lane] = self.core.observed(observations[lane].copy(), lane)
        self._prepare(lanes)
        for lane in lanes.tolist():
            observations[lane] = batch.step_lane(lane, RESET)[0]
        self.core.phases[lanes] = RUNNING
        anew = {"action_mask": batch.legal().view(np.int8)}
        if not self.core.all_legal:
            anew |= _info({"illegal_action": info["illegal_action"]}, ~over)
        return anew | {"final_obs": last, "_final_obs": over, "final_info": final, "_final_info": over.copy()}

    def _checked(self, actions: Any) -> np.ndarray:
        given = np.asarray(actions)
        if given.shape != (self.num_envs,) or given.dtype.kind not in "iu":
            raise InputError(f"the actions must be {self.num_envs} whole numbers, not {shown(actions)}")
        commands = given.astype(np.int64)
        # As unsigned numbers, the negative ones are the largest.
        worst = commands.view(np.uint64).argmax()
        if not 0 <= commands[worst] < self.core.batch.actions:
            raise InputError(
                f"the action of lane {worst} must be from 0 to {self.core.batch.actions - 1}, not {given[worst]}"
            )
        return commands


def _info(columns: dict[str, np.ndarray], lanes: np.ndarray) -> dict[str, Any]:
    """In Gymnasium's form: the other lanes' entries are set to 0, and ``_name`` tells which lanes have one."""
    info = {}
    for name, values in columns.items():
        values[~lanes] = 0
        info[name], info[f"_{name}"] = values, lanes.copy()
    return info
