"""What a release does, through its public names alone.

``python behaviour.py v0.3``, run with that release installed, writes the folder of that name.
"""

import contextlib
import hashlib
import importlib
import inspect
import json
import pkgutil
import shutil
import sys
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import gymnasium as gym
import numpy as np
import typer

import jsagv
import jsagv_env
from jsagv.cli import app, main
from jsagv_agents import load_agent
from jsagv_baselines import follow_plan

HERE = Path(__file__).parent
SAMPLES = HERE.parent.parent / "examples" / "shops"
PACKAGES = ("jsagv", "jsagv_env", "jsagv_agents", "jsagv_baselines")
# Named in the docs, though in no __all__.
DOCUMENTED = {
    "jsagv_env.sb3": ["SB3VecEnv"],
    "jsagv_env.layout": ["ObservationLayout"],
    "jsagv_env.files": ["replacing"],
    "jsagv_baselines.tasks": ["Tasks"],
    "jsagv_baselines.plan": ["Plan"],
    "jsagv_env.envs.lane": ["LaneEnv"],
    "jsagv_env.envs.observations": ["ObservationLayout"],
    "jsagv_env.envs.graph": ["to_hetero_data"],
}
STUDY = {"suite": ["EX11", "EX54"], "methods": ["JAT+EFR", "best-rule", "ppo"], "seeds": 2}
RUN = {"shops": "random-small", "envs": 16, "rollout": 16, "validation_shops": 10, "validations": 2, "width": 8}
PAINT = str(SAMPLES / "paint.json")
FLOORS = {
    name: str(SAMPLES / "floor" / f"{name}.json") for name in ("pauses", "links", "buffers", "battery", "traffic")
}


class Release(NamedTuple):
    """What is pinned of a release, beyond what the releases before it pin."""

    commit: str
    episodes: dict
    agents: tuple
    presets: tuple
    shops: tuple
    run: dict
    limits: bool = False  # whether what it stores has all the floor limits


RELEASES = {
    "v0.1": Release(
        commit="253ba14",
        episodes={
            "pairs": ("JobShopAGV-v0", {"instance": "EX11"}),
            "extended": ("JobShopAGV-v0", {"instance": "random-small", "rules": "extended", "reward": "sparse"}),
            "drawn": ("JobShopAGV-v0", {"instance": "small", "agvs": 3, "speed": 1.5, "return_trip": False}),
            "direct": ("JobShopAGVDirect-v0", {"instance": "EX54"}),
            "direct-generated": ("JobShopAGVDirect-v0", {"instance": "random-small"}),
            "dynamic": ("JobShopAGVDynamic-v0", {"instance": "EX21"}),
            "tardiness": (
                "JobShopAGVDynamic-v0",
                {"instance": "random-small", "rules": "due-dates", "objective": "tardiness"},
            ),
        },
        agents=("ppo", "ppo-extended", "ppo-direct", "ppo-dynamic"),
        presets=("random-small", "random-medium", "random-large", "random-mixed", "random-even"),
        shops=("EX11", "EX241", "swv01", "ft06"),
        run=RUN,
    ),
    "v0.2": Release(
        commit="afd414a",
        episodes={
            "triples": ("JobShopAGV-v0", {"instance": "FJSPT1", "rules": "flexible"}),
            "pairs-wider": ("JobShopAGV-v0", {"instance": PAINT}),
            "pairs-graph": ("JobShopAGV-v0", {"instance": "EX11", "observation": "graph"}),
            "options": ("JobShopAGVDirect-v0", {"instance": PAINT}),
            "by-rule": ("JobShopAGVDirect-v0", {"instance": "FJSPT2", "max_options": 1}),
            "shortlist": ("JobShopAGVDirect-v0", {"instance": "random-flexible", "shortlist": True}),
            "direct-graph": ("JobShopAGVDirect-v0", {"instance": PAINT, "observation": "graph"}),
            "dynamic-triples": ("JobShopAGVDynamic-v0", {"instance": PAINT, "rules": "flexible"}),
            "dynamic-weighted": (
                "JobShopAGVDynamic-v0",
                {"instance": "random-dated", "rules": "weighted", "objective": "tardiness"},
            ),
            "dynamic-direct": ("JobShopAGVDynamicDirect-v0", {"instance": PAINT, "objective": "flow_time"}),
            "dynamic-shortlist": ("JobShopAGVDynamicDirect-v0", {"instance": "FJSPT3", "shortlist": True}),
            "dynamic-graph": ("JobShopAGVDynamicDirect-v0", {"instance": "EX21", "observation": "graph"}),
        },
        agents=("ppo-flex", "ppo-dynamic-direct"),
        presets=("random-flexible", "random-dated"),
        shops=("FJSPT1", "FJSPT10", PAINT, str(SAMPLES / "works.json")),
        run=RUN | {"rules": "direct", "shortlist": True},
    ),
    "v0.3": Release(
        commit="0ce06c5",
        episodes={
            **{name: ("JobShopAGV-v0", {"instance": path}) for name, path in FLOORS.items()},
            **{f"direct-{name}": ("JobShopAGVDirect-v0", {"instance": path}) for name, path in FLOORS.items()},
            "blocking": ("JobShopAGVDirect-v0", {"instance": "ft06", "buffer": 0}),
            "state": ("JobShopAGV-v0", {"instance": PAINT, "observation": "state"}),
            "state-floor": ("JobShopAGVDirect-v0", {"instance": "random-floor", "observation": "state"}),
            "state-dynamic": ("JobShopAGVDynamic-v0", {"instance": FLOORS["links"], "observation": "state"}),
            "dynamic-pauses": ("JobShopAGVDynamic-v0", {"instance": FLOORS["pauses"]}),
            "dynamic-links": ("JobShopAGVDynamicDirect-v0", {"instance": FLOORS["links"]}),
            "plant": (
                "JobShopAGVDynamicDirect-v0",
                {"instance": "random-floor", "scenario": "calm", "shortlist": True, "plant_fields": True},
            ),
        },
        agents=("ppo-plant",),
        presets=("random-wide", "random-floor", "random-plant", "random-all"),
        shops=tuple(FLOORS.values()),
        run=RUN | {"rules": "direct", "shortlist": True, "plant_fields": True},
        limits=True,
    ),
}


