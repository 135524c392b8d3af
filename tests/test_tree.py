"""Imports point one way, some folders have one door, and what is public explains itself."""

import ast
import importlib
import importlib.util
import inspect
import re
import subprocess
import sys

import networkx
import pytest

from helpers import ROOT
from jsagv_env.moved import MOVES
from release.behaviour import DOCUMENTED, PACKAGES, modules

MAY_IMPORT = {
    "jsagv_env.problem": "moved",
    "jsagv_env.shops": "problem moved",
    "jsagv_env.rules": "problem",
    "jsagv_env.compiled": "problem",
    "jsagv_env.timing": "problem compiled moved",
    "jsagv_env.formats": "problem shops timing moved",
    "jsagv_env.engine": "problem rules compiled timing moved",
    "jsagv_env.drawing": "problem timing formats",
    "jsagv_env.envs": "problem shops rules formats compiled engine live drawing registration",
    "jsagv_env.live": "problem shops formats compiled timing",
}
ALL = [name for package in PACKAGES for name in modules(package)]


def source(name):
    return ast.parse(inspect.getsource(importlib.import_module(name)))


def imports(name):
    """Those inside functions and under TYPE_CHECKING too."""
    package = importlib.import_module(name).__package__
    for node in ast.walk(source(name)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" if f"{base}.{alias.name}" in ALL else base for alias in node.names)


EDGES = {(name, target) for name in ALL for target in imports(name)}
OWN = {(name, target) for name, target in EDGES if target.partition(".")[0] in PACKAGES}


def part(name, depth=2):
    return ".".join(name.split(".")[:depth])


def test_packages_and_folders_import_one_way():
    packages = {(part(name, 1), part(target, 1)) for name, target in OWN if part(name, 1) != part(target, 1)}
    assert packages == {("jsagv", other) for other in PACKAGES[1:]} | {(other, "jsagv_env") for other in PACKAGES[2:]}
    for name, target in OWN:
        if part(name) in MAY_IMPORT and part(name) != part(target):
            assert part(target).removeprefix("jsagv_env.") in MAY_IMPORT[part(name)].split(), (name, target)
    assert {target for _, target in OWN} <= set(ALL), "an old path"
    assert {path.stem for path in (ROOT / "jsagv_env").glob("*.py")} == {"__init__", "moved", "registration"}


@pytest.mark.parametrize("depth", [2, 9], ids=["folders", "modules"])
def test_there_is_no_circle(depth):
    graph = networkx.DiGraph((part(a, depth), part(b, depth)) for a, b in OWN if part(a, depth) != part(b, depth))
    assert list(networkx.simple_cycles(graph)) == []


@pytest.mark.parametrize("folder", ["engine", "compiled", "timing", "formats.readers"])
def test_a_folder_with_a_door_is_entered_through_it(folder):
    outside = [name for name in ALL if part(name) != part(f"jsagv_env.{folder}")]
    assert [edge for edge in OWN if edge[0] in outside and edge[1].startswith(f"jsagv_env.{folder}.")] == []


def test_only_the_engine_reads_its_tables():
    for name in (name for name in ALL if part(name) != "jsagv_env.engine"):
        used = {node.attr for node in ast.walk(source(name)) if isinstance(node, ast.Attribute)}
        assert not used & {"_tables", "_dynamic"}, name


def test_what_compiles_kernels_knows_nothing_of_shops():
    used = {target for name, target in OWN if part(name) == "jsagv_env.compiled" and part(target) != part(name)}
    assert used == {f"jsagv_env.problem.{name}" for name in ("errors", "gc_pause", "schedules.result")}


def test_one_module_knows_the_insides_of_numba():
    users = {name for name, target in EDGES if target.startswith("numba.core") and target != "numba.core.errors"}
    assert users == {"jsagv_env.compiled.numba_internals"}


def test_an_old_path_gives_the_same_module():
    for old, new in MOVES.items():
        assert importlib.import_module(old) is importlib.import_module(new)
    code = """
import pickle, jsagv_env
from jsagv_env.readers.table import Row
from jsagv_env.instance_json import instance_from_dict, instance_to_dict
assert Row is jsagv_env.formats.readers.cells.sheet.Row and jsagv_env.limits.JOBS >= 2000
assert pickle.loads(b"cjsagv_env.instance\\nJob\\n.") is jsagv_env.Job
assert instance_from_dict(instance_to_dict(jsagv_env.load_instance("EX11"))).name == "EX11"
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def public():
    for path in [*ALL, *DOCUMENTED]:
        module = importlib.import_module(path)
        for name in [*getattr(module, "__all__", ()), *DOCUMENTED.get(path, ())]:
            thing = getattr(module, name)
            if (inspect.isfunction(thing) or inspect.isclass(thing)) and thing.__module__ != "numpy":
                yield name, thing
            for owner in thing.__mro__ if inspect.isclass(thing) else ():
                for member, value in vars(owner).items() if part(owner.__module__, 1) in PACKAGES else ():
                    value = getattr(value, "fget", None) or getattr(value, "func", None) or getattr(owner, member, None)
                    if member[0] != "_" and (inspect.isfunction(value) or inspect.ismethod(value)):
                        yield f"{name}.{member}", value


def test_every_public_name_explains_its_arguments():
    lacking = set()
    for name, thing in public():
        text = thing.__doc__ or ""
        arguments = (
            [] if name in ("InputError", "InputWarning", "PlanWarning") else list(inspect.signature(thing).parameters)
        )
        told = " ".join(re.findall(r"``(.*?)``", text)) + text.partition("Parameters\n")[2]
        missing = [word for word in arguments if word != "self" and not re.search(rf"\b{word}\b", told)]
        if missing or not text:
            lacking.add((name, *missing))
    assert sorted(lacking) == []


def test_environments_have_the_same_headings():
    from jsagv_env import envs

    headings = [
        "Description",
        "Action Space",
        "Observation Space",
        "Rewards",
        "Termination",
        "Registered Configurations",
    ]
    for name in set(envs.__all__) - {"agents_env", "ActionMaskObservation"}:
        assert re.findall(r"## (.*)", getattr(envs, name).__doc__) == headings


@pytest.mark.parametrize(
    ("code", "needless"),
    [
        ("import jsagv_env; jsagv_env.load_instance('EX11')", "numba"),
        (
            "import gymnasium as gym; gym.make('jsagv_env:JobShopAGV-v0').reset()",
            "ortools jsagv jsagv_agents jsagv_baselines",
        ),
        ("import jsagv.cli, jsagv_env.drawing.page, jsagv_baselines.milp", "networkx pandas"),
    ],
    ids=["a shop", "an environment", "a plan"],
)
def test_a_start_loads_nothing_that_it_does_not_need(code, needless):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    ).split()
    assert "jsagv_env" in loaded
    assert not set(loaded) & {"torch", "matplotlib", *needless.split()}
