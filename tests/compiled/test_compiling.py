import os
import pty
import shutil
import subprocess
import sys

from helpers import ROOT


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


def test_one_key_as_both_kinds_of_rule_does_not_spoil_the_cache(tmp_path):
    head = "import jsagv; from jsagv_env import RULE_SETS, RuleSet, agv_rule; "
    odd = (
        'print(jsagv.solve("EX11", rules=RuleSet(["JAT"], [agv_rule(RULE_SETS["paper"].sequencing[1].key)])).makespan)'
    )
    usual = 'print(jsagv.solve("EX11", "JEO+EPR").makespan)'
    for code, expected in ((odd, ["128.0"]), (f"{usual}; {odd}", ["132.0", "128.0"])):
        assert run(head + code, NUMBA_CACHE_DIR=str(tmp_path)) == expected


def test_a_closure_is_never_taken_for_its_twin():
    from jsagv_env.compiled import kernel

    def adding(amount):
        return kernel(lambda number: number + amount)

    assert [adding(amount)(1) for amount in (1, 2)] == [2, 3]


def test_editing_the_engine_recompiles_a_kernel_in_another_folder(tmp_path):
    shutil.copytree(ROOT / "jsagv_env", tmp_path / "jsagv_env", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "mine.py").write_text("from jsagv_env.engine import index, kernel\nf = kernel(lambda n: index(n))\n")
    code = "from mine import f; print(f(1), len(f.stats.cache_hits))"
    assert [run(code, tmp_path), run(code, tmp_path)] == [["1", "0"], ["1", "1"]]
    helper = tmp_path / "jsagv_env" / "engine" / "jit.py"
    helper.write_text(helper.read_text().replace("np.uint32(number)", "np.uint32(number + 1)"))
    assert run(code, tmp_path) == ["2", "0"]


def test_all_runs_as_python_with_the_same_results():
    code = """
import gymnasium as gym, jsagv
for method, options in (("best-rule", {}), ("ppo", {}), ("ppo-direct", {}), ("search", {"iterations": 600}),
                        ("ppo-dynamic", {"scenario": "mixed"})):
    print(round(jsagv.solve("EX11", method, **options).makespan, 6))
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


def test_a_terminal_is_told_of_compiling_and_the_clock_leaves_it_out(tmp_path):
    command = [sys.executable, "-m", "jsagv", "solve", "EX11", "--method", "JAT+EFR"]
    told = []
    for _ in range(2):
        screen, terminal = pty.openpty()
        subprocess.run(command, stdout=terminal, stderr=terminal, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
        told.append(os.read(screen, 10_000).decode().count("Compiling"))
        os.close(screen)
        os.close(terminal)
    assert told == [1, 0]


def test_the_clock_stands_still_while_numba_compiles():
    from numba.core.compiler_lock import global_compiler_lock

    from jsagv_env.compiled import clock

    with global_compiler_lock:
        first, _, second = clock(), sum(range(10_000)), clock()
    assert first == second < clock()
