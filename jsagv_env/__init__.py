"""The job shop with AGVs: the problem, its files and pictures, and the Gymnasium environments.

Imports none of the other three packages.
"""

import sys

from .formats.loading import inspect_instance, load_instance, load_schedule, load_suite
from .formats.writing import save_instance, save_schedule
from .live.rules import LiveRules
from .live.rules_file import load_rules, save_rules
from .live.streams import STREAMS, Stream
from .moved import MovedModules, moved_from
from .problem.checking.checker import Violation, check
from .problem.errors import InputError, InputWarning, PlanWarning
from .problem.floor.batteries import Battery
from .problem.floor.pauses import Pause
from .problem.floor.traffic import Traffic
from .problem.floor.working_days import WorkingDays
from .problem.scenario import SCENARIOS, Scenario
from .problem.schedules.measures import OBJECTIVES, metrics, objective_value
from .problem.schedules.occupancy import places_needed
from .problem.schedules.result import Improvement, Result
from .problem.schedules.schedule import Schedule
from .problem.schedules.shares import time_shares
from .problem.shop.calendar import Calendar
from .problem.shop.changeovers import Changeover
from .problem.shop.instance import Instance, Job, Operation
from .problem.shop.jobs import Choice, Pin
from .problem.shop.start import AgvStart, MachineStart, Start
from .problem.shop.tooling import Setup
from .problem.shop.tracks import Track
from .registration import register_environments
from .rules import RULE_SETS, Move, RuleSet, agv_rule, machine_rule, sequencing_rule
from .shops.floors import aisle_floor
from .shops.generator import PRESETS, ShopGenerator, generate
from .shops.named import SUITES
from .shops.plant import PlantGenerator

__all__ = [
    "OBJECTIVES",
    "PRESETS",
    "RULE_SETS",
    "SCENARIOS",
    "STREAMS",
    "SUITES",
    "AgvStart",
    "Battery",
    "Calendar",
    "Changeover",
    "Choice",
    "Improvement",
    "InputError",
    "InputWarning",
    "Instance",
    "Job",
    "LiveRules",
    "MachineStart",
    "Move",
    "Operation",
    "Pause",
    "Pin",
    "PlanWarning",
    "PlantGenerator",
    "Result",
    "RuleSet",
    "Scenario",
    "Schedule",
    "Setup",
    "ShopGenerator",
    "Start",
    "Stream",
    "Track",
    "Traffic",
    "Violation",
    "WorkingDays",
    "agv_rule",
    "aisle_floor",
    "check",
    "generate",
    "inspect_instance",
    "load_instance",
    "load_rules",
    "load_schedule",
    "load_suite",
    "machine_rule",
    "metrics",
    "objective_value",
    "places_needed",
    "save_instance",
    "save_rules",
    "save_schedule",
    "sequencing_rule",
    "time_shares",
]

register_environments()

# First in line, or a moved folder's files would be found and run a second time under their old names.
sys.meta_path.insert(0, MovedModules())
__getattr__ = moved_from(__name__)
