"""A stream has no schedule to draw, so its picture shows what is waiting now."""

from collections.abc import Mapping

import numpy as np

from ..problem.shop.instance import Instance

_LONGEST_BAR = 50


def _rows(shop: Instance, state: Mapping[str, np.ndarray]) -> list[tuple[str, str, int]]:
    """For each machine and for the fleet: its name, how it is, and how many jobs wait for it."""
    rows = []
    for name in shop.machines:
        busy, down, jobs = (
            state[f"machine_{key}"][shop.station_number[name]] for key in ("busy", "down", "queue_jobs")
        )
        rows.append((name, "down" if down else "busy" if busy else "idle", int(jobs)))
    return [*rows, ("AGVs", f"{state['agv_busy'].sum()} of {shop.agvs} busy", int(state["job_calling"].sum()))]


def _title(state: Mapping[str, np.ndarray]) -> str:
    return f"time {state['now']:.1f}: {state['job_mask'].sum()} jobs in the shop"


def queues_text(shop: Instance, state: Mapping[str, np.ndarray]) -> str:
    rows = _rows(shop, state)
    names, states = (max(len(str(row[column])) for row in rows) for column in range(2))
    lines = [f"{name:{names}} {how:{states}} {jobs:3} |{'#' * min(jobs, _LONGEST_BAR)}" for name, how, jobs in rows]
    return "\n".join([_title(state), *lines])


def queues_pixels(shop: Instance, state: Mapping[str, np.ndarray], inches: tuple[float, float]) -> np.ndarray:
    from .canvas import FRAME_DPI, frame_inches, new_figure, pixels_of, shortened

    rows, figure = _rows(shop, state), new_figure(*frame_inches(inches), FRAME_DPI)
    axes = figure.subplots()
    counts = [jobs for _, _, jobs in rows]
    axes.barh(range(len(rows)), counts, color=["C3" if how == "down" else "C0" for _, how, _ in rows])
    axes.set_yticks(range(len(rows)), [f"{shortened(name)} ({how})" for name, how, _ in rows])
    axes.set(xlabel="jobs waiting", xlim=(0, max(20, *counts)), ylim=(len(rows) - 0.5, -0.5))
    axes.set_title(_title(state), loc="left")
    return pixels_of(figure)
