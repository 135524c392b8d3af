"""The module paths of earlier releases. Each gives the very module that now holds its content."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType

# From one folder to another: the modules that kept their names, and as old=new those that did not. One may move twice.
_MOVED = [
    ("jsagv_env", "jsagv_env.problem", "checker errors instance instance_json json_fields limits measures result"),
    ("jsagv_env", "jsagv_env.problem", "scenario schedule timegrid tracks validation"),
    ("jsagv.evaluation", "jsagv.methods", "workers"),
    ("jsagv_env", "jsagv_env.shops", "catalog=named floors generator published"),
    ("jsagv_env", "jsagv_env.formats", "files loading readers writing"),
    ("jsagv_env", "jsagv_env", "cores=compiled.threads rollout=engine.rollout rule_keys=rules.keys"),
    ("jsagv_env", "jsagv_env.envs", "layout=observations sb3"),
    ("jsagv_env.shops", "jsagv_env.shops", "catalog=named"),
    ("jsagv_env.engine", "jsagv_env.compiled", "blocks floats jit numba_internals ranking stopwatch threads vectors"),
    ("jsagv_env.engine", "jsagv_env.timing", "changeovers"),
    ("jsagv_env.engine", "jsagv_env.engine", "accounts=rewards lanes=branching state=transitions watch=released"),
    ("jsagv_env.engine", "jsagv_env.engine.observe", "features fields wide_features observation=flat"),
    ("jsagv_env.engine", "jsagv_env.engine.observe", "graph graphs=graph graph_tables=graph_layout"),
    ("jsagv_env.engine", "jsagv_env.engine.dynamic", "estimates future=tables luck simulator"),
    ("jsagv_env.formats", "jsagv_env.formats", "workbooks=xlsx_writer"),
    ("jsagv_env.formats.readers", "jsagv_env.formats", "account json_text text=decoding formats=readers.detection"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.cells", "amounts dates delimited vocabulary"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.cells", "table=sheet workbook=xlsx survey=xlsx_survey"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.tables", "catalogue columns headings orders resources"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.tables", "routing sheet=table"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.layouts", "wide"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.floors", "charts floor=lists lif opentcs plant"),
    ("jsagv_env.formats.readers", "jsagv_env.formats.readers.benchmarks", "classic job_shop_lib several"),
    ("jsagv_baselines.milp", "jsagv_baselines.milp", "timeline=variables"),
    ("jsagv", "jsagv.methods", "planners=auto runners=policies solving training"),
    ("jsagv", "jsagv", "fleet=planning.fleet rebuild=evaluation.rebuild references=evaluation.references"),
    ("jsagv.planning", "jsagv", "rolling=methods.rolling_horizon remainder=methods.continuation"),
    ("jsagv.planning", "jsagv_env.timing", "timeline"),
    (
        "jsagv_env.problem",
        "jsagv_env.problem.shop",
        "calendar changeovers description fingerprint instance instance_json parts=jobs remainder start",
    ),
    ("jsagv_env.problem", "jsagv_env.problem.shop", "stops tracks validation"),
    ("jsagv_env.problem", "jsagv_env.problem.schedules", "changes measures result schedule shares"),
    ("jsagv_env.problem.floor", "jsagv_env.problem.schedules", "movements occupancy"),
    ("jsagv_env.problem", "jsagv_env.problem", "checker=checking.checker garbage=gc_pause limits=size_caps"),
    (
        "jsagv_env.timing",
        "jsagv_env.timing.limits",
        "batteries buffers fleet=roads haulage=driving links pauses reservations traffic",
    ),
    ("jsagv_env.engine.limits", "jsagv_env.timing.limits", "deadlocks"),
    ("jsagv_env.engine.limits", "jsagv_env.engine.limits", "hauling=driving heeding=offers"),
    ("jsagv_baselines", "jsagv_baselines.plans", "goal holding making_room=waiting manners=guessing plan tasks"),
    ("jsagv_baselines", "jsagv_baselines.search.limits", "relaxing"),
    (
        "jsagv_baselines.search",
        "jsagv_baselines.search.graph",
        "annealing dispatch edits moves population rerouting tabu window",
    ),
    ("jsagv_baselines.search", "jsagv_baselines.search.graph", "workspace"),
    ("jsagv_baselines", "jsagv.planning", "setting_off"),
    ("jsagv.planning", "jsagv.planning", "fixing_times=fixing"),
    ("jsagv_baselines.search.limits", "jsagv_baselines.search.limits", "manners=driving"),
]
MOVES = {
    f"{old}.{name.split('=')[0]}": f"{new}.{name.split('=')[-1]}"
    for old, new, names in _MOVED
    for name in names.split()
}
# Names that left their module as it moved.
_PARTED = {
    "jsagv_baselines.plan": {"follow_plan": "jsagv_baselines:follow_plan"},
    "jsagv_env.instance_json": {
        "instance_from_dict": "jsagv_env:Instance.from_dict",
        "instance_to_dict": "jsagv_env:Instance.to_dict",
    },
}


class MovedModules:
    """A finder and loader for ``sys.meta_path``. Nothing is imported until its old path is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        folder, _, module = name.rpartition(".")
        new = MOVES.get(name) or (folder in MOVES and f"{MOVES[folder]}.{module}")
        return ModuleSpec(name, self, origin=new) if new else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        module = importlib.import_module(placeholder.__spec__.origin)  # type: ignore[arg-type, union-attr]
        for name, home in _PARTED.get(placeholder.__name__, {}).items():
            setattr(module, name, pkgutil.resolve_name(home))
        sys.modules[placeholder.__name__] = module


def moved_from(package: str) -> Callable[[str], ModuleType]:
    """The ``__getattr__`` of a ``package``, by which its old modules are still its attributes."""

    def old_module(name: str) -> ModuleType:
        if f"{package}.{name}" in MOVES:
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return old_module
