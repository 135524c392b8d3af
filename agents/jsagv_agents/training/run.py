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
from stable_baselines3.common.logger import configure

from jsagv_env import InputError
from jsagv_env.formats.curves import CurvePoint, write_curve
from jsagv_env.formats.files import PathLike, about, write_json
from jsagv_env.formats.folders import claimed_folder
from jsagv_env.formats.json_text import read_json
from jsagv_env.formats.loading import shop_files
from jsagv_env.problem.json_fields import expect_format, record

from ..agent import Agent
from ..live.agent import LiveAgent
from ..storage import SHIPPED, load_agent, save_agent
from . import booked
from .checkpoint import load_checkpoint, save_checkpoint
from .learner import Learner
from .lessons import Teacher
from .live.selector import SelectorLearner
from .live.strategies import Strategies
from .settings import TrainingSettings

FORMAT, _OLD_FORMATS = "jsagv-run/4", ("jsagv-run/1", "jsagv-run/2", "jsagv-run/3")
# Older versions lack some of these settings.
_ADDED: tuple[str, ...] = (
    "max_options",
    "shortlist",
    "commitment",
    "lookahead",
    "plant_fields",
    "imitation",
    "reward",
    "hide",
)
_ADDED += "hold", "noise", "calm_share"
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
    first = None
    if settings.start_from is not None and not (resume and Path(out, "checkpoint.npz").exists()):
        first = load_agent(settings.start_from, settings.rule_set)
        settings = _suited(settings, first)
    threads = torch.get_num_threads()
    torch.set_num_threads(settings.threads)
    try:
        learner = _learner(settings, first, teacher)
        with _opened_folder(out, settings, resume, overwrite) as folder:
            _learn(learner, settings, folder, progress)
    finally:
        torch.set_num_threads(threads)
    return load_agent(Path(out), settings.rule_set)


def _suited(settings: TrainingSettings, agent: Agent) -> TrainingSettings:
    """An agent that is fine-tuned keeps its width, and stays blind to what was hidden."""
    hidden = dict.fromkeys([*agent.training.get("settings", {}).get("hide", ()), *settings.hide])
    settings = dataclasses.replace(settings, width=agent.width, hide=tuple(hidden))
    if not isinstance(agent, LiveAgent) and not settings.is_live:
        return booked.suited(settings, agent)
    if not (isinstance(agent, LiveAgent) and settings.is_live and agent.pairs == settings.pairs):
        raise InputError(f"{settings.start_from} was made for another action space")
    return settings


def _learner(settings: TrainingSettings, first: Agent | None, teacher: Teacher | None) -> Learner:
    if not settings.is_live:
        return booked.BookedLearner(settings, first, teacher)
    return SelectorLearner(settings, first) if settings.pairs else Strategies(settings, first)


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


def _learn(learner: Learner, settings: TrainingSettings, folder: Path, progress: Progress | None) -> None:
    checkpoint = folder / "checkpoint.npz"
    curve = load_checkpoint(checkpoint, learner) if checkpoint.exists() else []
    steps, started = (curve[-1].steps, time.perf_counter() - curve[-1].seconds) if curve else (0, time.perf_counter())
    validation, logger = learner.validation(), configure(str(folder / "tensorboard"), ["tensorboard"])
    curve = [validation.completed(point) if math.isnan(point.gap) else point for point in curve]

    def validate() -> None:
        agent = learner.agent()
        point = validation.point(steps, time.perf_counter() - started, validation.costs(agent))
        figures = {name: value for name, value in point._asdict().items() if not math.isnan(value)}
        agent = dataclasses.replace(agent, training=figures | {"settings": settings.to_dict(), "versions": _versions()})
        if all(point.gap < earlier.gap for earlier in curve):
            save_agent(agent, folder / "best")
        curve.append(point)
        save_agent(agent, folder / "last")
        save_checkpoint(checkpoint, learner, curve)
        write_curve(folder, curve)
        for name in figures.keys() - {"steps", "seconds"}:
            logger.record(f"validation/{name}", figures[name])
        logger.dump(steps)

    def validations_due() -> int:
        return min(steps, settings.steps) * settings.validations // settings.steps

    try:
        learner.begin(steps, logger)
        if not curve:
            validate()
        while steps < settings.steps:
            done = validations_due()
            steps += learner.improve(steps, 1 - steps / settings.steps)
            if validations_due() > done:
                validate()
            if progress:
                progress(steps, curve)
    finally:
        logger.close()
        if curve:
            _draw_curve(curve, folder)


def _draw_curve(curve: list[CurvePoint], folder: Path) -> None:
    from jsagv_env.drawing.curves import save_curves

    save_curves({"the agent": [curve]}, folder / "curve")
