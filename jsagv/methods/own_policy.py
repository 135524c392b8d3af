"""A policy of one's own, which plays in an environment."""

import dataclasses
import inspect
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from jsagv_agents.passes import play_in_time
from jsagv_env import SCENARIOS, InputError, Instance, PlanWarning, Result
from jsagv_env.compiled import Deadline, uncounted
from jsagv_env.envs import JobShopAGVLiveDirectEnv, JobShopAGVLiveEnv
from jsagv_env.envs.booked import BookedCore
from jsagv_env.envs.core import OVER
from jsagv_env.envs.lane import LaneEnv
from jsagv_env.live.lanes import LiveLanes
from jsagv_env.live.rules import LIVE, LIVE_DIRECT
from jsagv_env.problem.errors import shown
from jsagv_env.problem.schedules.result import closing_seconds
from jsagv_env.rules import get_rules

from .conditions import Conditions


class Policy(NamedTuple):
    """A policy of your own, in a form that ``solve`` and ``evaluate`` take as a method.

    Parameters
    ----------
    act
        A function from an observation to an action, or a model with Stable-Baselines3's ``predict``. A model acts
        deterministically, and gets the action mask if it takes one.
    rules
        Its action space: a rule set, the name of one, or "direct". In the live shop: "live", a list of live rules, or
        "live-direct".
    make_env
        Makes the environment that the policy was trained in, with its wrappers. That then decides the action space
        and the observation, and gets each shop through ``reset(options={"instance": shop})``.
    vec_normalize
        The ``VecNormalize`` that a model was trained under, whose statistics then scale its observations. A model that
        still has its environment needs none.
    """

    act: Any
    rules: Any = "paper"
    make_env: Callable[[], gymnasium.Env[Any, Any]] | None = None
    vec_normalize: Any = None


class Room(NamedTuple):
    """The size of a direct action space."""

    max_jobs: int
    max_agvs: int
    max_options: int

    @classmethod
    def for_shops(cls, shops: Sequence[Instance]) -> "Room":
        return cls._make(map(max, zip(*((len(shop.jobs), shop.agvs, shop.max_options) for shop in shops), strict=True)))


def can_act(thing: Any) -> bool:
    return callable(thing) or hasattr(thing, "predict")


def checked_policy(policy: Policy) -> Policy:
    if not can_act(policy.act):
        raise InputError(f"a Policy needs a function or a model with predict(), not {shown(policy.act)}")
    if policy.make_env is not None and not callable(policy.make_env):
        raise InputError("make_env must be a function that makes the environment, as in lambda: gym.make(...)")
    policy = policy._replace(vec_normalize=_statistics(policy))
    if policy.rules == "direct" or is_live(policy):
        return policy
    return policy._replace(rules=get_rules(policy.rules))


def _statistics(policy: Policy) -> Any:
    model, statistics = policy.act, policy.vec_normalize
    if statistics is None and hasattr(model, "get_vec_normalize_env"):
        statistics = model.get_vec_normalize_env()
        # Models without a replay buffer keep this observation only under VecNormalize.
        was_normalised = getattr(model, "_last_original_obs", None) is not None and not hasattr(model, "replay_buffer")
        if statistics is None and was_normalised:
            advice = "pass VecNormalize.load(path, envs) to Policy as vec_normalize="
            warnings.warn(f"this model was trained under VecNormalize; {advice}", PlanWarning, stacklevel=2)
    if statistics is not None and not hasattr(statistics, "normalize_obs"):
        raise InputError(
            f"vec_normalize must be a VecNormalize, such as VecNormalize.load gives, not {shown(statistics)}"
        )
    return statistics


def is_live(policy: Policy) -> bool:
    return isinstance(policy.rules, list | tuple) or policy.rules in (LIVE, LIVE_DIRECT)


