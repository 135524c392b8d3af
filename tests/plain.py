"""Plain Python that shares no code with the product: the step and its rules, and brute force."""

from fractions import Fraction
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


def exact(number):
    return Fraction(number).limit_denominator(10**6)


def travel(shop, origin, destination):
    return exact(shop.distance(origin, destination)) / exact(shop.speed)


def stops(shop, job):
    return [(machine, exact(time)) for machine, time in job.operations] + [(shop.sink, None)] * shop.return_trip


def dispatch(shop, pairs):
    """The trips that a sequence of pairs makes, as (job, AGV, pick-up, arrival), and the makespan."""
    routes = [stops(shop, job) for job in shop.jobs]
    place, ready = [shop.source] * len(routes), [exact(job.release) for job in shop.jobs]
    at, free, released = [shop.source] * shop.agvs, [0] * shop.agvs, {}

    def move(job, agv):
        route, m = routes[job], SimpleNamespace(job=job, agv=agv, free=free[agv], ready=ready[job])
        m.station = route[0][0]
        m.count = next((n for n, (station, _) in enumerate(route) if station != m.station), len(route))
        m.work, m.work_left = sum(t or 0 for _, t in route[: m.count]), sum(t or Fraction() for _, t in route)
        path = [place[job], *(station for station, _ in route)]
        m.time_left = m.work_left + sum(travel(shop, a, b) for a, b in zip(path, path[1:], strict=False))  # noqa: RUF007
        m.empty = travel(shop, at[agv], place[job])
        m.pickup = max(m.free + m.empty, m.ready)
        m.arrive = m.pickup + travel(shop, place[job], m.station)
        m.release = m.ready if route[0][1] is None else released.get(m.station, 0)
        m.start = max(m.arrive, m.release)
        return m

    trips = []
    for pair in pairs:
        job_rule, agv_rule = pair.split("+")
        offers = [
            min((move(j, a) for a in range(shop.agvs)), key=AGV_KEYS[agv_rule]) for j in range(len(routes)) if routes[j]
        ]
        m = min(offers, key=JOB_KEYS[job_rule])
        trips.append((m.job, m.agv, float(m.pickup), float(m.arrive)))
        at[m.agv], free[m.agv], place[m.job] = m.station, m.arrive, m.station
        ready[m.job] = released[m.station] = m.start + m.work
        del routes[m.job][: m.count]
    assert not any(routes)
    return trips, float(max(ready))


def optimum(shop):
    """Tries every order of the trips and operations, with every AGV for each trip."""
    chains = []
    for job in shop.jobs:
        place, chain = shop.source, []
        for station, time in stops(shop, job):
            chain += [("trip", place, station)] * (station != place) + [("work", station, time)] * (time is not None)
            place = station
        chains.append(chain)
    runs = {(a, b): shop.distance(a, b) / shop.speed for a in shop.stations for b in shop.stations}
    start = (tuple((0, job.release) for job in shop.jobs), ((shop.source, 0),) * shop.agvs, (0,) * len(shop.stations))
    states = {start}
    for _ in range(sum(map(len, chains))):
        following = set()
        for jobs, agvs, machines in states:
            for j, (done, ready) in enumerate(jobs):
                for kind, first, second in chains[j][done : done + 1]:
                    options = []
                    if kind == "work":
                        m = shop.stations.index(first)
                        end = max(ready, machines[m]) + float(second)
                        options.append((end, agvs, (*machines[:m], end, *machines[m + 1 :])))
                    for a, (at, free) in enumerate(agvs if kind == "trip" else ()):
                        end = max(ready, free + runs[at, first]) + runs[first, second]
                        options.append((end, tuple(sorted((*agvs[:a], (second, end), *agvs[a + 1 :]))), machines))
                    following |= {((*jobs[:j], (done + 1, end), *jobs[j + 1 :]), *rest) for end, *rest in options}
        states = following
    return min(max(ready for _, ready in jobs) for jobs, _, _ in states)
