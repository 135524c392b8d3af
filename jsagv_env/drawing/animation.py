"""A schedule as a GIF: AGVs on the floor, and the jobs that wait and are worked on."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image

from ..formats.files import PathLike, expect_suffix, replacing
from ..formats.moments import shown_moment
from ..problem.instance import Instance
from ..problem.measures import empty_legs
from ..problem.schedule import Schedule, Trip
from ..timing import changeovers_in, outages_of, worked
from .canvas import ink_on, job_colour, literal_text, new_figure, shortened
from .floor_map import FloorMap

_WHITE, _RED, _DARK = (1.0, 1.0, 1.0, 1.0), (0.75, 0.1, 0.1, 1.0), (0.2, 0.2, 0.2, 1.0)
_GREY = (0.72, 0.72, 0.72, 1.0)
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
        centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 8, "animated": True}
        self.numbers = [axes.text(0, 0, str(agv), **centred) for agv in range(shop.agvs)]
        self.clock = self.figure.suptitle(shortened(shop.name, 40), animated=True)
        key = "Squares: stations.  Rings: AGVs.  Both take the colour of their job.  Dots: waiting or finished jobs."
        self.figure.supxlabel(
            key + "  Grey: changeover." * bool(self.changeovers) + "  Red edge: down." * bool(schedule.breakdowns),
            size=7.5,
            color="0.3",
        )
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
                for artist in (self.stations, self.queues, self.agvs, *self.numbers, self.clock):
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
        colours = {op.machine: _GREY for op, _, start, end in self.changeovers if start <= time < end}
        colours |= {name: job_colour(job) for name, job in in_work.items()}
        self.stations.set(
            facecolors=[colours.get(name, _WHITE) for name in self.floor.stations],
            edgecolors=[_RED if name in down else _DARK for name in self.floor.stations],
        )

    def _show_agvs(self, time: float, down: set[Any]) -> None:
        shop, floor = self.shop, self.floor
        spots, colours = [floor.points[at] for at, _ in shop.agv_starts], [_WHITE] * shop.agvs
        for run, origin, destination in {run[0].agv: run for run in self.runs if run[0].depart <= time}.values():
            start, factor, loading = run.depart, run.empty_factor, 0.0
            if isinstance(run, Trip) and run.pickup <= time:
                start, factor, origin, destination = (run.pickup, run.loaded_factor, run.origin, run.destination)
                loading = shop.load_time * factor
                colours[run.agv] = job_colour(run.job) if time < run.arrive else _WHITE
            driven = worked(self.outages.get(run.agv), start, time)
            needed = shop.empty_time(origin, destination) * factor
            spots[run.agv] = floor.along(
                origin, destination, np.clip((driven - loading) / needed, 0, 1) if needed else 1.0
            )
        # A small offset each keeps AGVs at one spot apart.
        spots = [spot + np.array([0.012 * (agv % 4 - min(shop.agvs - 1, 3) / 2), 0]) for agv, spot in enumerate(spots)]
        self.agvs.set(
            offsets=spots, facecolors=colours, edgecolors=[_RED if agv in down else _DARK for agv in range(shop.agvs)]
        )
        for number, spot, colour in zip(self.numbers, spots, colours, strict=True):
            number.set(position=spot, color=ink_on(colour))
