"""The module paths of earlier releases. Each gives the very module that now holds its content."""

import importlib
import pkgutil
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVES = {
    "catalog": "shops.catalog",
    "checker": "problem.checker",
    "cores": "engine.threads",
    "errors": "problem.errors",
    "files": "formats.files",
    "floors": "shops.floors",
    "generator": "shops.generator",
    "instance": "problem.instance",
    "instance_json": "problem.instance_json",
    "json_fields": "problem.json_fields",
    "layout": "envs.observations",
    "limits": "problem.limits",
    "loading": "formats.loading",
    "measures": "problem.measures",
    "published": "shops.published",
    "readers": "formats.readers",
    "result": "problem.result",
    "rollout": "engine.rollout",
    "rule_keys": "rules.keys",
    "sb3": "envs.sb3",
    "scenario": "problem.scenario",
    "schedule": "problem.schedule",
    "timegrid": "problem.timegrid",
    "tracks": "problem.tracks",
    "validation": "problem.validation",
    "writing": "formats.writing",
}
# Names that left their module as it moved.
_PARTED = {
    "instance_json": {
        "instance_from_dict": "problem.instance:Instance.from_dict",
        "instance_to_dict": "problem.instance:Instance.to_dict",
    },
}


class MovedModules:
    """A finder and loader for ``sys.meta_path``. Nothing is imported until its old path is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        moved = package == __package__ and old.partition(".")[0] in MOVES
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        old, *below = placeholder.__name__.split(".")[1:]
        module = importlib.import_module(".".join([__package__, MOVES[old], *below]))
        for name, home in _PARTED.get(old, {}).items():
            setattr(module, name, pkgutil.resolve_name(f"{__package__}.{home}"))
        sys.modules[placeholder.__name__] = module
