"""A schedule as a GIF: AGVs on the floor, and the jobs that wait and are worked on."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from PIL import Image

from ..formats.files import PathLike, expect_suffix, replacing
from ..formats.moments import shown_moment
from ..problem.schedules.movements import battery_levels, empty_legs, passages, waits_by_point
from ..problem.schedules.schedule import Charge, Schedule, Trip
from ..problem.shop.instance import Instance
from ..timing import changeovers_in, outages_of, worked
from .canvas import ink_on, job_colour, literal_text, new_figure, shortened
from .floor_map import FloorMap

_WHITE, _RED, _DARK = (1.0, 1.0, 1.0, 1.0), (0.75, 0.1, 0.1, 1.0), (0.2, 0.2, 0.2, 1.0)
_GREY = (0.72, 0.72, 0.72, 1.0)
_AMBER, _GREEN = (0.95, 0.5, 0.0, 1.0), (0.0, 0.6, 0.3, 1.0)
_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, 1.65), (1, 1), (-1, 1), (0, -1), (1, -1), (-1, -1)])
_QUEUE_ROW, _QUEUE_STEP = 5, 0.019


def save_animation(shop: Instance, schedule: Schedule, path: PathLike, frames: int | None = None) -> None:
    """Write a ``schedule`` on the floor of a ``shop`` to a ``path`` in .gif, in 100 to 400 ``frames`` by default."""
    expect_suffix(path, (".gif",))
    frames = frames or int(np.clip(10 * len(schedule.trips) / shop.agvs, 100, 400))
    first, *rest = _Scene(shop, schedule).pictures(np.linspace(0, schedule.makespan, frames))
    with replacing(path) as draft:
        first.save(draft, "GIF", save_all=True, append_images=rest, duration=[100] * len(rest) + [2000], loop=0)


class _Scene:
    def __init__(self, shop: Instance, schedule: Schedule) -> None:
        self.shop, self.schedule, self.floor = shop, schedule, FloorMap(shop)
        self.runs, self.changeovers = list(empty_legs(shop, schedule)), list(changeovers_in(shop, schedule))
        self.passages = list(passages(shop, schedule)) if shop.fleet_limits else []
        self.levels = battery_levels(shop, schedule) if shop.battery else []
        self.outages = outages_of(schedule.breakdowns)
        points, height = self.floor.points, max(point[1] for point in self.floor.points.values())
        self.figure: Any = new_figure(8, 1.0 + 6.3 * (height + 0.26), dpi=90)
        axes = self.axes = self.figure.subplots()
        axes.set(
            xlim=(-0.12, max(point[0] for point in points.values()) + 0.12), ylim=(-0.15, height + 0.11), aspect="equal"
        )
        axes.axis("off")
        links = self.floor.links or {(trip.origin, trip.destination) for trip in schedule.trips}
        for origin, destination in links:
            start, end = points[origin], points[destination]
            axes.plot(*np.transpose([start, end]), color="0.8", linewidth=2.5 if self.floor.links else 0.7, zorder=1)
            if self.floor.links and (destination, origin) not in links:
                arrow = {"arrowstyle": "-|>", "color": "0.6", "shrinkA": 0, "shrinkB": 0}
                axes.annotate("", 0.4 * start + 0.6 * end, (start + end) / 2, arrowprops=arrow, zorder=1)
        xs, ys = np.transpose([points[name] for name in self.floor.stations])
        side = min(23.0, 120 / np.sqrt(len(xs)))  # of a station, in points
        self.stations = axes.scatter(xs, ys, s=side**2, marker="s", linewidths=1.2, zorder=2, animated=True)
        self.queues = axes.scatter([], [], s=42, marker="o", linewidths=0, zorder=3, animated=True)
        self.agvs = axes.scatter([], [], s=210, marker="o", linewidths=1.6, zorder=4, animated=True)
        self.gauges = LineCollection([], linewidths=3.5, zorder=5, animated=True)
        axes.add_collection(self.gauges, autolim=False)
        waits = (
            {point: time for point, time in waits_by_point(shop, schedule).items() if point in points}
            if self.passages
            else {}
        )
        for point, time in waits.items():
            axes.scatter(
                points[point][0],
                points[point][1],
                s=2200 * time / max(waits.values()),
                color=_AMBER,
                alpha=0.3,
                linewidths=0,
            )
        centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 8, "animated": True}
        self.numbers = [axes.text(0, 0, str(agv), **centred) for agv in range(shop.agvs)]
        self.clock = self.figure.suptitle(shortened(shop.name, 40), animated=True)
        key = "Squares: stations.  Rings: AGVs.  Both take the colour of their job.  Dots: waiting or finished jobs."
        extras = {
            "  Grey: changeover.": self.changeovers,
            "  Red edge: down.": schedule.breakdowns,
            "\n": self.passages,
            "Orange edge: held up.  Orange discs: where AGVs wait most.": waits,
            "  Green bar: the battery.  Green edge: charging.": self.levels,
        }
        self.figure.supxlabel(key + "".join(text for text, shown in extras.items() if shown), size=7.5, color="0.3")
        self._name_stations(side)

    def _name_stations(self, side: float) -> None:
        """Each name goes where it covers the least of the stations and of the other names."""
        names, axes = self.floor.stations, self.axes
        style: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "size": max(5.0, min(9.0, side / 2)),
            "in_layout": False,
        }
        labels = [
            axes.annotate(shortened(name, 16), self.floor.points[name], (0, 0), textcoords="offset points", **style)
            for name in names
        ]
        with literal_text(self.figure):
            self.figure.canvas.draw()
            halves = np.array([label.get_window_extent().size for label in labels]) * 36 / self.figure.dpi + 1
        centres = axes.transData.transform([self.floor.points[name] for name in names]) * 72 / self.figure.dpi
        taken, reach = centres, np.full_like(centres, side / 2)
        for label, centre, half in zip(labels, centres, halves, strict=True):
            offsets = _SIDES * (half + side / 2 + 1)
            covered = np.maximum(0, reach + half - abs(taken - (centre + offsets)[:, None])).prod(axis=2).sum(axis=1)
            label.xyann = offset = offsets[covered.argmin()]
            taken, reach = np.vstack([taken, centre + offset]), np.vstack([reach, half])

    def pictures(self, times: np.ndarray) -> Iterator[Image.Image]:
        canvas = self.figure.canvas
        with literal_text(self.figure):
            canvas.draw()
            background = canvas.copy_from_bbox(self.figure.bbox)
            for time in times.tolist():
                down = {
                    b.machine if b.agv is None else b.agv for b in self.schedule.breakdowns if b.start <= time < b.end
                }
                self._show_stations(time, down)
                self._show_agvs(time, down)
                when = f"time {time:.4g} of {self.schedule.makespan:g}"
                when = shown_moment(self.shop, time, ending=True) if self.shop.calendar else when
                self.clock.set_text(f"{shortened(self.shop.name, 40)}: {when}")
                canvas.restore_region(background)
                for artist in (self.stations, self.queues, self.agvs, self.gauges, *self.numbers, self.clock):
                    self.figure.draw_artist(artist)
                picture = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
                yield picture.quantize(128, Image.Quantize.FASTOCTREE)

    def _show_stations(self, time: float, down: set[Any]) -> None:
        shop, schedule = self.shop, self.schedule
        unknown = {arrival.job for arrival in schedule.arrivals if arrival.time > time}
        place = {
            number: job.at or shop.source
            for number, job in enumerate(shop.jobs)
            if job.release <= time and number not in unknown
        }
        for trip in sorted(schedule.trips, key=lambda trip: trip.index):
            if trip.pickup <= time:
                place[trip.job] = trip.destination if trip.arrive <= time else ""
        in_work = {op.machine: op.job for op in schedule.operations if op.start <= time < op.end}
        waiting = defaultdict(list)
        for job, station in place.items():
            if station and in_work.get(station) != job:
                waiting[station].append(job)
        spots = [
            self.floor.points[station]
            + _QUEUE_STEP * np.array([rank % _QUEUE_ROW - 2, -2.3 - min(rank // _QUEUE_ROW, 5)])
            for station, jobs in waiting.items()
            for rank in range(len(jobs))
        ]
        self.queues.set(
            offsets=np.reshape(spots, (-1, 2)), facecolors=[job_colour(j) for jobs in waiting.values() for j in jobs]
        )
        colours = {each.operation.machine: _GREY for each, start, end in self.changeovers if start <= time < end}
        colours |= {name: job_colour(job) for name, job in in_work.items()}
        self.stations.set(
            facecolors=[colours.get(name, _WHITE) for name in self.floor.stations],
            edgecolors=[_RED if name in down else _DARK for name in self.floor.stations],
        )

    def _follow_passages(self, time: float, spots: list[Any], edges: list[Any]) -> None:
        floor = self.floor
        for agv, passage in {each.task.agv: each for each in self.passages if each.start <= time}.items():
            spots[agv], task = floor.points[passage.origin], passage.task
            for drive in [drive for drive in passage.drives if drive.enter <= time][-1:]:
                share = (time - drive.enter) / (drive.leave - drive.enter) if time < drive.leave else 1.0
                if floor.shows_drives:
                    spots[agv] = (1 - share) * floor.points[drive.origin] + share * floor.points[drive.destination]
                else:
                    driven = sum(max(0.0, min(time, each.leave) - each.enter) for each in passage.drives)
                    spots[agv] = floor.along(
                        passage.origin, passage.destination, driven / passage.driving if passage.driving else 1.0
                    )
            if any(start <= time < end for _, start, end in passage.holds()):
                edges[agv] = _AMBER
            elif isinstance(task, Charge) and task.start <= time < task.end:
                edges[agv] = _GREEN

    def _follow_runs(self, time: float, spots: list[Any]) -> None:
        shop, floor = self.shop, self.floor
        for run, origin, destination in {run[0].agv: run for run in self.runs if run[0].depart <= time}.values():
            start, factor, loading = run.depart, run.empty_factor, 0.0
            if isinstance(run, Trip) and run.pickup <= time:
                start, factor, origin, destination = (run.pickup, run.loaded_factor, run.origin, run.destination)
                loading = shop.load_time * factor
            driven = worked(self.outages.get(run.agv), start, time)
            needed = shop.empty_time(origin, destination) * factor
            spots[run.agv] = floor.along(
                origin, destination, np.clip((driven - loading) / needed, 0, 1) if needed else 1.0
            )

    def _show_agvs(self, time: float, down: set[Any]) -> None:
        shop = self.shop
        spots = [self.floor.points[at] for at, _ in shop.agv_starts]
        loads = {trip.agv: job_colour(trip.job) for trip in self.schedule.trips if trip.pickup <= time < trip.arrive}
        colours = [loads.get(agv, _WHITE) for agv in range(shop.agvs)]
        edges = [_RED if agv in down else _DARK for agv in range(shop.agvs)]
        if self.passages:
            self._follow_passages(time, spots, edges)
        else:
            self._follow_runs(time, spots)
        # A small offset each keeps AGVs at one spot apart.
        spots = [spot + np.array([0.012 * (agv % 4 - min(shop.agvs - 1, 3) / 2), 0]) for agv, spot in enumerate(spots)]
        self.agvs.set(offsets=spots, facecolors=colours, edgecolors=edges)
        if shop.battery:
            shares = [shop.battery.share_at(own.after(time)) for own in self.levels]
            ends = zip(spots * 2, [1.0] * shop.agvs + shares, strict=True)
            self.gauges.set_segments(
                [spot + np.array([(-0.02, 0.028), (0.04 * share - 0.02, 0.028)]) for spot, share in ends]
            )
            self.gauges.set_color([_GREY] * shop.agvs + [_GREEN] * shop.agvs)
        for number, spot, colour in zip(self.numbers, spots, colours, strict=True):
            number.set(position=spot, color=ink_on(colour))
