"""A training run and its folder."""

import contextlib
import dataclasses
import math
import platform
import shutil
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import configure

from jsagv_env import InputError
from jsagv_env.envs.observations import ObservationLayout
from jsagv_env.envs.supply import ShopSupply
from jsagv_env.formats.curves import CurvePoint, write_curve
from jsagv_env.formats.files import PathLike, about, write_json
from jsagv_env.formats.folders import claimed_folder
from jsagv_env.formats.json_text import read_json
from jsagv_env.formats.loading import shop_files
from jsagv_env.problem.json_fields import expect_format, record

from ..agent import Agent
from ..network import widened
from ..storage import SHIPPED, load_agent, rule_names, save_agent
from .checkpoint import load_checkpoint, save_checkpoint
from .envs import TrainingEnv, sized_shops
from .imitation import Imitation
from .lessons import Teacher
from .lookahead import improve
from .policy import CandidateBuffer, ScorerPolicy
from .settings import TrainingSettings
from .validation import Validation

FORMAT, _OLD_FORMATS = "jsagv-run/4", ("jsagv-run/1", "jsagv-run/2", "jsagv-run/3")
# Older versions lack some of these settings.
_ADDED = "max_options", "shortlist", "commitment", "lookahead", "plant_fields", "imitation", "reward", "hide"
_WRITTEN = ("settings.json", "checkpoint.npz", "curve.*", "best/*", "last/*")
_LIBRARIES = ("jsagv", "gymnasium", "numba", "numpy", "stable-baselines3", "torch")
# Called after each update with the steps so far and the learning curve.
Progress = Callable[[int, list[CurvePoint]], None]


def stored_settings(folder: PathLike) -> dict[str, Any]:
    path = Path(folder, "settings.json")
    with about(path):
        data = read_json(path)
        expect_format(data, *_OLD_FORMATS, FORMAT)
        usual = TrainingSettings().to_dict()
        stored = record(data, "the run", ("settings",), ("format", "versions"))["settings"]
        return usual | dict(record(stored, "settings", [name for name in usual if name not in _ADDED], _ADDED))


def train(
    out: PathLike,
    settings: TrainingSettings | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
    teacher: Teacher | None = None,
) -> Agent:
    """Train, keep the run in the folder ``out``, and return its best agent. Imitation needs a ``teacher``."""
    settings = settings or TrainingSettings()
    if settings.imitation and teacher is None:
        raise InputError("imitation needs a teacher; jsagv.train has the search for one")
    first = _first_agent(settings) if not resume or not Path(out, "checkpoint.npz").exists() else None
    settings = _suited(settings, first) if first else settings
    threads = torch.get_num_threads()
    torch.set_num_threads(settings.threads)
    try:
        model = _model(settings)
        if first:
            old = ObservationLayout(1, first.dynamic, first.wide, first.plant)
            model.policy.load_arrays(widened(first.weights, old, model.policy.layout))
        model.policy.hide(settings.hide)
        with _opened_folder(out, settings, resume, overwrite) as folder:
            _learn(model, settings, folder, progress, teacher)
    finally:
        torch.set_num_threads(threads)
    return load_agent(Path(out), settings.rule_set)


def _first_agent(settings: TrainingSettings) -> Agent | None:
    if settings.start_from is None:
        return None
    agent = load_agent(settings.start_from, settings.rule_set)
    lacks_fields = agent.dynamic and settings.scenario is None and not settings.plant_fields
    if lacks_fields or rule_names(agent.rules) != rule_names(settings.rule_set):
        kind = "dynamic" if agent.dynamic else "static"
        raise InputError(f"{settings.start_from} was made for another action space or observation: a {kind} one")
    return agent


def _suited(settings: TrainingSettings, agent: Agent) -> TrainingSettings:
    """An agent that is fine-tuned may gain fields, but keeps those that it has, and stays blind to the hidden."""
    settings = dataclasses.replace(settings, width=agent.width, shortlist=settings.shortlist or agent.shortlist)
    settings = dataclasses.replace(settings, plant_fields=settings.plant_fields or agent.plant)
    hidden = agent.training.get("settings", {}).get("hide", ())
    settings = dataclasses.replace(settings, hide=tuple(dict.fromkeys([*hidden, *settings.hide])))
    if agent.wide and agent.rules is None and not settings.shortlist:
        needed = ShopSupply(sized_shops(settings), settings.shop_options).largest().options
        return dataclasses.replace(settings, max_options=max(2, settings.max_options or needed))
    return settings


