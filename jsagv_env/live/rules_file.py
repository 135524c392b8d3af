"""The format ``jsagv-rules/1``: live rules as text."""

from collections.abc import Mapping
from typing import Any

from ..formats.files import PathLike, about, write_json
from ..formats.json_text import read_json
from ..problem.json_fields import expect_format
from .rules import LiveRules, live_rules

FORMAT = "jsagv-rules/1"


def save_rules(rules: LiveRules, path: PathLike, origin: Mapping[str, Any] | None = None) -> None:
    """Write live ``rules`` to a ``path`` as JSON. That file is then a method. ``origin`` says how they were found."""
    write_json(path, {"format": FORMAT, **rules.to_dict(), **({"origin": dict(origin)} if origin else {})})


def load_rules(path: PathLike) -> LiveRules:
    """The live rules in the file at a ``path``."""
    with about(path):
        data = read_json(path)
        expect_format(data, FORMAT)
        return live_rules({name: value for name, value in data.items() if name not in ("format", "origin")})


def is_rules_file(path: PathLike) -> bool:
    with about(path):
        data = read_json(path)
    return isinstance(data, dict) and str(data.get("format")).startswith("jsagv-rules/")
