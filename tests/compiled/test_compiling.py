import ast
import importlib
import inspect
import os
import pickle
import pty
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import jsagv
from helpers import ROOT
from jsagv.methods.warming import warm
from jsagv_env import RULE_SETS, RuleSet, agv_rule
from jsagv_env.compiled.cache import sources_of
from release.behaviour import PACKAGES, modules


def test_kernels_work_where_no_folder_is_writable(monkeypatch):
    import numba.core.caching

    from jsagv_env.compiled.jit import kernel

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(lambda number: number + 1)(1) == 2


def run(code, cwd=None, **variables):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | variables, cwd=cwd, capture_output=True, text=True, timeout=200
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_one_key_as_both_kinds_of_rule_does_not_spoil_the_cache():
    from jsagv_env.engine.rule_kernels import _addresses

    odd = RuleSet(["JAT"], [agv_rule(RULE_SETS["paper"].sequencing[1].key)])
    for _ in range(2):  # the second time from the disk
        assert [jsagv.solve("EX11", rules=odd).makespan, jsagv.solve("EX11", "JEO+EPR").makespan] == [128, 132]
        _addresses.clear()


def test_processes_that_fill_one_cache_never_load_each_others_code(tmp_path, monkeypatch):
    """Each compiles the kernel for another type or another processor, and all save at the same moment."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "mine.py").write_text("from jsagv_env.compiled import kernel\nf = kernel(lambda n: n + n)\n")
    fill = """
import os, pathlib, time, mine
from jsagv_env.compiled.cache import KernelFiles
save = KernelFiles.save
def together(*arguments):
    pathlib.Path(f"{os.getpid()}.ready").touch()
    while len(list(pathlib.Path().glob("*.ready"))) < 3:
        time.sleep(0.001)
    save(*arguments)
KernelFiles.save = together
"""
    cases = [("2", {}), ("0.25", {}), ("3", {"NUMBA_CPU_NAME": "generic"})]
    with ThreadPoolExecutor(3) as pool:
        for head, hits in ((fill, "0"), ("import mine\n", "1")):
            report = "print(mine.f({}), len(mine.f.stats.cache_hits))"
            runs = [pool.submit(run, head + report.format(given), tmp_path, **cpu) for given, cpu in cases]
            assert [each.result() for each in runs] == [["4", hits], ["0.5", hits], ["6", hits]]
    assert len(list(tmp_path.rglob("*.nbc"))) == 3


def test_outdated_files_are_removed(tmp_path):
    from jsagv_env.compiled.cache import KernelFiles

    old, new = (KernelFiles(tmp_path, "step", stamp, pickle.dumps) for stamp in ("old", "new"))
    for files, key in ((old, "a"), (new, "a"), (new, "b")):
        files.save(key, key * 2)
    assert ([new.load(key) for key in "ab"], len(list(tmp_path.iterdir()))) == (["aa", "bb"], 2)


def test_after_warm_nothing_is_compiled():
    code = """
import gymnasium as gym, jsagv, jsagv_env
from jsagv_env.compiled import on_compiling
with on_compiling(lambda: print("compiling")):
    for name in ("", "Direct", "Dynamic", "DynamicDirect"):
        gym.make(f"JobShopAGV{name}-v0", instance="FJSPT1", observation="graph").reset()
        gym.make_vec(f"JobShopAGV{name}-v0", num_envs=64).reset()
    for method in ("auto", "ppo", "ppo-flex", "random-direct"):
        jsagv.solve(jsagv_env.load_instance("la16", layout="none"), method, 0.2)
    for method in ("ppo-direct", "ppo-dynamic", "ppo-dynamic-direct", "replan"):
        jsagv.solve("EX21", method, 0.01, scenario="mixed")
    print(jsagv.solve("FJSPT1", "search", 0.1, objective="tardiness").method)