def _model(settings: TrainingSettings) -> Any:
    env = TrainingEnv(settings)
    return PPO(
        ScorerPolicy,
        env,
        n_steps=settings.rollout,
        batch_size=min(settings.batch_size, settings.envs * settings.rollout),
        n_epochs=settings.epochs,
        gamma=settings.gamma,
        gae_lambda=settings.gae_lambda,
        clip_range=settings.clip,
        rollout_buffer_class=CandidateBuffer,
        rollout_buffer_kwargs={"layout": env.envs.layout},
        policy_kwargs={"layout": env.envs.layout, "width": settings.width, "low_precision": settings.bfloat16},
        seed=settings.seed,
        device="cpu",
    )


@contextlib.contextmanager
def _opened_folder(out: PathLike, settings: TrainingSettings, resume: bool, overwrite: bool) -> Iterator[Path]:
    if resume:
        stored = stored_settings(out)
        for name, value in settings.to_dict().items():
            if stored[name] != value and name not in ("steps", "threads"):
                raise InputError(f"{out}: cannot resume with {name} {value}, since the run has {stored[name]}")
    inputs = [] if resume else shop_files(settings.shops, settings.shop_options) + _agent_files(settings.start_from)
    with claimed_folder(out, overwrite or resume, inputs=inputs, writes=_WRITTEN) as folder:
        if not resume:
            (folder / "checkpoint.npz").unlink(missing_ok=True)
            shutil.rmtree(folder / "tensorboard", ignore_errors=True)
        stored = {"format": FORMAT, "settings": settings.to_dict(), "versions": _versions()}
        write_json(folder / "settings.json", stored)
        yield folder


def _agent_files(agent: str | None) -> list[Path]:
    """What stands for an agent in the folder of its run, which may name it as itself, ``best`` or ``last``."""
    if agent is None or agent in SHIPPED:
        return []
    folder = Path(agent).parent if Path(agent).is_file() else Path(agent)
    return [folder] if folder.resolve().name in ("best", "last") else list(folder.glob("best"))


def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def _learn(
    model: Any, settings: TrainingSettings, folder: Path, progress: Progress | None, teacher: Teacher | None
) -> None:
    checkpoint = folder / "checkpoint.npz"
    curve = load_checkpoint(checkpoint, model.policy) if checkpoint.exists() else []
    model.num_timesteps = curve[-1].steps if curve else 0
    started = time.perf_counter() - (curve[-1].seconds if curve else 0)
    # Lanes take consecutive seeds, so runs that differ by 1 must not begin at neighbouring ones.
    model.set_random_seed((settings.seed * 1_000_003 + model.num_timesteps) % 2**31)
    model.set_logger(configure(str(folder / "tensorboard"), ["tensorboard"]))
    layout = model.policy.layout
    validation, kind = Validation(settings, layout.wide), {"wide": layout.wide, "shortlist": settings.shortlist}
    kind["plant"] = layout.plant
    curve = [validation.completed(point) if math.isnan(point.gap) else point for point in curve]

    def validate() -> None:
        agent = Agent(model.policy.arrays(), settings.rule_set, settings.objectives, layout.dynamic, **kind)
        point = validation.point(model.num_timesteps, time.perf_counter() - started, validation.costs(agent))
        agent = dataclasses.replace(
            agent, training=point._asdict() | {"settings": settings.to_dict(), "versions": _versions()}
        )
        if all(point.gap < earlier.gap for earlier in curve):
            save_agent(agent, folder / "best")
        curve.append(point)
        save_agent(agent, folder / "last")
        save_checkpoint(checkpoint, model.policy, curve)
        write_curve(folder, curve)
        model.logger.record("validation/gap_to_best_of_12", point.gap_to_best_of_12)
        model.logger.record("validation/gap", point.gap)
        model.logger.dump(model.num_timesteps)

    imitation = Imitation(model.policy, model.env, settings, teacher) if teacher and settings.imitation else None
    update = settings.envs * settings.rollout
    updates = math.ceil(settings.steps / update)
    try:
        if not curve:
            validate()
        for number in range(model.num_timesteps // update, updates):
            left = 1 - number / updates
            if imitation:
                imitation.improve(number, left)
                model.logger.record("imitation/stray_share", imitation.stray_share)
                model.num_timesteps += update
            elif settings.lookahead:
                improve(model.policy, model.env.envs.core, settings, number, left)
                model.num_timesteps += update
            else:
                model.lr_schedule = lambda _, left=left: settings.learning_rate * left
                model.ent_coef = settings.entropy * left
                model.learn(update, reset_num_timesteps=False)
            if (number + 1) * settings.validations // updates > number * settings.validations // updates:
                validate()
            if progress:
                progress(model.num_timesteps, curve)
    finally:
        model.logger.close()
        if curve:
            _draw_curve(curve, folder)


def _draw_curve(curve: list[CurvePoint], folder: Path) -> None:
    from jsagv_env.drawing.curves import save_curves

    save_curves({"the agent": [curve]}, folder / "curve")
