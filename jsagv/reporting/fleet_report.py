"""What ``fleet`` prints and writes."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from jsagv_env import Result
from jsagv_env.drawing.canvas import new_figure, shortened

from .tables import Table


def fleet_table(results: Sequence[Result]) -> Table:
    rows = [
        (
            result.instance.agvs,
            round(result.makespan, 2),
            None if result.bound is None else round(result.bound, 2),
            result.status,
            round(100 * result.metrics["agv_utilisation"], 1),
            round(100 * result.metrics["machine_utilisation"], 1),
        )
        for result in results
    ]
    header = ("AGVs", "makespan", "lower bound", "status", "AGV utilisation %", "machine utilisation %")
    return Table("fleet", f"{results[0].instance.name}, solved by {results[0].method}", header, rows)


def fleet_plot(results: Sequence[Result]) -> Figure:
    figure, sizes = new_figure(9, 3.8), [result.instance.agvs for result in results]
    left, right = figure.subplots(1, 2)
    left.plot(sizes, [result.makespan for result in results], marker="o", label="makespan")
    if all(result.bound is not None for result in results):
        left.plot(sizes, [result.bound for result in results], color="0.5", linestyle="--", label="lower bound")
    for metric, label in (("agv_utilisation", "AGVs, loaded"), ("machine_utilisation", "machines")):
        right.plot(sizes, [100 * result.metrics[metric] for result in results], marker="o", label=label)
    for axes, label, top in ((left, "time", None), (right, "mean utilisation (%)", 100)):
        axes.set(xlabel="AGVs", ylabel=label, ylim=(0, top))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(color="0.92")
        axes.legend(frameon=False)
    figure.suptitle(f"{shortened(results[0].instance.name, 50)}, solved by {shortened(results[0].method, 40)}")
    return figure
