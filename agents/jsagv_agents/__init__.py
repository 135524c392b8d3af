"""Trained agents, which run without torch, and the search that they guide. Imports ``jsagv_env``."""

from .agent import Agent
from .beam import beam_search, uniform_guide
from .live.agent import LiveAgent
from .storage import SHIPPED, load_agent, save_agent
from .training.settings import TrainingSettings

__all__ = [
    "SHIPPED",
    "Agent",
    "LiveAgent",
    "TrainingSettings",
    "beam_search",
    "load_agent",
    "save_agent",
    "uniform_guide",
]
