"""Learning curves."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..formats.curves import CurvePoint
from .canvas import job_colour, new_figure, save_in_both_forms, shortened

Curves = Mapping[str, Sequence[Sequence[CurvePoint]]]  # by method, its runs


def curves_figure(methods: Curves) -> Figure:
    """Each method's mean, within a band of one standard deviation, as far as all its runs have come."""
    figure = new_figure(7, 4)
    axes = figure.subplots()
    # Old runs know only the paper's pairs.
    is_old = any(math.isnan(point.gap) for runs in methods.values() for run in runs for point in run)
    handles, labels = [], []
    for number, (name, runs) in enumerate(methods.items()):
        steps = np.unique([point.steps for run in runs for point in run])
        steps = steps[steps <= min(run[-1].steps for run in runs)]
        gaps = np.array([np.interp(steps, *_line(run, is_old)) for run in runs])
        mean = gaps.mean(axis=0)
        handles += axes.plot(steps / 1e6, mean, marker=".", color=job_colour(number))
        labels.append(shortened(name, 36))
        if len(runs) > 1:
            spread = gaps.std(axis=0, ddof=1)
            axes.fill_between(steps / 1e6, mean - spread, mean + spread, color=job_colour(number), alpha=0.2, lw=0)
            labels[-1] += f", mean ± SD of {len(runs)} runs"
    handles.append(axes.axhline(0, color="grey", linestyle="--"))
    labels.append(f"the best of {'the 12 pairs' if is_old else 'its rules'} for each shop")
    axes.set(xlabel="million steps", ylabel="gap on the validation shops (%)")
    for text in axes.legend(handles, labels).get_texts():
        text.set_parse_math(False)
    return figure


def _line(run: Sequence[CurvePoint], is_old: bool) -> tuple[list[int], list[float]]:
    return [point.steps for point in run], [point.gap_to_best_of_12 if is_old else point.gap for point in run]


def save_curves(methods: Curves, stem: Path) -> None:
    save_in_both_forms(curves_figure(methods), stem)
