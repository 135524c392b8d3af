"""What a release does, through its public names alone. Run with that release installed, this writes ``v0.1/``."""

import contextlib
import importlib
import inspect
import json
import pkgutil
import shutil
from pathlib import Path

import gymnasium as gym
import numpy as np
import typer

import jsagv
import jsagv_env
from jsagv.cli import app
from jsagv_agents import load_agent

PINNED = Path(__file__).parent / "v0.1"
PACKAGES = ("jsagv", "jsagv_env", "jsagv_agents", "jsagv_baselines")
# Named in the docs, though in no __all__.
DOCUMENTED = {
    "jsagv_env.sb3": ["SB3VecEnv"],
    "jsagv_env.layout": ["ObservationLayout"],
    "jsagv_env.files": ["replacing"],
    "jsagv_baselines.tasks": ["Tasks"],
    "jsagv_baselines.plan": ["Plan"],
}
EPISODES = {
    "pairs": ("JobShopAGV-v0", {"instance": "EX11"}),
    "extended": ("JobShopAGV-v0", {"instance": "random-small", "rules": "extended", "reward": "sparse"}),
    "drawn": ("JobShopAGV-v0", {"instance": "small", "agvs": 3, "speed": 1.5, "return_trip": False}),
    "direct": ("JobShopAGVDirect-v0", {"instance": "EX54"}),
    "direct-generated": ("JobShopAGVDirect-v0", {"instance": "random-small"}),
    "dynamic": ("JobShopAGVDynamic-v0", {"instance": "EX21"}),
    "tardiness": ("JobShopAGVDynamic-v0", {"instance": "random-small", "rules": "due-dates", "objective": "tardiness"}),
}
AGENTS = ("ppo", "ppo-extended", "ppo-direct", "ppo-dynamic")
PRESETS = ("random-small", "random-medium", "random-large", "random-mixed", "random-even")
STUDY = {"suite": ["EX11", "EX54"], "methods": ["JAT+EFR", "best-rule", "ppo"], "seeds": 2}
RUN = {"shops": "random-small", "envs": 16, "rollout": 16, "validation_shops": 10, "validations": 2, "width": 8}


def episode(name):
    """Each step's observation, with its reward as a last column. Direct actions include illegal ones."""
    env_id, options = EPISODES[name]
    env, rng, done = gym.make(env_id, **options), np.random.default_rng(1), False
    steps = [[*env.reset(seed=7)[0], 0.0]]
    while not done:
        observation, reward, done, _, _ = env.step(int(rng.integers(env.action_space.n)))
        steps.append([*observation, reward])
    return np.array(steps, np.float32)


def greedy_makespans(agent):
    shops = [*jsagv_env.load_suite("small"), "swv01", "la21", *jsagv_env.generate("random-mixed", 10, seed=5)]
    disturbed = [
        jsagv.solve("EX21", agent, seed=seed, scenario="mixed") for seed in range(3) if load_agent(agent).rules
    ]
    return [result.makespan for result in [jsagv.solve(shop, agent) for shop in shops] + disturbed]


def digests():
    shops = [shop for preset in PRESETS for shop in jsagv_env.generate(preset, 4, seed=3)]
    shops += [jsagv_env.load_instance(name) for name in ("EX11", "EX241", "swv01", "ft06")]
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
        return {"entries": list(thing)}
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


def record():
    def write(name, data):
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
        (PINNED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    PINNED.mkdir()
    np.savez_compressed(PINNED / "episodes.npz", **{name: episode(name) for name in EPISODES})
    write("makespans", {agent: greedy_makespans(agent) for agent in AGENTS})
    write("digests", digests())
    write("names", public_names())
    write("modules", {"jsagv_env": [path for path in modules("jsagv_env") if not path.startswith("jsagv_env.engine.")]})
    write("flags", flags())
    write("rules", {name: rules.names for name, rules in jsagv_env.RULE_SETS.items()})

    shop = jsagv_env.generate(seed=2)[0]
    shop = shop.replace(jobs=[job._replace(release=3 * n, due=90.5, weight=n) for n, job in enumerate(shop.jobs)])
    jsagv_env.save_instance(shop, PINNED / "instance.json")
    happened = jsagv.solve(shop, "JAT+EPR", seed=1, scenario=jsagv_env.SCENARIOS["mixed"].scaled(4)).schedule
    jsagv_env.save_schedule(shop, happened, PINNED / "schedule.json")
    found = vars(jsagv.reference(shop))
    write("reference", {"format": "jsagv-references/1", "reference": found})
    jsagv.train(PINNED / "run", steps=512, **RUN)
    jsagv.evaluate(out=PINNED / "study", **STUDY)
    shutil.rmtree(PINNED / "run" / "tensorboard")
    for path in [PINNED / "run" / "curve.png", *(PINNED / "study").iterdir()]:
        if path.name not in ("study.json", "journal.jsonl", "results.csv"):
            path.unlink()
    stored = {
        "fingerprint": shop.fingerprint,
        "digest": shop.digest(),
        "run": jsagv.solve(shop, PINNED / "run").makespan,
    }
    write("stored", stored)


if __name__ == "__main__":
    record()
