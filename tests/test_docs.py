"""The examples, and the code in the README and the docs, are run as they stand."""

import re
import runpy
import shlex
import shutil

import pytest

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("stock_ppo", "makespan on EX11"),
        ("own_rule", "| NEAR+EPR |"),
        ("own_policy", r"| least\_waste |"),
        ("energy", "| energy |"),
    ],
)
def test_examples(script, printed, capsys, here):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"), run_name="__main__")
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize("script", ["cleanrl_ppo", "graph_policy"])
def test_the_training_examples_run(script, capsys):
    """``benchmarks/learning.py`` shows that they learn."""
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))["main"](1)
    learnt, random = map(float, re.findall(r"[0-9.]+", capsys.readouterr().out))
    assert 0 < learnt < 2 * random


def hurried(code):
    """With little training and short searches."""
    code = re.sub(r"\.learn\([0-9_]{5,}", ".learn(2048", code)
    code = re.sub(r"steps=[0-9_]{5,}", "steps=256, envs=8", code).replace("--steps 20000", "--steps 256 --envs 8")
    code = re.sub(r"validation_shops=[0-9]+", "validation_shops=8", code).replace("workers=2", "workers=1")
    code = code.replace("time_limit=30", "time_limit=0.2").replace("warm_up=1000, jobs=4000", "warm_up=20, jobs=200")
    code = re.sub(r"(jsagv evolve \S+)", r"\1 --warm-up 20 --jobs 100", code)
    code = re.sub(r"--time-limit [1-9][0-9.]*", "--time-limit 0.2", code)
    return re.sub(r"(?m)^(jsagv (?:re)?plan (?!.*--time-limit).*)$", r"\1 --time-limit 0.2", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, cli, here):
    """Blocks marked ``console`` hold installs, clusters and long runs, and are left out."""
    shutil.copytree(ROOT / "examples", here / "examples")
    exec(hurried("\n".join(blocks(page, "python"))), {"__name__": "example"})
    for line in hurried("".join(blocks(page, "sh")).replace("\\\n", " ")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert (program, cli(*arguments).status) == ("jsagv", 0), line
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize(
    ("script", "arguments"), [("own_features", [2048]), ("imitation", [2, 5]), ("stock_dqn", [200])]
)
def test_the_research_examples_run(script, arguments, capsys, here):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))["main"](*arguments)
    assert {"mine", "random"} <= set(re.findall(r"^\| (\S+) \|", capsys.readouterr().out, re.MULTILINE))


def test_the_study_example(capsys, here):
    runpy.run_path(str(ROOT / "examples" / "study.py"))["main"](
        1, "EX11", steps=1, envs=2, validation_shops=2, workers=1
    )
    assert "| empty runs |" in capsys.readouterr().out
    assert {"curves.pdf", "summary.tex"} < {path.name for path in here.rglob("*")}


def test_the_tutorials_can_share_a_folder():
    outputs = [
        re.findall(r'(?:out=|train\()"(\w+)"', page.read_text("utf-8")) for page in PAGES if "tutorials" in page.parts
    ]
    assert 2 < sum(map(len, outputs)) == len({name for names in outputs for name in names})


def test_the_tree_search_beats_the_best_rule(capsys):
    runpy.run_path(str(ROOT / "examples" / "tree_search.py"))["main"](["EX11", "EX54"])
    best_first = re.findall(r"^\| (\S+) \|", capsys.readouterr().out, re.MULTILINE)
    assert best_first.index("mine") < best_first.index("best-rule")


def test_the_example_with_several_agents(capsys):
    runpy.run_path(str(ROOT / "examples" / "several_agents.py"))["main"]()
    assert re.search(
        r"Passed API test\nmine: a mean gap of .*\nbest-rule: a mean gap of 14.6%", capsys.readouterr().out
    )
