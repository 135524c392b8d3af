"""How results improved over time."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ..formats.files import PathLike
from ..problem.schedules.result import Result
from .canvas import new_figure, save_figure, shortened


def history_figure(results: Sequence[Result]) -> Figure:
    """A matplotlib figure with the best value, and any bound, of each of the ``results`` against time."""
    figure = new_figure(7.5, 4)
    axes = figure.subplots()
    for result in results:
        steps = [*result.history, (result.seconds, result.value, result.bound)]
        times, values, _ = zip(*steps, strict=True)
        name = shortened(result.method, 30)
        (line,) = axes.step(times, values, where="post", marker="o", markevery=[-1], label=f"{name}: {values[-1]:.10g}")
        if bounds := [(time, bound) for time, _, bound in steps if bound is not None]:
            label = f"its lower bound: {bounds[-1][1]:.10g}"
            axes.step(*zip(*bounds, strict=True), where="post", color=line.get_color(), linestyle="--", label=label)
    axes.set(xlabel="seconds", ylabel=results[0].objective.replace("_", " "), xlim=(0, None))
    axes.set_title(shortened(results[0].instance.name, 60), loc="left")
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


def save_history(results: Sequence[Result], path: PathLike) -> None:
    """Write the ``history_figure`` of the ``results`` to a ``path`` that ends in .png, .svg or .pdf."""
    save_figure(history_figure(results), path)
