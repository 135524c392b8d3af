"""The plots of a study."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from jsagv_agents import Agent
from jsagv_env import SCENARIOS
from jsagv_env.drawing.canvas import job_colour, new_figure, shortened
from jsagv_env.engine import episodes, play

from .statistics import Estimate, Summary
from .study import Study

_STAGES = 10


def interval_plot(estimates: Mapping[str, Estimate], points: Mapping[str, Sequence[float]], label: str) -> Figure:
    figure = new_figure(8, 1 + 0.27 * len(estimates))
    axes, rng = figure.subplots(), np.random.default_rng(0)
    for row, (name, (value, low, high)) in enumerate(estimates.items()):
        if name in points:
            axes.scatter(points[name], row + rng.uniform(-0.2, 0.2, len(points[name])), s=7, color="0.72", linewidths=0)
        axes.plot([low, high], [row, row], color="C0", linewidth=2)
        axes.plot(value, row, "o", color="C0")
    axes.axvline(0, color="0.4", linewidth=0.8)
    axes.set_yticks(range(len(estimates)), [shortened(name, 36) for name in estimates])
    axes.set(xlabel=label, ylim=(len(estimates) - 0.4, -0.6), axisbelow=True)
    axes.grid(axis="x", color="0.92")
    return figure


def quality_time_plot(summaries: Mapping[str, Summary]) -> Figure:
    """One line for each method over its time limits. The single pairs are a grey cloud."""
    lines = defaultdict(list)
    for name, summary in summaries.items():
        if summary.gap is not None:
            lines["single pairs" if "+" in name else name.partition("@")[0]].append(
                (summary.seconds, summary.gap.value)
            )
    figure = new_figure(8, 4.6)
    axes = figure.subplots()
    handles = []
    for number, name in enumerate(sorted(lines)):
        style = {"color": "0.6", "linestyle": "none"} if name == "single pairs" else {"color": job_colour(number)}
        handles += axes.plot(*zip(*sorted(lines[name]), strict=True), marker="o", markersize=5, **style)
    axes.set(xscale="log", xlabel="mean seconds for a shop", ylabel="mean gap (%)")
    decades = np.log10([max(seconds, 1e-6) for points in lines.values() for seconds, _ in points])
    axes.set(
        xlim=(10 ** np.floor(decades.min()), 10 ** (np.floor(decades.max()) + 1)),
        ylim=(min(0, axes.get_ylim()[0]), None),
    )
    axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
    axes.grid(color="0.92")
    figure.legend(handles, [shortened(name, 30) for name in sorted(lines)], loc="outside right upper", frameon=False)
    return figure


def choice_shares(agent: Agent, study: Study) -> np.ndarray:
    """By pair and stage of the episode, its share of the agent's steps. Pairs that make the same move share a step."""
    shops, conditions = list(study.shops.values())[:100], study.conditions
    scenario = (conditions.scenario or SCENARIOS["calm"]) if agent.dynamic else None
    batch = episodes(shops, agent.rules, scenario, conditions.objective, [conditions.seed] * len(shops))
    counts = np.zeros((_STAGES, batch.actions))

    def policy(observations: np.ndarray) -> np.ndarray:
        actions, lanes = agent(observations), batch.standing()
        running = np.flatnonzero(lanes.done == 0)
        same = batch.same_moves(actions)[running]
        stages = _STAGES * (lanes.steps - lanes.steps_left) // lanes.steps
        np.add.at(counts, stages[running], same / same.sum(axis=1, keepdims=True))
        return actions

    play(batch, policy)
    return (counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)).T


def choices_plot(shares: np.ndarray, names: Sequence[str]) -> Figure:
    figure = new_figure(7, 1.2 + 0.2 * len(names))
    axes = figure.subplots()
    image = axes.imshow(100 * shares, cmap="Blues", vmin=0, aspect="auto", extent=(0, 100, len(names) - 0.5, -0.5))
    axes.set_yticks(range(len(names)), names, fontsize=8)
    axes.set_xlabel("trips decided (%)")
    figure.colorbar(image, label="share of the steps (%)")
    return figure
