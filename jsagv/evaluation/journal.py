"""A study's finished work, saved line by line so that a kill loses none of it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jsagv_env import InputError
from jsagv_env.formats.files import PathLike, about, claim_folder, write_json, write_text
from jsagv_env.formats.json_text import read_json
from jsagv_env.problem.json_fields import expect_format, items

from ..version import __version__

FORMAT = "jsagv-study/1"
_WRITTEN = ("study.json", "journal.jsonl", "results.csv", "report.html", "summary.*", "shops.*", "failures.*", "*.png")


class Journal:
    """Without a folder it keeps the entries in memory alone."""

    def __init__(
        self, out: PathLike | None, settings: dict[str, Any], resume: bool, overwrite: bool, inputs: Sequence[Path]
    ) -> None:
        self.entries: list[dict[str, Any]] = []
        self._path = None if out is None else Path(out, "journal.jsonl")
        if out is None or self._path is None:
            return
        settings_path, versions = Path(out, "study.json"), []
        if resume and settings_path.exists():
            versions = _expect_same(settings_path, json.loads(json.dumps(settings)))
            self.entries = _whole_lines(self._path)
            claim_folder(out, True, writes=_WRITTEN)
        else:
            claim_folder(out, overwrite, inputs=inputs, writes=_WRITTEN)
        write_text(self._path, "".join(json.dumps(entry) + "\n" for entry in self.entries))
        write_json(
            settings_path, {"format": FORMAT, "versions": list(dict.fromkeys([*versions, __version__]))} | settings
        )

    def add(self, entry: dict[str, Any]) -> None:
        self.entries.append(entry)
        if self._path is not None:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(entry) + "\n")


def _expect_same(path: Path, settings: dict[str, Any]) -> list[str]:
    """Returns the versions of jsagv that have worked on the study, as far as it records them."""
    with about(path):
        stored = read_json(path)
        expect_format(stored, FORMAT)
        differing = [name.replace("_", " ") for name, value in settings.items() if stored.get(name) != value]
        if differing:
            raise InputError(f"cannot resume, since these settings differ from the study's: {', '.join(differing)}")
        return list(items(stored.get("versions", []), "versions"))


def _whole_lines(path: Path) -> list[dict[str, Any]]:
    entries = []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            entry = json.loads(line)
        except ValueError:
            continue  # cut off by the kill, so its work is done again
        if isinstance(entry, dict) and {"instance", "method"} <= entry.keys():
            entries.append(entry)
    return entries
