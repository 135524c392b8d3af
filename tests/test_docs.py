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
    [("stock_ppo", "makespan on EX11"), ("own_rule", "| NEAR+EPR |"), ("own_policy", r"| least\_waste |")],
)
def test_examples(script, printed, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize(("script", "updates"), [("cleanrl_ppo", 6), ("graph_policy", 12)])
def test_the_training_examples_learn(script, updates, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))["main"](updates)
    learnt, random = map(float, re.findall(r"[0-9.]+", capsys.readouterr().out))
    assert learnt < random


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, cli, here):
    """Blocks marked ``console`` hold installs, clusters and long runs, and are left out."""
    shutil.copytree(ROOT / "examples", here / "examples")
    exec("\n".join(blocks(page, "python")), {"__name__": "example"})
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert (program, cli(*arguments).status) == ("jsagv", 0), line
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize(
    ("script", "arguments", "beaten"),
    [
        ("own_features", [25_000], "random"),
        ("imitation", [20, 200], "random"),
        ("tree_search", [["EX11", "EX54"]], "best-rule"),
    ],
)
def test_the_research_examples_beat_a_baseline(script, arguments, beaten, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))["main"](*arguments)
    best_first = re.findall(r"^\| (\S+) \|", capsys.readouterr().out, re.MULTILINE)
    assert best_first.index("mine") < best_first.index(beaten)


def test_the_example_with_several_agents(capsys):
    runpy.run_path(str(ROOT / "examples" / "several_agents.py"))["main"]()
    assert re.search(
        r"Passed API test\nmine: a mean gap of .*\nbest-rule: a mean gap of 14.6%", capsys.readouterr().out
    )
