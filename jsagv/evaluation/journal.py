"""A study's finished work, saved line by line so that a kill loses none of it."""

import contextlib
import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jsagv_env import InputError, PlanWarning
from jsagv_env.formats.files import PathLike, about, write_json, write_text
from jsagv_env.formats.folders import claimed_folder
from jsagv_env.formats.json_text import read_json
from jsagv_env.problem.json_fields import expect_format, items, record
from jsagv_env.rules.digest import Digest

from ..version import __version__

FORMAT = "jsagv-study/1"
_WRITTEN = (
    "study.json",
    "journal.jsonl",
    "results.csv",
    "report.html",
    "summary.*",
    "shops.*",
    "failures.*",
    "words.*",
    "choices-*",
    "*.png",
    "*.pdf",
)


def claimed_study(
    out: PathLike | None, resume: bool, overwrite: bool, inputs: Sequence[Path]
) -> contextlib.AbstractContextManager[object]:
    if out is None:
        return contextlib.nullcontext()
    if resume and Path(out, "study.json").exists():
        return claimed_folder(out, True, writes=_WRITTEN)
    return claimed_folder(out, overwrite, inputs=inputs, writes=_WRITTEN)


class Journal:
    """Without a folder it keeps the entries in memory alone. ``own_code`` is what each method runs of the user's."""

    def __init__(
        self,
        out: PathLike | None,
        settings: dict[str, Any],
        resume: bool,
        own_code: dict[str, Any],
    ) -> None:
        self.entries: list[dict[str, Any]] = []
        self._path, self._own_code = None if out is None else Path(out, "journal.jsonl"), own_code
        if out is None or self._path is None:
            return
        settings_path, versions, digests = Path(out, "study.json"), list[str](), dict[str, Any]()
        if resume and settings_path.exists():
            versions, digests = _expect_same(settings_path, json.loads(json.dumps(settings)), own_code)
            self.entries = _whole_lines(self._path)
        else:
            Path(out, "report.html").unlink(missing_ok=True)  # it would tell of another study
        write_text(self._path, "".join(json.dumps(entry) + "\n" for entry in self.entries))
        versions = list(dict.fromkeys([*versions, __version__]))
        self._stored: dict[str, Any] = {"format": FORMAT, "versions": versions, **settings, "own_code": digests}
        self.note_code()

    def note_code(self) -> None:
        """Called again after the work, since a policy may change its own state as it plays."""
        if self._path is not None:
            for name, code in self._own_code.items():
                digests = self._stored["own_code"].setdefault(name, [])
                digests += {Digest(code).text} - {None, *digests}
            write_json(self._path.with_name("study.json"), self._stored)

    def by_task(self) -> dict[tuple[str, str | None, str | None], dict[str, Any]]:
        """The latest entry for each shop, method and training. That of a reference has no method."""
        return {(entry["instance"], entry["method"], entry.get("run")): entry for entry in self.entries}

    def add(self, entry: dict[str, Any]) -> None:
        self.entries.append(entry)
        if self._path is not None:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(entry) + "\n")


def _expect_same(path: Path, settings: dict[str, Any], own_code: dict[str, Any]) -> tuple[list[str], dict[str, Any]]:
    """Returns the versions of jsagv that have worked on the study, and the digests of its own code, as far as known."""
    with about(path):
        stored = read_json(path)
        expect_format(stored, FORMAT)
        differing = [name.replace("_", " ") for name, value in settings.items() if stored.get(name) != value]
        differing += ["measures"] if "measures" in stored.keys() - settings.keys() else []
        if differing:
            raise InputError(f"cannot resume, since these settings differ from the study's: {', '.join(differing)}")
        digests = dict(record(stored.get("own_code", {}), "own_code", (), list(own_code)))
        for name, code in own_code.items():
            known, digest = items(digests.get(name, []), name), Digest(code).text
            if not known or digest is None:
                doubt = f"cannot tell whether {name} is the code that began this study; its old results are kept"
                warnings.warn(doubt, PlanWarning, stacklevel=4)
            elif digest not in known:
                raise InputError(
                    f"cannot resume, since the code of {name}, or something that it reads, differs from the study's"
                )
        return list(items(stored.get("versions", []), "versions")), digests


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
