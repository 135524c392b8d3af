"""Plain Python that shares no code with the product: the step and its rules, and brute force."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import inf
from types import SimpleNamespace

AGV_KEYS = {
    "EFR": lambda m: (m.free, m.pickup, m.agv),
    "EPR": lambda m: (m.pickup, m.empty, m.agv),
    "SER": lambda m: (m.empty, m.pickup, m.agv),
    "LWR": lambda m: (m.pickup - m.free, m.pickup, m.agv),
}
JOB_KEYS = {
    "JAT": lambda m: (m.arrive, m.start, m.job),
    "JEO": lambda m: (m.start, m.arrive, m.job),
    "MER": lambda m: (m.release, m.start, m.job),
    "JFO": lambda m: (m.ready, m.start, m.job),
    "SPT": lambda m: (m.work, m.start, m.job),
    "MWR": lambda m: (-m.work_left, m.start, m.job),
    "EPU": lambda m: (m.pickup, m.start, m.job),
    "LAW": lambda m: (m.pickup - m.free, m.start, m.job),
    "PWR": lambda m: (m.pickup - m.work_left / 4, m.start, m.job),
    "SWR": lambda m: (m.start - m.work_left / 2, m.pickup, m.job),
    "WWR": lambda m: (m.pickup - m.free - m.time_left / 32, m.start, m.job),
}
MACHINE_KEYS = {
    "EET": lambda m: (m.end, m.loaded, m.option),
    "NEM": lambda m: (m.loaded, m.end, m.option),
    "SMT": lambda m: (m.work, m.end, m.option),
}


def exact(number):
    return Fraction(number).limit_denominator(10**6)


class Shop:
    """From the instance's JSON alone, with times as fractions or as another kind of ``number``."""

    def __init__(self, instance, number=exact):
        data = instance.to_dict()
        start, self.number, self.jobs = data.get("start", {}), number, data["jobs"]
        self.runs = {
            (a, b): number(instance.distance(a, b)) / number(data["speed"])
            for a, b in product(data["stations"], repeat=2)
        }
        self.handling = number(data.get("load_time", 0)) + number(data.get("unload_time", 0))
        self.load, self.buffers, self.pauses = number(data.get("load_time", 0)), data.get("buffers", {}), {}
        for pause in data.get("pauses", []):
            self.pauses.setdefault(pause["machine"], []).append(
                [number(pause.get(key, 0)) for key in ("from", "to", "every")]
            )
        self.waits = [
            [number(step.get("wait", 0)) for step in job["operations"]] + [0] * data["return_trip"] for job in self.jobs
        ]
        self.links = [
            [[other["name"] for other in self.jobs].index(name) for name in job.get("after", [])] for job in self.jobs
        ]
        self.changeovers = data.get("changeovers", [])
        self.routes = [
            [[(o["machine"], number(o["duration"])) for o in step.get("options", [step])] for step in job["operations"]]
            + [[(data["sink"], None)]] * data["return_trip"]
            for job in self.jobs
        ]
        self.families = [job.get("family", job["name"]) for job in self.jobs]
        self.places = [(job.get("at", data["source"]), number(job.get("release", 0))) for job in self.jobs]
        agvs = [*start.get("agvs", []), *[{}] * data["agvs"]][: data["agvs"]]
        self.agvs = [(agv.get("at", data["source"]), number(agv.get("free", 0))) for agv in agvs]
        machines = {name: start.get("machines", {}).get(name, {}) for name in data["stations"]}
        self.machines = {name: (number(given.get("free", 0)), given.get("family")) for name, given in machines.items()}
        self.resources, self.first_setups = data.get("resources", {}), {n: m.get("setup") for n, m in machines.items()}

    def uses(self, job, index):
        return self.jobs[job]["operations"][index].get("uses", {})

    def setup(self, job, index, machine):
        step = self.jobs[job]["operations"][index]
        own = [option for option in step.get("options", []) if option["machine"] == machine and "setup" in option]
        return (own[0] if own else step).get("setup", {})

    def loaded(self, origin, station):
        return self.runs[origin, station] + self.handling if origin != station else 0

    def is_paused(self, machine, time):
        return any(
            time >= start and ((time - start) % every if every else time - start) < end - start
            for start, end, every in self.pauses.get(machine, ())
        )

    def span(self, machine, time, work, tick):
        """Tick by tick."""
        if not work or machine not in self.pauses:
            return time, time + work
        while self.is_paused(machine, time):
            time += tick
        start = time
        while work > 0:
            time, work = time + tick, work - tick * (not self.is_paused(machine, time))
        return start, time

    def dues(self):
        dues = [job.get("due", inf) for job in self.jobs]
        if min(dues) < inf:
            return dues
        jobs = zip(self.places, self.routes, self.waits, strict=True)
        return [
            float(ready + 3 * (sum(self.least([at], route)) + sum(waits)) / 2) for (at, ready), route, waits in jobs
        ]

    def changeover(self, machine, before, after):
        for entry in self.changeovers if before not in (None, after) else ():
            if (entry.get("machine", machine), entry.get("from", before), entry.get("to", after)) == (
                machine,
                before,
                after,
            ):
                return self.number(entry["time"])
        return 0

    def least(self, places, route):
        """The work and the travel of a route, with each step's shortest option and shortest trip."""
        work = travel = 0
        for step in route:
            work += min(time or 0 for _, time in step)
            travel += min(self.loaded(place, station) for place in places for station, _ in step)
            places = [station for station, _ in step]
        return Fraction(work), travel


