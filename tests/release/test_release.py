"""What was released keeps working, and what was stored with it opens."""

import importlib
import itertools
import json
import shutil

import numpy as np
import pytest

import jsagv
import jsagv_env
from release import behaviour
from release.behaviour import HERE, RELEASES

every_release = pytest.mark.parametrize("release", RELEASES)


def pinned(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text())


@pytest.mark.parametrize(("release", "name"), [(key, name) for key, each in RELEASES.items() for name in each.episodes])
def test_episodes(release, name):
    with np.load(HERE / release / "episodes.npz") as episodes:
        found = behaviour.episode(*RELEASES[release].episodes[name])
        np.testing.assert_allclose(found, episodes[name], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("release", "agent"), [(key, name) for key, each in RELEASES.items() for name in each.agents])
def test_greedy_makespans(release, agent):
    assert behaviour.greedy_makespans(agent) == pytest.approx(pinned(release, "makespans")[agent], rel=1e-12)


def test_followed_plans():
    for name, makespans in behaviour.followed_plans().items():
        assert makespans == pytest.approx(pinned("v0.2", "followed")[name], rel=1e-12)


def test_schedules_under_limits():
    assert behaviour.schedules_under_limits() == pinned("v0.3", "limits")


@every_release
def test_generated_shops_fingerprints_and_rule_sets(release):
    assert behaviour.digests(RELEASES[release]) == pinned(release, "digests")
    for name, pairs in pinned(release, "rules").items():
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


@every_release
def test_public_names(release):
    for path, then in pinned(release, "names").items():
        module, _, name = path.rpartition(".")
        thing = getattr(importlib.import_module(module), name)
        now = behaviour.described(thing)
        assert set(then.get("entries", ())) <= set(now.get("entries", ())), path
        if "parameters" in now or thing is not np.int64:  # an older NumPy gives that no signature
            expect_same_calls(now.get("parameters", []), then.get("parameters", []), path)
        for member, parameters in then.get("members", {}).items():
            expect_same_calls(now["members"][member], parameters, f"{path}.{member}")
        if "home" in then:
            assert getattr(importlib.import_module(then["home"]), name) is thing


@every_release
def test_module_paths(release):
    for path in itertools.chain(*pinned(release, "modules").values()):
        parent, _, name = path.rpartition(".")
        module = importlib.import_module(path)
        if parent:
            # A function of its own name, such as jsagv.fleet, hides its module.
            assert getattr(importlib.import_module(parent), name) in (module, getattr(module, name, module)), path
    assert callable(jsagv.fleet)


@every_release
def test_flags(release):
    now = behaviour.flags()
    for command, flags in pinned(release, "flags").items():
        # Every call that was valid means what it did: these only take more.
        flags |= {"solve": {"--rules": "None"}, "evaluate": {"--out": "None"}}.get(command, {})
        if command == "fleet":  # a corrected result: with due dates, it now judges by the tardiness, as plan does
            flags["--objective"] = "None"
        assert flags.items() <= now[command].items(), command
        assert "required" not in [now[command][flag] for flag in now[command].keys() - flags.keys()]


@every_release
def test_a_stored_instance_schedule_and_reference(release, tmp_path, monkeypatch):
    folder, stored = HERE / release, pinned(release, "stored")
    shop = jsagv_env.load_instance(folder / "instance.json")
    schedule = jsagv_env.load_schedule(folder / "schedule.json")
    assert (shop.to_dict(), schedule.to_dict()) == (pinned(release, "instance"), pinned(release, "schedule"))
    assert (shop.fingerprint, shop.digest()) == (stored["fingerprint"], stored["digest"])
    if RELEASES[release].limits:
        assert schedule.charges and schedule.drives and schedule.cancelled and len(shop.limits) == 6
    else:
        assert schedule.breakdowns and schedule.arrivals and schedule.empty_runs
    assert jsagv_env.check(shop, schedule) == []

    monkeypatch.setenv("JSAGV_CACHE", str(tmp_path))
    shutil.copy(folder / "reference.json", tmp_path / f"{shop.fingerprint}.json")
    assert jsagv.reference(shop) == jsagv.Reference(**pinned(release, "reference")["reference"])


@every_release
def test_a_stored_run_solves_and_goes_on(release, cli, here):
    shutil.copytree(HERE / release / "run", "run")
    assert jsagv.solve(HERE / release / "instance.json", "run").makespan == pinned(release, "stored")["run"]
    before = (here / "run" / "curve.csv").read_text()
    assert cli("train", "--out", "run", "--resume", "--steps", 1024).status == 0
    after = (here / "run" / "curve.csv").read_text()
    assert all(new.startswith(f"{old},") for old, new in zip(before.splitlines(), after.splitlines(), strict=False))
    assert after.splitlines()[-1].startswith("1024,")


@every_release
def test_a_stored_study_is_whole(release, here):
    stored, work = HERE / release / "study", []
    shutil.copytree(stored, "study")
    jsagv.evaluate(out="study", resume=True, progress=lambda *done: work.append(done), **behaviour.STUDY)
    assert work == []
    assert (here / "study" / "results.csv").read_text() == (stored / "results.csv").read_text()


@pytest.mark.parametrize(("release", "version"), [("v0.2", 1), ("v0.3", 2)])
def test_a_stored_plan_is_replanned_with_all_that_it_knew(release, version, cli, here):
    stored = HERE / release / "plan"
    (here / "more.csv").write_text((behaviour.SAMPLES / "rush.csv").read_text().replace("\n", "\nLater ", 1))
    assert cli("check", stored / "shop.json", stored / "schedule.json").status == 0
    assert "before the last replan" in cli("replan", stored, "--now", "12:10", "--out", "early").err
    assert cli("replan", stored, "--now", "13:00", "--add", "more.csv", "--out", "new", "--time-limit", 0.1).status == 0
    old, new = (json.loads((folder / "plan.json").read_text()) for folder in (stored, here / "new"))
    assert old["labels"].items() < new["labels"].items()
    assert [new[key] for key in ("objective", "routings", "groups")] == ["tardiness", old["routings"], old["groups"]]
    assert (old["format"], new["format"]) == (f"jsagv-plan/{version}", "jsagv-plan/3")
    before, after = (jsagv_env.load_schedule(folder / "schedule.json") for folder in (stored, here / "new"))
    assert before.breakdowns and after.breakdowns == before.breakdowns
    assert {op for op in before.operations if op.start < 60} <= set(after.operations)