def episode(env_id, options):
    """Each step's observation, with its reward as a last column. Direct actions include illegal ones."""

    def numbers(observation):
        parts = [observation[key] for key in sorted(observation)] if isinstance(observation, dict) else [observation]
        return np.concatenate([part.ravel() for part in parts])

    env, rng, done = gym.make(env_id, **options), np.random.default_rng(1), False
    steps = [[*numbers(env.reset(seed=7)[0]), 0.0]]
    while not done:
        observation, reward, done, _, _ = env.step(int(rng.integers(env.action_space.n)))
        steps.append([*numbers(observation), reward])
    return np.array(steps, np.float32)


def greedy_makespans(name):
    agent = load_agent(name)
    shops = [*jsagv_env.load_suite("small"), "swv01", "la21", *jsagv_env.generate("random-mixed", 10, seed=5)]
    if agent.wide:
        shops += [*jsagv_env.load_suite("flexible"), PAINT]
    if agent.plant:
        shops += [*FLOORS.values(), *jsagv_env.generate("random-floor", 30, seed=5)]
    results = [jsagv.solve(shop, name) for shop in shops]
    if agent.rules or agent.wide:
        results += [jsagv.solve("EX21", name, seed=seed, scenario="mixed") for seed in range(3)]
    return [result.makespan for result in results]


def followed_plans():
    """What becomes of fixed plans where things go wrong."""
    scenario = jsagv_env.Scenario(0.2, 0.2, agv_failure_rate=0.2, machine_failure_rate=0.2)
    shops = map(jsagv_env.load_instance, ("EX21", "FJSPT4", PAINT))
    return {
        shop.name: [follow_plan(shop, jsagv.solve(shop).schedule, scenario, seed).makespan for seed in range(5)]
        for shop in shops
    }


def schedules_under_limits():
    """A digest of each whole schedule, with its charges and drives."""
    shops = [*jsagv_env.generate("random-floor", 60, seed=6), *jsagv_env.generate("random-plant", 6, seed=6)]
    return {
        shop.name: [
            hashlib.sha256(json.dumps(jsagv.solve(shop, method).schedule.to_dict()).encode()).hexdigest()[:12]
            for method in ("JEO+EPR", "random-direct")
        ]
        for shop in shops
    }


def digests(release):
    shops = [shop for preset in release.presets for shop in jsagv_env.generate(preset, 4, seed=3)]
    shops += map(jsagv_env.load_instance, release.shops)
    return {shop.name: [shop.fingerprint, shop.digest()] for shop in shops}


def parameters(function):
    """Each as its name, how it is passed, and its default where that is a plain value."""

    def default(value):
        plain = value is None or type(value) in (bool, int, float, str, tuple, range)
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "object"

    return [f"{p.name} {p.kind.name} {default(p.default)}" for p in inspect.signature(function).parameters.values()]


