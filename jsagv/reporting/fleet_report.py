"""What ``fleet`` prints and writes."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from jsagv_env import Result, time_shares
from jsagv_env.drawing.canvas import new_figure, shortened

from ..planning.fleet import late_orders, recommend_fleet
from .tables import Table

_SHOWN = {
    "agv_utilisation": "AGVs, loaded",
    "machine_utilisation": "machines",
    "agv_waiting": "AGVs, held up",
    "agv_charging": "AGVs, charging",
}


def fleet_table(results: Sequence[Result]) -> Table:
    def row(result: Result) -> dict[str, Any]:
        dated, shares = result.instance.has_due_dates, time_shares(result.instance, result.schedule).fleet
        lost = (
            {"AGVs waiting %": shares.waiting, "AGVs charging %": shares.charging}
            if result.instance.fleet_limits
            else {}
        )
        return {
            "AGVs": result.instance.agvs,
            "makespan": round(result.makespan, 2),
            result.objective.replace("_", " "): round(result.value, 2),
            "lower bound": None if result.bound is None else round(result.bound, 2),
            "status": result.status,
            "AGV utilisation %": round(100 * result.metrics["agv_utilisation"], 1),
            "machine utilisation %": round(100 * result.metrics["machine_utilisation"], 1),
            "AGVs empty %": round(100 * shares.empty, 1),
            **{heading: round(100 * share, 1) for heading, share in lost.items()},
        } | ({"late orders": late_orders(result)} if dated else {})

    rows, title = list(map(row, results)), f"{results[0].instance.name}, solved by {results[0].method}"
    return Table("fleet", title, list(rows[0]), [list(each.values()) for each in rows])


def fleet_plot(results: Sequence[Result]) -> Figure:
    figure, sizes = new_figure(9, 3.8), [result.instance.agvs for result in results]
    left, right = figure.subplots(1, 2)
    left.plot(sizes, [result.value for result in results], marker="o", label=results[0].objective.replace("_", " "))
    if all(result.bound is not None for result in results):
        left.plot(sizes, [result.bound for result in results], color="0.5", linestyle="--", label="lower bound")
    left.axvline(recommend_fleet(results).agvs, color="C1", linewidth=6, alpha=0.3, label="recommended")
    fleets, metrics = [time_shares(r.instance, r.schedule).fleet for r in results], [r.metrics for r in results]
    right.plot(sizes, [100 * (each.working + each.empty) for each in fleets], marker="s", label="AGVs, loaded or empty")
    for metric, label in _SHOWN.items():
        if any(each.get(metric) for each in metrics):
            right.plot(sizes, [100 * each[metric] for each in metrics], marker="o", label=label)
    for axes, label, top in (
        (left, results[0].instance.time_unit or "time", None),
        (right, "mean share of the time (%)", 102),
    ):
        axes.set(xlabel="AGVs", ylabel=label, ylim=(0, top))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(color="0.92")
        axes.legend(frameon=False)
    figure.suptitle(f"{shortened(results[0].instance.name, 50)}, solved by {shortened(results[0].method, 40)}")
    return figure
