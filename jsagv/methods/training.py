"""Training, behind the check for the extra that it needs."""

from typing import Any

from jsagv_agents import Agent, TrainingSettings
from jsagv_baselines import search
from jsagv_env import Instance, Schedule
from jsagv_env.formats.files import PathLike
from jsagv_env.problem.errors import require_extra


def require_training() -> None:
    require_extra("train", "torch", "stable_baselines3", "tensorboard")


def teach(shop: Instance, objective: str, moves: int, seed: int) -> Schedule:
    """The schedule that an agent imitates."""
    return search(shop, None, seed, moves, 1, objective=objective).schedule


def train(out: PathLike, *, resume: bool = False, overwrite: bool = False, **settings: Any) -> Agent:
    """Train a PPO agent, and return the best that the run has seen.

    Parameters
    ----------
    out
        The run's folder.
    resume
        Go on from its last checkpoint.
    overwrite
        Begin anew in a folder that is not empty.
    **settings
        The fields of ``TrainingSettings``.
    """
    require_training()
    from jsagv_agents.training import run

    return run.train(out, TrainingSettings(**settings), resume=resume, overwrite=overwrite, teacher=teach)
