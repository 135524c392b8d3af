"""Stable-Baselines3's PPO, one update at a time."""

from typing import Any

from .settings import TrainingSettings


def ppo_settings(settings: TrainingSettings) -> dict[str, Any]:
    return {
        "n_steps": settings.rollout,
        "batch_size": min(settings.batch_size, settings.envs * settings.rollout),
        "n_epochs": settings.epochs,
        "gamma": settings.gamma,
        "gae_lambda": settings.gae_lambda,
        "clip_range": settings.clip,
        "seed": settings.seed,
        "device": "cpu",
    }


def begin_ppo(model: Any, settings: TrainingSettings, steps: int, logger: Any) -> None:
    model.num_timesteps = steps
    # Lanes take consecutive seeds, so runs that differ by 1 must not begin at neighbouring ones.
    model.set_random_seed((settings.seed * 1_000_003 + steps) % 2**31)
    model.set_logger(logger)


def ppo_update(model: Any, settings: TrainingSettings, left: float) -> int:
    """Returns the number of steps."""
    model.lr_schedule = lambda _: settings.learning_rate * left
    model.ent_coef = settings.entropy * left
    model.learn(settings.envs * settings.rollout, reset_num_timesteps=False)
    return settings.envs * settings.rollout
