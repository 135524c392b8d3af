"""Training, behind the check for the extra that it needs."""

import dataclasses
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, overload

from jsagv_agents import Agent, TrainingSettings, load_agent
from jsagv_baselines import search
from jsagv_env import InputError, Instance, Schedule
from jsagv_env.envs.supply import ShopSupply
from jsagv_env.formats.curves import read_curve
from jsagv_env.formats.files import PathLike, replacing
from jsagv_env.formats.folders import claimed_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.problem.errors import require_extra, shown, unknown, whole

from .registry import run_folders
from .workers import executor


def require_training() -> None:
    require_extra("train", "torch", "stable_baselines3", "tensorboard")


def teach(shop: Instance, objective: str, moves: int, seed: int) -> Schedule:
    """The schedule that an agent imitates."""
    return search(shop, None, seed, moves, 1, objective=objective).schedule


@overload
def train(out: PathLike, *, seeds: int, **settings: Any) -> list[Agent]: ...
@overload
def train(out: PathLike, **settings: Any) -> Agent: ...
def train(
    out: PathLike,
    *,
    objective: str | Sequence[str] | None = None,
    seeds: int | None = None,
    workers: int = 1,
    dask: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    **settings: Any,
) -> Agent | list[Agent]:
    """Train an agent, and return the best that the run has seen.

    Parameters
    ----------
    out
        The run's folder.
    objective
        What to minimise, or a list of several. It turns on the fields that it needs.
    seeds
        Train so many runs, from ``seed`` on, each in a folder of ``out`` that its seed names. Returns a list.
    workers, dask
        Where those runs are trained, as in ``evaluate``.
    resume
        Go on from its last checkpoint.
    overwrite
        Begin anew in a folder that is not empty.
    **settings
        The fields of ``TrainingSettings``.
    """
    known = [field.name for field in dataclasses.fields(TrainingSettings)]
    for name in settings.keys() - known:
        raise unknown("setting", name, [*known, "objective", "seeds"])
    if objective is not None:
        if "objectives" in settings:
            raise InputError("give either objective= or objectives=")
        settings["objectives"] = objective
    if seeds is None:
        expect_one_process(workers, dask)
        return train_one(out, TrainingSettings.usual(**settings), resume, overwrite)
    return train_seeds(out, TrainingSettings.usual(**settings), seeds, workers, dask, resume, overwrite)


def expect_one_process(workers: int, dask: str | None) -> None:
    if workers != 1 or dask:
        raise InputError("one run is trained in one process; workers share out several, so give a number of seeds")


def train_one(out: PathLike, settings: TrainingSettings, resume: bool, overwrite: bool, progress: Any = None) -> Agent:
    require_training()
    from jsagv_agents.training import run

    return run.train(out, settings, resume=resume, overwrite=overwrite, progress=progress, teacher=teach)


def train_seeds(
    out: PathLike,
    settings: TrainingSettings,
    seeds: int,
    workers: int,
    dask: str | None,
    resume: bool,
    overwrite: bool,
    progress: Callable[[int, int], None] | None = None,
) -> list[Agent]:
    from jsagv_env.drawing.curves import save_curves

    require_training()
    numbers = range(settings.seed, settings.seed + whole(seeds, "the number of seeds", least=1))
    folders = [Path(out, str(seed)) for seed in numbers]
    if dask and shop_files(settings.shops, settings.shop_options):  # its workers need no shared disk
        shops = ShopSupply(settings.shops, settings.shop_options).shops
        settings = dataclasses.replace(settings, shops=shops, shop_options={})
    with claimed_folder(out, overwrite or resume), executor(whole(workers, "workers", least=1), dask) as execute:
        tasks = []
        for seed, folder in zip(numbers, folders, strict=True):
            own, goes_on = dataclasses.replace(settings, seed=seed), resume and (folder / "settings.json").exists()
            if dask:
                tasks.append(partial(_run_elsewhere, own, _files_in(folder) if goes_on else {}))
            else:
                tasks.append(partial(_run_here, folder, own, goes_on))
        for count, entry in enumerate(execute(tasks), 1):
            _write_files(Path(out, str(entry["seed"])), entry["files"])
            if progress:
                progress(count, len(tasks))
        save_curves({Path(out).name: [read_curve(folder) for folder in folders]}, Path(out, "curves"))
    return [load_agent(folder, settings.rule_set) for folder in folders]


def _run_here(folder: Path, settings: TrainingSettings, resume: bool) -> dict[str, Any]:
    train_one(folder, settings, resume, True)
    return {"seed": settings.seed, "files": {}}


def _run_elsewhere(settings: TrainingSettings, files: Mapping[str, bytes]) -> dict[str, Any]:
    """The run's folder travels there and back."""
    with tempfile.TemporaryDirectory() as folder:
        _write_files(Path(folder), files)
        return _run_here(Path(folder), settings, bool(files)) | {"files": _files_in(Path(folder))}


def _files_in(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    # An agent's description comes last, so that it never names weights that are missing.
    for name in sorted(files, key=lambda name: name.endswith("agent.json")):
        with replacing(folder / name) as draft:
            draft.write_bytes(files[name])


def curves(runs: Any) -> Any:
    """A matplotlib figure with the learning curves of several methods: each one's mean, and the spread of its runs.

    ``runs`` is a dict from a method's name to the folders of its runs, as a list or as a pattern such as "runs/*".
    """
    from jsagv_env.drawing.curves import curves_figure

    methods = {}
    for name, given in runs.items() if isinstance(runs, Mapping) else [("the agent", runs)]:
        folders = run_folders(given) or [os.fspath(given)] if isinstance(given, str | os.PathLike) else given
        if (
            not isinstance(folders, Sequence)
            or not folders
            or not all(isinstance(each, str | os.PathLike) for each in folders)
        ):
            raise InputError(f"the curves of {name} need the folders of its runs, not {shown(given)}")
        methods[str(name)] = [read_curve(folder) for folder in folders]
    return curves_figure(methods)