def make_env(policy: Policy, shop: Any, c: Conditions, room: Room | None = None) -> gymnasium.Env[Any, Any]:
    if policy.make_env is None and is_live(policy):
        if policy.rules == LIVE_DIRECT:
            return JobShopAGVLiveDirectEnv(shop, scenario=c.scenario, objective=c.objective)
        return JobShopAGVLiveEnv(shop, policy.rules, scenario=c.scenario, objective=c.objective)
    if policy.make_env is None:
        rules = None if policy.rules == "direct" else get_rules(policy.rules)
        sizes = room._asdict() if room and rules is None else {}
        objective = c.objective if c.scenario else "makespan"
        return LaneEnv(BookedCore(1, shop, rules, scenario=c.scenario, objective=objective, **sizes))
    env = policy.make_env()
    if not isinstance(env, gymnasium.Env) or not isinstance(env.unwrapped, LaneEnv):
        raise InputError(f"make_env must give a single environment of jsagv, as gym.make does, not {shown(env)}")
    calm = SCENARIOS["calm"]
    if (env.unwrapped.core.batch.scenario or calm) != (c.scenario or calm):
        raise InputError(
            "the environment of make_env has another scenario than this run; give both the same scenario=, "
            "so that all methods meet the same luck"
        )
    return env


class Episode:
    """A ``policy`` on one ``shop``, with the luck that the environment gives after ``reset(seed=seed)``."""

    def __init__(self, policy: Policy, env: Any, shop: Any, seed: int) -> None:
        self.env, self.inner = env, env.unwrapped
        self._observation = env.reset(seed=seed, options={"instance": shop})[0]
        if self.inner.instance != shop:
            raise InputError(
                f"the environment of make_env does not play {shop.name} as it was given. Its wrappers must pass on "
                "the options of reset, and options such as agvs= must be given to this run too"
            )
        self._act = _predicting(policy.act, env) if hasattr(policy.act, "predict") else policy.act
        self._statistics = policy.vec_normalize

    def step(self) -> bool:
        """Returns whether the schedule is whole."""
        seen = self._statistics.normalize_obs(self._observation) if self._statistics else self._observation
        self._observation, _, terminated, truncated, _ = self.env.step(self._act(seen))
        done = self.inner.core.phases[self.inner.lane] == OVER
        if (terminated or truncated) and not done:
            raise InputError("the environment of make_env ended the episode before every job was scheduled")
        return done


def run_own_policy(policy: Policy, room: Room | None, shop: Instance, c: Conditions) -> Result:
    with uncounted():
        env = make_env(policy, shop, c, room)
    with closing(env):
        deadline = c.deadline().sparing(closing_seconds(shop))
        episode = Episode(policy, env, shop, c.seed)
        batch = episode.inner.core.batch
        if isinstance(batch, LiveLanes):
            rule = _play_live(batch, episode.step, deadline)
        else:
            rule = play_in_time(batch, episode.step, c.objective, deadline)
        schedule = dataclasses.replace(episode.inner.schedule(), instance=shop.name)
    note = f"finished by {rule}" if rule else ""
    return Result(shop, "policy", schedule, note=note, interrupted=deadline.interrupted, finished_by=rule)


def _play_live(lanes: LiveLanes, step: Callable[[], bool], deadline: Deadline) -> str:
    """As ``play_in_time``."""
    try:
        while deadline.left():
            if step():
                return ""
    except KeyboardInterrupt:
        deadline.interrupt()
    return lanes.finish(0)


def _predicting(model: Any, env: gymnasium.Env[Any, Any]) -> Callable[[Any], Any]:
    """For one episode, through which a recurrent model keeps its state."""
    takes, memory = inspect.signature(model.predict).parameters, None
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in takes.values())
    predict = partial(model.predict, deterministic=True) if "deterministic" in takes or takes_any else model.predict

    def act(observation: Any) -> Any:
        nonlocal memory
        given = {"action_masks": env.get_wrapper_attr("action_masks")()} if "action_masks" in takes else {}
        if memory is not None:
            given |= {"state": memory, "episode_start": np.array([False])}
        answer = predict(observation, **given)
        action, memory = answer if isinstance(answer, tuple) else (answer, None)
        return action

    return act
