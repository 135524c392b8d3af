"""Plain Python that shares no code with the product: the step and its rules, and brute force."""

from fractions import Fraction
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
    "EET": lambda m: (m.start + m.work, m.loaded, m.option),
    "NEM": lambda m: (m.loaded, m.start + m.work, m.option),
    "SMT": lambda m: (m.work, m.start + m.work, m.option),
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

    def loaded(self, origin, station):
        return self.runs[origin, station] + self.handling if origin != station else 0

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


def dispatch(instance, actions):
    """The moves that a sequence of pairs or triples makes, as (job, AGV, pick-up, arrival, end), and the makespan."""
    shop = Shop(instance)
    routes, jobs, agvs, machines = shop.routes, shop.places, shop.agvs, shop.machines

    def move(job, option, agv):
        route, (place, ready) = routes[job], jobs[job]
        m = SimpleNamespace(job=job, option=option, agv=agv, free=agvs[agv][1], ready=ready, count=1)
        m.station, time = route[0][option]
        while m.count < len(route) and [station for station, _ in route[m.count]] == [m.station]:
            time, m.count = time + route[m.count][0][1], m.count + 1
        m.work, m.loaded, m.empty = time or 0, shop.loaded(place, m.station), shop.runs[agvs[agv][0], place]
        work, travel = shop.least([station for station, _ in route[m.count - 1]], route[m.count :])
        m.work_left, m.time_left = m.work + work, m.loaded + m.work + work + travel
        if place == m.station:
            m.agv, m.free, m.empty = -1, ready, 0
        m.pickup = max(m.free + m.empty, ready)
        m.arrive, (free, family) = m.pickup + m.loaded, machines[m.station]
        m.release = ready if time is None else free + shop.changeover(m.station, family, shop.families[job])
        m.start = max(m.arrive, m.release)
        return m

    moves = []
    for action in actions:
        job_rule, agv_rule, machine_rule, *_ = [*action.split("+"), "EET"]
        offers = [
            [min((move(j, o, a) for a in range(len(agvs))), key=AGV_KEYS[agv_rule]) for o in range(len(route[0]))]
            for j, route in enumerate(routes)
            if route
        ]
        m = min((min(options, key=MACHINE_KEYS[machine_rule]) for options in offers), key=JOB_KEYS[job_rule])
        moves.append((m.job, m.agv, float(m.pickup), float(m.arrive), float(m.start + m.work)))
        if m.agv >= 0:
            agvs[m.agv] = m.station, m.arrive
        jobs[m.job], machines[m.station] = (m.station, m.start + m.work), (m.start + m.work, shop.families[m.job])
        del routes[m.job][: m.count]
    assert not any(routes)
    return moves, float(max(ready for _, ready in jobs))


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
    dues = [job.get("due", inf) for job in shop.jobs]
    if min(dues) == inf:
        dues = [
            float(ready + 3 * sum(shop.least([at], route)) / 2)
            for (at, ready), route in zip(shop.places, shop.routes, strict=True)
        ]
    costs = {
        "makespan": max,
        "tardiness": lambda ends: sum(w * max(0, end - due) for w, end, due in zip(weights, ends, dues, strict=True)),
        "flow_time": lambda ends: sum(ends) - sum(releases),
    }
    return {name: min((cost(ends), max(ends)) for ends in found) for name, cost in costs.items()}