class Episode:
    """A ``tick`` is a time of which all are multiples; only pauses need it."""

    def __init__(self, instance, tick=None):
        self.shop, self.tick = Shop(instance), tick
        self.departures = {machine: [] for machine in self.shop.machines}

    def move(self, job, option, agv):
        shop = self.shop
        route, waits, (place, ready), agvs = shop.routes[job], shop.waits[job], shop.places[job], shop.agvs
        ready = max([ready, *(shop.places[link][1] for link in shop.links[job])])
        m = SimpleNamespace(job=job, option=option, agv=agv, free=agvs[agv][1], ready=ready, count=1)
        m.station, time = route[0][option]
        while (
            m.count < len(route)
            and [station for station, _ in route[m.count]] == [m.station]
            and not waits[m.count - 1]
        ):
            time, m.count = time + route[m.count][0][1], m.count + 1
        m.work, m.loaded, m.empty = time or 0, shop.loaded(place, m.station), shop.runs[agvs[agv][0], place]
        work, travel = shop.least([station for station, _ in route[m.count - 1]], route[m.count :])
        m.work_left, m.time_left = m.work + work, m.loaded + m.work + work + travel + sum(waits[m.count - 1 :])
        if place == m.station:
            m.agv, m.free, m.empty = -1, ready, 0
        m.pickup = max(m.free + m.empty, ready)
        if m.agv >= 0 and m.station in shop.buffers:
            spare = shop.buffers[m.station] - sum(at == m.station for at in self.positions())
            for leaves in sorted(self.departures[m.station], reverse=True)[spare : spare + 1]:
                m.pickup = max(m.pickup, leaves - shop.load - shop.runs[place, m.station])
        m.arrive, (free, family) = m.pickup + m.loaded, shop.machines[m.station]
        changeover = shop.changeover(m.station, family, shop.families[job])
        m.release = ready if time is None else shop.span(m.station, free, changeover, self.tick)[1]
        m.start, m.end = shop.span(m.station, max(m.arrive, m.release), m.work, self.tick)
        return m

    def make(self, m):
        shop, finish = self.shop, m.end + self.shop.waits[m.job][m.count - 1]
        if m.agv >= 0:
            shop.agvs[m.agv] = m.station, m.arrive
            self.departures[shop.places[m.job][0]].append(m.pickup + shop.load)
        shop.places[m.job], shop.machines[m.station] = (m.station, finish), (m.end, shop.families[m.job])
        del shop.routes[m.job][: m.count], shop.waits[m.job][: m.count]
        self.departures[m.station] += [finish] * (not shop.routes[m.job])

    def positions(self):
        return [place if route else None for (place, _), route in zip(self.shop.places, self.shop.routes, strict=True)]

    def open_moves(self):
        """The jobs and options after which some sequence of moves finishes all jobs."""
        shop = self.shop

        def following(state):
            for job, (place, done) in enumerate(state):
                free = all(state[link][0] is None for link in shop.links[job]) and place is not None
                for option, (station, _) in enumerate(shop.routes[job][done] if free else ()):
                    if station == place or sum(at == station for at, _ in state) <= shop.buffers.get(station, inf):
                        moved = (station, done + 1) if done + 1 < len(shop.routes[job]) else (None, 0)
                        yield job, option, (*state[:job], moved, *state[job + 1 :])

        @cache
        def is_safe(state):
            return all(place is None for place, _ in state) or any(is_safe(later) for _, _, later in following(state))

        first = tuple((place, 0) for place in self.positions())
        return [(job, option) for job, option, later in following(first) if not shop.buffers or is_safe(later)]


