"""The job shop with AGVs: the problem, its files and pictures, and the Gymnasium environments."""

import gymnasium

from .catalog import SUITES
from .checker import Violation, check
from .engine.moves import Move
from .errors import InputError
from .floors import aisle_floor
from .generator import PRESETS, ShopGenerator, generate
from .instance import Instance, Job, Operation
from .loading import load_instance, load_schedule, load_suite
from .measures import OBJECTIVES, metrics, objective_value
from .result import Result
from .rules import RULE_SETS, RuleSet, agv_rule, sequencing_rule
from .scenario import SCENARIOS, Scenario
from .schedule import Schedule
from .tracks import Track
from .writing import save_instance, save_schedule

__all__ = [
    "OBJECTIVES",
    "PRESETS",
    "RULE_SETS",
    "SCENARIOS",
    "SUITES",
    "InputError",
    "Instance",
    "Job",
    "Move",
    "Operation",
    "Result",
    "RuleSet",
    "Scenario",
    "Schedule",
    "ShopGenerator",
    "Track",
    "Violation",
    "agv_rule",
    "aisle_floor",
    "check",
    "generate",
    "load_instance",
    "load_schedule",
    "load_suite",
    "metrics",
    "objective_value",
    "save_instance",
    "save_schedule",
    "sequencing_rule",
]

for _name, _vector in (
    ("JobShopAGV", "JobShopAGVVectorEnv"),
    ("JobShopAGVDirect", "direct_vector_env"),
    ("JobShopAGVDynamic", "dynamic_vector_env"),
):
    gymnasium.register(
        f"{_name}-v0", f"jsagv_env.envs:{_name}Env", vector_entry_point=f"jsagv_env.envs.vector:{_vector}"
    )
