"""The stream ``live-agv`` under HOLTHAUS+STT in SimPy. ``live.py`` runs this, with the floor on standard input.

It is written for speed: one process for each machine and AGV, no resources or conditions, and queues that keep
their own sums.
"""

import json
import random
import sys
import time
from collections.abc import Iterator
from typing import Any

import simpy


class Job:
    __slots__ = ("at", "measured", "release", "route", "since")

    def __init__(self, route: list[tuple[int, int]], at: int, release: float, measured: bool) -> None:
        self.route, self.at, self.release, self.since, self.measured = route, at, release, release, measured


class Shop:
    """A route is a stack of machines and durations, with the sink at its bottom."""

    def __init__(self, floor: dict[str, Any], seed: int) -> None:
        self.floor, self.random, self.env = floor, random.Random(seed), simpy.Environment()
        self.travel = floor["travel"]
        self.queues: list[list[Job]] = [[] for _ in self.travel]
        self.work = [0] * len(self.travel)
        self.asleep: list[simpy.Event | None] = [None] * len(self.travel)
        self.calls: list[Job] = []
        self.idle: list[tuple[int, simpy.Event]] = []
        self.flow_time, self.left, self.over = 0.0, floor["jobs"], self.env.event()
        for station in floor["machines"]:
            self.env.process(self.machine(station))
        for _ in range(floor["agvs"]):
            self.env.process(self.agv())
        self.env.process(self.arrivals())

    def arrivals(self) -> Iterator[simpy.Event]:
        floor, draw, number = self.floor, self.random, -self.floor["warm_up"]
        while True:
            yield self.env.timeout(draw.expovariate(1 / floor["gap"]))
            machines = draw.sample(floor["machines"], draw.randint(2, 10))
            route = [(floor["sink"], 0), *((machine, 1 + int(49 * draw.random())) for machine in machines)]
            self.call(Job(route, floor["source"], self.env.now, 0 <= number < floor["jobs"]))
            number += 1

    def call(self, job: Job) -> None:
        if self.idle:
            nearest = min(self.idle, key=lambda agv: self.travel[agv[0]][job.at])
            self.idle.remove(nearest)
            nearest[1].succeed(job)
        else:
            job.since = self.env.now
            self.calls.append(job)

    def agv(self) -> Iterator[simpy.Event]:
        env, travel, calls, at = self.env, self.travel, self.calls, self.floor["source"]
        while True:
            if calls:
                job = min(calls, key=lambda job, ways=travel[at]: ways[job.at])  # the first of equals waited longest
                calls.remove(job)
            else:
                self.idle.append((at, called := env.event()))
                job = yield called
            station, duration = job.route[-1]
            yield env.timeout(travel[at][job.at] + travel[job.at][station])
            at = job.at = station
            if duration:
                self.queues[at].append(job)
                self.work[at] += duration
                if woken := self.asleep[at]:
                    self.asleep[at] = None
                    woken.succeed()
            elif job.measured:
                self.flow_time += env.now - job.release
                self.left -= 1
                if not self.left:
                    self.over.succeed()

    def holthaus(self, job: Job) -> float:
        machine, duration = job.route[-2]
        return 2 * job.route[-1][1] + self.work[machine] + duration

    def machine(self, station: int) -> Iterator[simpy.Event]:
        env, queue = self.env, self.queues[station]
        while True:
            if not queue:
                self.asleep[station] = env.event()
                yield self.asleep[station]
            job = queue[0] if len(queue) == 1 else min(queue, key=self.holthaus)
            queue.remove(job)
            duration = job.route.pop()[1]
            self.work[station] -= duration
            yield env.timeout(duration)
            self.call(job)


if __name__ == "__main__":
    given, flow_times, started = json.load(sys.stdin), [], time.perf_counter()
    for each in range(given["seeds"]):
        shop = Shop(given, each)
        shop.env.run(shop.over)
        flow_times.append(shop.flow_time / given["jobs"])
    print(json.dumps([(time.perf_counter() - started) / len(flow_times), sum(flow_times) / len(flow_times)]))
