"""The live shop as its definition reads, without limits that close moves and without luck. It shares no code."""

import math
from types import SimpleNamespace

from jsagv_env.live.rules import NAMED


class Number(float):
    """A division by 0 gives 1."""

    def __truediv__(self, other):
        return Number(float(self) / other if other else 1.0)

    def __rtruediv__(self, other):
        return Number(other) / float(self)


for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "neg"):
    setattr(Number, f"__{_name}__", lambda *both, name=_name: Number(getattr(float, f"__{name}__")(*both)))
FUNCTIONS = {
    "min": lambda *values: Number(min(values)),
    "max": lambda *values: Number(max(values)),
    "abs": lambda value: Number(abs(value)),
    "exp": lambda value: Number(math.inf if value > 709.78 else math.exp(value)),
    "log": lambda value: Number(math.log(value) if value > 0 else -math.inf if value == 0 else math.nan),
    "if_else": lambda condition, a, b: Number(a if condition else b),
}


class Shop:
    def __init__(self, shop, rules):
        self.shop, self.now, self.operations, self.trips = shop, 0.0, [], []
        self.rules = {kind: named.get(getattr(rules, kind), getattr(rules, kind)) for kind, named in NAMED.items()}
        dues = shop.due_dates([job.release for job in shop.jobs])
        self.jobs = [
            SimpleNamespace(number=n, given=job, due=dues[n], index=0, at=job.at or shop.source, state="unknown")
            for n, job in enumerate(shop.jobs)
        ]
        self.machines = {
            name: SimpleNamespace(
                name=name, job=None, end=shop.machine_start(name)[0], family=shop.machine_start(name)[1]
            )
            for name in shop.stations
        }
        self.agvs = [
            SimpleNamespace(number=n, at=at, end=free, job=None) for n, (at, free) in enumerate(shop.agv_starts)
        ]
        while any(job.state != "finished" for job in self.jobs):
            while self.one_pass():
                pass
            self.now = min((time for time in self.coming() if time > self.now), default=math.inf)

    def options(self, job, ahead=0):
        steps = job.given.operations[job.index + ahead :]
        return dict(steps[0].options) if steps else {}

    def pauses(self, machine, time):
        """Those near a time, or after it."""
        for pause in self.shop.pauses:
            if pause.machine == machine and pause.start < pause.end:
                first = max(0, (time - pause.end) // pause.every) if pause.every else 0
                for turn in (first, first + 1) if pause.every else (0,):
                    yield pause.start + turn * (pause.every or 0), pause.end + turn * (pause.every or 0)

    def resumes(self, machine, time):
        while ends := [end for start, end in self.pauses(machine, time) if start <= time < end]:
            time = max(ends)
        return time

    def span(self, machine, time, work):
        start = self.resumes(machine, time) if work else time
        while work:
            time = self.resumes(machine, time)
            worked = min([work, *(begin - time for begin, _ in self.pauses(machine, time) if begin > time)])
            time, work = time + worked, work - worked
        return start, time

    def coming(self):
        yield from (each.end for each in (*self.agvs, *self.machines.values()) if each.end < math.inf)
        yield from (self.resumes(name, self.now) for name in self.machines)
        yield from (job.given.release for job in self.jobs)
        yield from (job.since for job in self.jobs if job.state == "waiting")

    def queue(self, machine):
        return [
            job
            for job in self.jobs
            if (job.state == "queued" and job.at == machine)
            or (job.state == "offered" and machine in self.options(job))
        ]

    def free(self, name):
        machine = self.machines[name]
        if machine.job is None and machine.end <= self.now:
            return self.resumes(name, self.now) - self.now
        if machine.job and (machine.job.state != "working" or machine.set_up > self.now):
            return max(machine.set_up, machine.job.expected, self.now) - self.now + self.options(machine.job)[name]
        return machine.end - self.now

    def loaded(self, job, machine):
        return 0.0 if job.at == machine else self.shop.loaded_time(job.at, machine)

    def key(self, kind, job, machine, agv=None):
        shop, following = self.shop, self.options(job, 1)
        later = [min(option.duration for option in step.options) for step in job.given.operations[job.index + 1 :]]
        others = {name: [other for other in self.queue(name) if other is not job] for name in following}
        coming = [other for other in self.jobs if other.state in ("calling", "riding") and other.goal == machine]
        duration = self.options(job).get(machine, 0.0)
        fields = {
            "PT": duration,
            "NPT": min(following.values(), default=0),
            "WKR": duration + sum(later),
            "NOR": len(job.given.operations) - job.index,
            "WAITS": sum(job.given.waits[job.index :]),
            "DUE": job.due,
            "W": job.given.weight,
            "RELEASE": job.given.release,
            "JOB": job.number,
            "NOW": self.now,
            "SINCE": job.since,
            "SLACK": job.due - self.now - duration - sum(later),
            "WIQ": sum(self.options(other)[machine] for other in self.queue(machine)),
            "NIQ": len(self.queue(machine)),
            "FREE": self.free(machine),
            "SETUP": shop.changeover(machine, self.machines[machine].family, job.given.kind),
            "WAY": sum(self.options(other).get(machine, 0) for other in coming),
            "WINQ": min((sum(self.options(other)[name] for other in own) for name, own in others.items()), default=0),
            "NINQ": min(map(len, others.values()), default=0),
            "NFREE": min(map(self.free, following), default=0),
            "LOADED": self.loaded(job, machine),
            "EMPTY": shop.empty_time(agv.at, job.at) if agv else 0,
            "CHARGE": 1,
        }
        keys = eval(f"({self.rules[kind]},)", FUNCTIONS | {name: Number(value) for name, value in fields.items()})
        return [(math.isnan(key), 0 if math.isnan(key) else key) for key in keys]

    def one_pass(self):
        """Returns whether to go back to step 1."""
        while self.take_effect():
            pass
        for job in self.jobs:
            if job.state == "ready":
                self.route(job)
        if self.transport():
            return True
        answers = [self.sequence(machine) for machine in self.machines.values()]
        return any(answers)

    def take_effect(self):
        states = [(job.state, job.index) for job in self.jobs]
        for agv in self.agvs:
            if (job := agv.job) and agv.end <= self.now:
                agv.job, job.at, job.since = None, agv.at, self.now
                job.state = "queued" if self.options(job) else "finished"
                if self.machines[job.at].job is job:
                    self.work(self.machines[job.at])
        for machine in self.machines.values():
            if (job := machine.job) and machine.end <= self.now:
                machine.job, job.state, job.since = None, "waiting", self.now + job.given.wait_after(job.index)
                job.index += 1
        for job in self.jobs:
            linked = any(self.jobs[link].state != "finished" for link in self.shop.links[job.number])
            if job.state == "unknown" and job.given.release <= self.now and not linked:
                job.state, job.since = "ready", self.now
            if job.state == "waiting" and job.since <= self.now:
                job.state = "ready" if self.options(job) or self.shop.return_trip else "finished"
        return states != [(job.state, job.index) for job in self.jobs]

    def route(self, job):
        options = list(self.options(job)) or [self.shop.sink]
        if len(options) > 1 and not self.rules["routing"]:
            job.state = "offered"
            return
        job.goal = min(options, key=lambda name: self.key("routing", job, name)) if options[1:] else options[0]
        job.state = "queued" if job.goal == job.at else "calling"

    def transport(self):
        instant = False
        while pairs := [
            (job, agv)
            for job in self.jobs
            for agv in self.agvs
            if job.state == "calling" and agv.job is None and agv.end <= self.now
        ]:
            job, agv = min(pairs, key=lambda pair: self.key("transport", pair[0], pair[0].goal, pair[1]))
            pickup = self.now + self.shop.empty_time(agv.at, job.at)
            agv.job, agv.at, agv.end, job.state = job, job.goal, pickup + self.loaded(job, job.goal), "riding"
            self.trips.append((job.number, job.index, agv.number, job.at, job.goal, self.now, pickup, agv.end))
            job.expected, instant = agv.end, instant or agv.end == self.now
        return instant

    def sequence(self, machine):
        queue, name = self.queue(machine.name), machine.name
        if machine.job or machine.end > self.now or not queue or self.resumes(name, self.now) > self.now:
            return False
        job = min(queue, key=lambda job: self.key("sequencing", job, name))
        machine.set_up = self.span(name, self.now, self.shop.changeover(name, machine.family, job.given.kind))[1]
        machine.job, machine.family, machine.end = job, job.given.kind, math.inf
        if job.at != name:
            job.state, job.goal, job.since, job.expected = "calling", name, self.now, self.now + self.loaded(job, name)
            return True
        self.work(machine)
        return machine.end == self.now

    def work(self, machine):
        job = machine.job
        start, machine.end = self.span(machine.name, max(self.now, machine.set_up), self.options(job)[machine.name])
        job.state, job.expected = "working", self.now
        self.operations.append((job.number, job.index, machine.name, start, machine.end))
