"""What was released keeps working, and what was stored with it opens."""

import importlib
import json
import shutil

import numpy as np
import pytest

import jsagv
import jsagv_env
from release import behaviour
from release.behaviour import PINNED


def pinned(name):
    return json.loads((PINNED / f"{name}.json").read_text())


@pytest.mark.parametrize("name", behaviour.EPISODES)
def test_episodes(name):
    with np.load(PINNED / "episodes.npz") as episodes:
        np.testing.assert_allclose(behaviour.episode(name), episodes[name], rtol=0, atol=1e-6)


@pytest.mark.parametrize("agent", behaviour.AGENTS)
def test_greedy_makespans(agent):
    assert behaviour.greedy_makespans(agent) == pytest.approx(pinned("makespans")[agent], rel=1e-12)


def test_generated_shops_fingerprints_and_rule_sets():
    assert behaviour.digests() == pinned("digests")
    for name, pairs in pinned("rules").items():
        assert list(jsagv_env.RULE_SETS[name].names) == pairs


# Without a rule set, best-rule takes the one that suits the shop and the objective: for a released shop's makespan,
# the paper's as before.
CHOSEN_BY_SHOP = {"jsagv.solve", "jsagv_baselines.best_rule"}


def expect_same_calls(now, then, what):
    """Positions, names and defaults stay, and what is new has a default."""
    if what in CHOSEN_BY_SHOP:
        then = [parameter.replace("'paper'", "None") for parameter in then]
    by_position = [parameter for parameter in then if "POSITIONAL_OR" in parameter]
    assert now[: len(by_position)] == by_position, what
    assert set(then) <= set(now), what
    assert not [new for new in set(now) - set(then) if new.endswith("required") and "VAR_" not in new], what


@pytest.mark.parametrize(("path", "then"), pinned("names").items(), ids=pinned("names"))
def test_public_names(path, then):
    module, _, name = path.rpartition(".")
    thing = getattr(importlib.import_module(module), name)
    now = behaviour.described(thing)
    assert set(then.get("entries", ())) <= set(now.get("entries", ()))
    expect_same_calls(now.get("parameters", []), then.get("parameters", []), path)
    for member, parameters in then.get("members", {}).items():
        expect_same_calls(now["members"][member], parameters, member)
    if "home" in then:
        assert getattr(importlib.import_module(then["home"]), name) is thing


def test_module_paths():
    for path in pinned("modules")["jsagv_env"]:
        parent, _, name = path.rpartition(".")
        module = importlib.import_module(path)
        assert not parent or getattr(importlib.import_module(parent), name) is module


def test_flags():
    now = behaviour.flags()
    for command, flags in pinned("flags").items():
        # Every call that was valid means what it did: these only take more.
        flags |= {"solve": {"--rules": "None"}, "evaluate": {"--out": "None"}}.get(command, {})
        assert flags.items() <= now[command].items(), command
        assert "required" not in [now[command][flag] for flag in now[command].keys() - flags.keys()]


def test_a_stored_instance_schedule_and_reference(tmp_path, monkeypatch):
    shop, schedule = (
        jsagv_env.load_instance(PINNED / "instance.json"),
        jsagv_env.load_schedule(PINNED / "schedule.json"),
    )
    assert (shop.to_dict(), schedule.to_dict()) == (pinned("instance"), pinned("schedule"))
    assert (shop.fingerprint, shop.digest()) == (pinned("stored")["fingerprint"], pinned("stored")["digest"])
    assert schedule.breakdowns and schedule.arrivals and schedule.empty_runs
    assert jsagv_env.check(shop, schedule) == []
    monkeypatch.setenv("JSAGV_CACHE", str(tmp_path))
    shutil.copy(PINNED / "reference.json", tmp_path / f"{shop.fingerprint}.json")
    assert jsagv.reference(shop) == jsagv.Reference(**pinned("reference")["reference"])


def test_a_stored_run_solves_and_goes_on(cli, here):
    shutil.copytree(PINNED / "run", "run")
    assert jsagv.solve(PINNED / "instance.json", "run").makespan == pinned("stored")["run"]
    before = (here / "run" / "curve.csv").read_text()
    assert cli("train", "--out", "run", "--resume", "--steps", 1024).status == 0
    after = (here / "run" / "curve.csv").read_text()
    assert after.startswith(before)
    assert after.splitlines()[-1].startswith("1024,")


def test_a_stored_study_is_whole(here):
    shutil.copytree(PINNED / "study", "study")
    work = []
    jsagv.evaluate(out="study", resume=True, progress=lambda *done: work.append(done), **behaviour.STUDY)
    assert work == []
    assert (here / "study" / "results.csv").read_text() == (PINNED / "study" / "results.csv").read_text()