def described(thing):
    if inspect.isfunction(thing):
        return {"home": thing.__module__, "parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {"entries": list(thing) if isinstance(thing, Collection) else []}
    members = {}
    for owner in thing.__mro__:
        if owner.__module__.partition(".")[0] in PACKAGES:
            for name in [*vars(owner), *vars(owner).get("__annotations__", ())]:
                member = getattr(thing, name, None)
                if name[0] != "_":
                    members[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else []
    found = {"home": thing.__module__, "members": members}
    with contextlib.suppress(ValueError):
        found["parameters"] = parameters(thing)
    return found


def modules(package):
    walked = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    return [package, *(module.name for module in walked if not module.name.endswith("__main__"))]


def public_names():
    names = {}
    for path in [path for package in PACKAGES for path in modules(package)]:
        module = importlib.import_module(path)
        for name in [*getattr(module, "__all__", ()), *DOCUMENTED.get(path, ())]:
            names[f"{path}.{name}"] = described(getattr(module, name))
    return names


def flags():
    return {
        name: {
            flag: repr(option.default) if not option.required else "required"
            for option in command.params
            for flag in (*option.opts, *option.secondary_opts)
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def command(*arguments):
    with contextlib.suppress(SystemExit):
        main([str(argument) for argument in arguments])


def shop_and_what_happened(release):
    """A shop and a schedule that use all that the release's formats can hold."""
    if not release.limits:
        shop = jsagv_env.load_instance(PAINT, time_unit="min", start="2026-03-06 12:00", shifts="Mon-Fri 06:00-14:00")
        return shop, jsagv.solve(shop, "JAT+EPR", seed=1, scenario=jsagv_env.SCENARIOS["mixed"].scaled(4)).schedule
    shares = dict.fromkeys(("pause_share", "wait_share", "link_share"), (0.3, 0.3))
    generator = jsagv_env.ShopGenerator(
        (6, 6), agvs=(2,), buffers=(1, 2), battery_ratio=(1, 2), traffic_chance=1, **shares
    )
    shop = next(each for each in jsagv_env.generate(generator, 20) if len(each.limits) == 6)
    planned = jsagv.solve(shop).schedule
    running = min(planned.operations, key=lambda op: op.start)
    events = {"ends": {shop.jobs[running.job].name: running.end + 3}, "down": {"AGV 1": running.end + 30}}
    last = shop.jobs[shop.link_order[-1]].name
    return shop, jsagv.replan(shop, planned, running.start + 0.5, cancel=[last], time_limit=0.2, **events).schedule


def record(name):
    release, folder = RELEASES[name], HERE / name

    def write(name, data):
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    folder.mkdir()
    np.savez_compressed(folder / "episodes.npz", **{key: episode(*how) for key, how in release.episodes.items()})
    write("makespans", {agent: greedy_makespans(agent) for agent in release.agents})
    write("followed", followed_plans())
    write("digests", digests(release))
    write("names", public_names())
    write("modules", {package: modules(package) for package in PACKAGES})
    write("flags", flags())
    write("rules", {name: rules.names for name, rules in jsagv_env.RULE_SETS.items()})

    if release.limits:
        write("limits", schedules_under_limits())

    shop, happened = shop_and_what_happened(release)
    jsagv_env.save_instance(shop, folder / "instance.json")
    jsagv_env.save_schedule(shop, happened, folder / "schedule.json")
    write("reference", {"format": "jsagv-references/1", "reference": vars(jsagv.reference(shop))})
    jsagv.train(folder / "run", steps=512, **release.run)
    jsagv.evaluate(out=folder / "study", **STUDY)
    works = "--speed", "0.5m/s", "--start", "2026-03-06 12:00", "--shifts", "Mon-Fri 06:00-14:00"
    if release.limits:
        works += "--buffer", 1, "--battery", "40min", "--charge-time", "10min"
    command("plan", SAMPLES / "works.xlsx", "--out", folder / "first", *works)
    changes = "--down", "Lathe 1=2026-03-09 07:00", "--add", SAMPLES / "rush.csv"
    command("replan", folder / "first", "--now", "12:30", *changes, "--out", folder / "plan")

    for needless in ("run/tensorboard", "first"):
        shutil.rmtree(folder / needless)
    for path in [folder / "run" / "curve.png", *(folder / "study").iterdir(), *(folder / "plan").iterdir()]:
        if path.suffix not in (".json", ".jsonl") and path.name != "results.csv":
            path.unlink()
    run = jsagv.solve(shop, folder / "run").makespan
    write("stored", {"fingerprint": shop.fingerprint, "digest": shop.digest(), "run": run})


if __name__ == "__main__":
    record(sys.argv[1])