def dispatch(instance, actions, tick=None):
    """The moves that a sequence of pairs or triples makes, as (job, AGV, pick-up, arrival, end), and the makespan."""
    episode, moves = Episode(instance, tick), []
    for action in actions:
        job_rule, agv_rule, machine_rule, *_ = [*action.split("+"), "EET"]
        offers = {}
        for job, option in episode.open_moves():
            with_agvs = (episode.move(job, option, agv) for agv in range(instance.agvs))
            offers.setdefault(job, []).append(min(with_agvs, key=AGV_KEYS[agv_rule]))
        m = min((min(options, key=MACHINE_KEYS[machine_rule]) for options in offers.values()), key=JOB_KEYS[job_rule])
        moves.append((m.job, m.agv, float(m.pickup), float(m.arrive), float(m.end)))
        episode.make(m)
    assert not any(episode.shop.routes)
    return moves, float(max(ready for _, ready in episode.shop.places))


def completions(instance):
    """When the jobs end, in every order of the trips and operations, with every option and every AGV."""
    shop = Shop(instance, float)
    names = list(shop.machines)

    def changed(entries, place, entry):
        return (*entries[:place], entry, *entries[place + 1 :])

    def following(jobs, agvs, machines):
        for j, (done, place, ready, delivered) in enumerate(jobs):
            for station, time in [option for step in shop.routes[j][done : done + 1] for option in step]:
                if station == place:
                    free, family = machines[names.index(station)]
                    end = max(ready, free + shop.changeover(station, family, shop.families[j])) + time
                    machine = end, shop.families[j] if shop.changeovers else None
                    yield (
                        changed(jobs, j, (done + 1, place, end, False)),
                        agvs,
                        changed(machines, names.index(station), machine),
                    )
                for a, (at, free) in enumerate(agvs if station != place and not delivered else ()):
                    end = max(ready, free + shop.runs[at, place]) + shop.loaded(place, station)
                    job = done + (time is None), station, end, True
                    yield changed(jobs, j, job), tuple(sorted(changed(agvs, a, (station, end)))), machines

    states = {(tuple((0, *place, False) for place in shop.places), tuple(shop.agvs), tuple(shop.machines.values()))}
    found = set()
    while states:
        states = {later for state in states for later in following(*state)}
        for jobs, _, _ in states:
            if all(job[0] == len(route) for job, route in zip(jobs, shop.routes, strict=True)):
                found.add(tuple(job[2] for job in jobs))
    return found


def optimum(instance):
    return min(map(max, completions(instance)))


def optima(instance):
    """By objective: its least value, and the least makespan that goes with that."""
    shop, found = Shop(instance), completions(instance)
    releases, weights = ([job.get(key, usual) for job in shop.jobs] for key, usual in (("release", 0), ("weight", 1)))
    dues = shop.dues()
    costs = {
        "makespan": max,
        "tardiness": lambda ends: sum(w * max(0, end - due) for w, end, due in zip(weights, ends, dues, strict=True)),
        "flow_time": lambda ends: sum(ends) - sum(releases),
    }
    return {name: min((cost(ends), max(ends)) for ends in found) for name, cost in costs.items()}
