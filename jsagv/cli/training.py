"""The command train."""

from typing import Annotated, Any

from typer import Option

from jsagv_agents import LiveAgent, TrainingSettings, load_agent
from jsagv_env import RULE_SETS
from jsagv_env.live.rules import LIVE_DIRECT

from ..methods.training import expect_one_process, require_training, train_one, train_seeds
from . import options
from .console import progress
from .options import reads_shops

_USUAL = TrainingSettings()


def _option(setting: str, text: str, *names: str) -> Any:
    """``None`` stands for "not given", so that --resume can tell; the help shows the true default."""
    return Option(*names, help=f"{text}  [default: {getattr(_USUAL, setting)}]")


@reads_shops
def train(
    out: options.OutFolder,
    shop_options: dict[str, Any],
    steps: Annotated[int | None, _option("steps", "How many steps to train for.")] = None,
    seed: Annotated[int | None, _option("seed", "The same seed repeats a run on one machine.")] = None,
    rules: Annotated[
        str | None,
        _option(
            "rules",
            "The actions: a rule set such as extended, direct, live or live-direct.",
            "--rules",
            "--action-space",
        ),
    ] = None,
    shops: Annotated[str | None, _option("shops", "The shops to train on: a preset, suite, folder or file.")] = None,
    start_from: Annotated[str | None, Option("--from", metavar="AGENT", help="Fine-tune this agent.")] = None,
    scenario: options.ScenarioName = None,
    objectives: Annotated[
        str | None, Option("--objective", help="One or more of makespan, tardiness, flow_time.")
    ] = None,
    resume: Annotated[bool, Option("--resume", help="Go on from the folder's last checkpoint.")] = False,
    overwrite: options.Overwrite = False,
    seeds: Annotated[int | None, Option(help="Train so many runs, each in a folder of --out.")] = None,
    workers: options.Workers = 1,
    dask: options.Dask = None,
    reward: Annotated[str | None, _option("reward", "dense, or sparse for one reward at the end.")] = None,
    hide: Annotated[str | None, Option(metavar="FIELDS", help="Fields that the agent never sees, with commas.")] = None,
    hold: Annotated[float | None, Option(help="For how many paces the choice of a live selector holds.")] = None,
    noise: Annotated[float | None, _option("noise", "How far evolution strategies shake each weight.")] = None,
    calm_share: Annotated[float | None, Option(help="The share of live runs that have no scenario.")] = None,
    envs: Annotated[int | None, _option("envs", "How many environments run side by side.")] = None,
    rollout: Annotated[int | None, _option("rollout", "The steps of each environment between two updates.")] = None,
    batch_size: Annotated[int | None, _option("batch_size", "Steps in a minibatch.")] = None,
    epochs: Annotated[int | None, _option("epochs", "Passes over each rollout.")] = None,
    learning_rate: Annotated[
        float | None, _option("learning_rate", "The learning rate at the start; it falls to 0.")
    ] = None,
    entropy: Annotated[float | None, _option("entropy", "The entropy bonus at the start; it falls to 0.")] = None,
    gamma: Annotated[float | None, _option("gamma", "The discount.")] = None,
    gae_lambda: Annotated[float | None, _option("gae_lambda", "The factor of the advantage estimate.")] = None,
    clip: Annotated[float | None, _option("clip", "PPO's clip range.")] = None,
    width: Annotated[int | None, _option("width", "The width of the network's layers.")] = None,
    validations: Annotated[int | None, _option("validations", "How often to validate and save.")] = None,
    validation_shops: Annotated[int | None, _option("validation_shops", "How many shops a validation uses.")] = None,
    threads: Annotated[int | None, _option("threads", "The threads for torch and for the lookahead.")] = None,
    bfloat16: Annotated[
        bool | None, Option("--bfloat16", help="Use half precision. Only some processors gain from it.")
    ] = None,
    max_options: Annotated[int | None, Option(help="With direct actions and 1, a rule chooses the machine.")] = None,
    shortlist: Annotated[
        bool | None, Option("--shortlist", help="With direct actions, choose among the 20 likeliest moves.")
    ] = None,
    commitment: Annotated[float | None, _option("commitment", "The price of giving a trip to a busy AGV.")] = None,
    lookahead: Annotated[
        int | None, _option("lookahead", "Under a scenario: learn by playing so many moves of a decision to the end.")
    ] = None,
    plant_fields: Annotated[
        bool | None, Option("--plant-fields", help="Let the agent see urgency, families and the floor's limits.")
    ] = None,
    imitation: Annotated[
        int | None, _option("imitation", "Learn from the search, which tries so many changes for each operation.")
    ] = None,
) -> None:
    """Train an agent."""
    given = {name: value for name, value in locals().items() if hasattr(_USUAL, name) and value not in (None, {})}
    require_training()
    from jsagv_agents.training import run

    first_run = out / str(seed or 0) if seeds is not None else out
    chosen = (run.stored_settings(first_run) if resume else _defaults(start_from, scenario, plant_fields)) | given
    if chosen.get("rules") == "flexible":
        chosen.setdefault("shops", "random-flexible")  # without a choice, machine rules would have nothing to learn
    settings = TrainingSettings.usual(**chosen)
    with progress("training") as advance:

        def report(steps: int, curve: list[Any]) -> None:
            advance(min(steps, settings.steps), settings.steps, f"{curve[-1].gap:+.1f}% against the best rule")

        if seeds is None:
            expect_one_process(workers, dask)
            agents = [train_one(out, settings, resume, overwrite, report)]
        else:
            agents = train_seeds(out, settings, seeds, workers, dask, resume, overwrite, advance)
    for number, agent in enumerate(agents, settings.seed):
        gap = agent.training.get("gap", agent.training.get("gap_to_best_of_12"))
        which = "The best agent" if seeds is None else f"The best agent of seed {number}"
        verdict = f"{abs(gap):.1f}% {'better' if gap < 0 else 'worse'} than the best rule for each"
        print(f"{which} is that of step {agent.training['steps']:,}. On the validation shops it is {verdict}.")
    if settings.is_live:
        runs = out if seeds is None else ",".join(str(out / str(settings.seed + number)) for number in range(seeds))
        print(f'Judge it with: jsagv simulate live-agv --rules "live,{runs}"{_conditions(settings)}')
        return
    method = out if seeds is None else f"mine={out / '*'}"
    print(f'Judge it with: jsagv evaluate --methods "best-fixed,best-rule,{method}"{_conditions(settings)} --out DIR')


def _conditions(settings: TrainingSettings) -> str:
    scenario = f" --scenario {settings.scenario}" if settings.scenario else ""
    return scenario + (f" --objective {settings.objectives[0]}" if settings.objectives[0] != "makespan" else "")


def _defaults(start_from: str | None, scenario: str | None, plant_fields: bool | None) -> dict[str, Any]:
    """An agent that is fine-tuned keeps its action space."""
    if start_from is None:
        return {"rules": "due-dates"} if scenario else {}
    agent = load_agent(start_from)
    if isinstance(agent, LiveAgent):
        usual = TrainingSettings.usual(rules=list(agent.pairs) or LIVE_DIRECT)
        return {
            "rules": usual.rules,
            "objectives": agent.objectives,
            "hold": agent.hold,
            "learning_rate": usual.learning_rate / 4,
        }
    named = [name for name, rules in RULE_SETS.items() if rules == agent.rules]
    rules = "direct" if agent.rules is None else named[0] if named else agent.rules
    return {"rules": rules, "learning_rate": _USUAL.learning_rate / 4} | (
        {"scenario": "mixed"} if agent.dynamic and not plant_fields else {}
    )