"""
    warm(2, lambda *_: None)
    assert run(code) == ["search"]


def test_a_closure_is_never_taken_for_its_twin():
    from jsagv_env.compiled import kernel

    def adding(amount):
        return kernel(lambda number: number + amount)

    assert [adding(amount)(1) for amount in (1, 2)] == [2, 3]


def test_editing_a_helper_recompiles_a_kernel_in_another_folder(tmp_path):
    shutil.copytree(ROOT / "jsagv_env", tmp_path / "jsagv_env", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "mine.py").write_text("from jsagv_env.compiled import index, kernel\nf = kernel(lambda n: index(n))\n")
    code = "from mine import f; print(f(1), len(f.stats.cache_hits))"
    assert [run(code, tmp_path), run(code, tmp_path)] == [["1", "0"], ["1", "1"]]
    helper = tmp_path / "jsagv_env" / "compiled" / "jit.py"
    helper.write_text(helper.read_text().replace("np.uint32(number)", "np.uint32(number + 1)"))
    assert run(code, tmp_path) == ["2", "0"]


def test_all_runs_as_python_with_the_same_results():
    code = """
import gymnasium as gym, jsagv, jsagv_env
shop = jsagv_env.load_instance("EX11")
short = shop.replace(jobs=shop.jobs[3:])  # a network is slow as Python
for case, method, options in ((shop, "best-rule", {}), (shop, "search", {"iterations": 600}), (short, "ppo-direct", {}),
                              (shop, "JAT+EFR", {"scenario": "mixed"})):
    print(round(jsagv.solve(case, method, **options).makespan, 6))
print(gym.make_vec("JobShopAGV-v0", num_envs=64).reset()[0].sum())
"""
    assert run(code, NUMBA_DISABLE_JIT="1") == run(code)


def test_a_numba_with_other_insides_still_compiles():
    code = """
import builtins, sys, numba.core.dispatcher
usual = builtins.__import__
def changed(name, importer=None, *rest, **more):
    if name.startswith("numba.core") and (importer or {}).get("__name__", "").endswith("numba_internals"):
        raise ImportError(name)
    return usual(name, importer, *rest, **more)
builtins.__import__ = changed
typeof = numba.core.dispatcher._DispatcherBase.typeof_pyval
def renamed(self, value):
    if "numba_internals" in sys._getframe(1).f_code.co_filename:
        raise AttributeError("typeof_pyval")
    return typeof(self, value)
numba.core.dispatcher._DispatcherBase.typeof_pyval = renamed
import jsagv
print(jsagv.solve("EX11", "JAT+EFR").makespan)
"""
    assert run(code) == ["132.0"]


def test_a_terminal_is_told_of_compiling(tmp_path):
    command = [sys.executable, "-m", "jsagv", "solve", "EX11", "--method", "JAT+EFR"]
    screen, terminal = pty.openpty()
    process = subprocess.Popen(command, stderr=terminal, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    os.close(terminal)
    shown = b""
    while b"Compiling" not in shown:
        shown += os.read(screen, 10_000)  # raises if the command ends without it
    process.kill()
    process.wait()
    os.close(screen)


@pytest.mark.parametrize("notebook", [False, True])
def test_a_notebook_is_told_once_and_a_script_is_not(notebook, monkeypatch, capsys):
    from jsagv_env.compiled import call, kernel, stopwatch

    stopwatch._say_compiling.cache_clear()
    if notebook:
        monkeypatch.setattr("builtins.get_ipython", object, raising=False)
    assert [call(kernel(lambda number: number + notebook), 1) for _ in range(2)] == [1 + notebook] * 2
    assert capsys.readouterr().err.count("Compiling") == notebook


def test_the_clock_stands_still_while_numba_compiles():
    from numba.core.compiler_lock import global_compiler_lock

    from jsagv_env.compiled import clock

    with global_compiler_lock:
        first, _, second = clock(), sum(range(10_000)), clock()
    assert first == second < clock()


def test_the_digest_covers_all_that_a_kernel_takes_from_other_modules():
    for name in (name for package in PACKAGES for name in modules(package)):
        module = importlib.import_module(name)
        tree = ast.parse(inspect.getsource(module))
        kernels = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef) and is_compiled(node)]
        used = {
            each.id for node in kernels for line in node.body for each in ast.walk(line) if isinstance(each, ast.Name)
        }
        for node in (node for node in tree.body if isinstance(node, ast.ImportFrom)):
            home = importlib.import_module("." * node.level + (node.module or ""), module.__package__)
            if used & {alias.name for alias in node.names} and home.__name__.startswith("jsagv"):
                assert Path(home.__file__) in sources_of(Path(module.__file__).parent), (name, home.__name__)


def is_compiled(function):
    return any(ast.unparse(each) in ("kernel", "inline", "outlined", "spliced") for each in function.decorator_list)
