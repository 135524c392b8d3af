"""An exact model of a tiny shop with limits, in whole times. It shares no code with the product."""

from itertools import permutations, product

from ortools.sat.python import cp_model

import plain


def optimum(instance, objective, horizon, kind=None, seconds=None):
    """The least value of the ``objective`` among schedules that end by the ``horizon``; ``None`` if there is none.

    Also if the proof takes more than so many ``seconds``.
    """
    model = (kind or Model)(instance, int(horizon))
    shop = model.shop
    if objective == "makespan":
        model.minimize(model.greatest(model.finishes))
    else:
        dues = shop.dues() if objective == "tardiness" else [ready for _, ready in shop.places]
        weights = [job.get("weight", 1) if objective == "tardiness" else 1 for job in shop.jobs]
        late = [
            (w, model.greatest([0, 2 * end - int(2 * due)]))
            for w, end, due in zip(weights, model.finishes, dues, strict=True)
            if due < plain.inf
        ]
        model.minimize(sum(int(2 * w) * each for w, each in late))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds or 600
    status = solver.solve(model)
    assert seconds or status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return solver.objective_value / (1 if objective == "makespan" else 4) if status == cp_model.OPTIMAL else None


class Model(cp_model.CpModel):
    def __init__(self, instance, horizon):
        super().__init__()
        self.shop, self.horizon = plain.Shop(instance, int), horizon
        self.operations, self.stays, self.trips = {name: [] for name in self.shop.machines}, {}, []
        self.holds = {name: [] for name in self.shop.resources}
        self.finishes = [self.time() for _ in self.shop.jobs]
        for job in range(len(self.shop.jobs)):
            self.add_job(job)
        for machine, operations in self.operations.items():
            self.add_machine(machine, operations)
        for machine, buffer in self.shop.buffers.items():
            self.add_cumulative(own := self.stays.get(machine, []), [1] * len(own), buffer + 1)
        for name, holds in self.holds.items():
            intervals, amounts = zip(*holds, strict=True) if holds else ((), ())
            self.add_cumulative(intervals, amounts, round(6 * self.shop.resources[name]))
        self.add_fleet()

    def time(self):
        return self.new_int_var(0, self.horizon, "")

    def lasts(self, time, least, moves):
        return time == least

    def greatest(self, values):
        self.add_max_equality(found := self.new_int_var(0, 4 * self.horizon + 99, ""), values)
        return found

    def both(self, first, second):
        self.add_multiplication_equality(found := self.new_bool_var(""), [first, second])
        return found

    def clock(self, machine, time):
        """The unpaused time so far."""
        if not self.shop.pauses.get(machine):
            return time
        worked = [0]
        for moment in range(self.horizon):
            worked.append(worked[-1] + (not self.shop.is_paused(machine, moment)))
        self.add_element(time, worked, found := self.time())
        return found

    def stay(self, station, since, until, present):
        if station in self.shop.buffers:
            self.stays.setdefault(station, []).append(
                self.new_optional_interval_var(since, self.time(), until, present, "")
            )

    def hold(self, uses, start, end, present):
        """Amounts count in sixths."""
        for name, amount in uses.items():
            interval = self.new_optional_interval_var(start, self.time(), end, present, "")
            self.holds[name].append((interval, round(6 * amount)))

    def add_job(self, job):
        shop = self.shop
        (place, release), always = shop.places[job], self.new_constant(1)
        ready = self.greatest([release, *(self.finishes[link] for link in shop.links[job])])
        there, since = {place: always}, 0
        for index, (step, wait) in enumerate(zip(shop.routes[job], shop.waits[job], strict=True)):
            uses = {station: self.new_bool_var("") for station, _ in step}
            self.add_exactly_one(uses.values())
            pickup, arrive, leave, enter, start, end = (self.time() for _ in range(6))
            self.add(pickup >= ready)
            for (origin, was), (station, used) in product(there.items(), uses.items()):
                way, moves = self.both(was, used), origin != station
                self.add(self.lasts(arrive - pickup, int(shop.loaded(origin, station)), moves)).only_enforce_if(way)
                self.add(leave == pickup + shop.load * moves).only_enforce_if(way)
                self.add(enter == arrive - (shop.handling - shop.load) * moves).only_enforce_if(way)
                self.trips += [(origin, station, pickup, arrive, way)] * moves
            for origin, was in there.items():
                self.stay(origin, since, leave, was)
            self.add(start >= arrive)
            self.add(end >= start)
            for station, work in step:
                if work is not None:
                    times = self.clock(station, start), self.clock(station, end)
                    self.add(times[1] == times[0] + work).only_enforce_if(uses[station])
                    self.operations[station].append(((job, index), start, end, *times, uses[station]))
                    self.hold(shop.uses(job, index) if work else {}, start, end, uses[station])
            there, since, ready = uses, enter, end + wait
        self.add(self.finishes[job] == ready)
        for station, was in there.items():
            self.stay(station, since, self.finishes[job], was)

    def sequence(self, present, first, follows):
        """One chain through the items that are present. The two functions give the rows that an arc needs."""
        arcs = [(0, 0, self.new_bool_var(""))]
        for n, there in enumerate(present):
            arcs += [(n + 1, n + 1, ~there), (n + 1, 0, self.new_bool_var("")), (0, n + 1, self.new_bool_var(""))]
            for row in first(n):
                self.add(row).only_enforce_if(arcs[-1][2])
        for a, b in permutations(range(len(present)), 2):
            arcs.append((a + 1, b + 1, self.new_bool_var("")))
            for row in follows(a, b):
                self.add(row).only_enforce_if(arcs[-1][2])
        self.add_circuit(arcs)

    def add_machine(self, machine, operations):
        shop, (free, family) = self.shop, self.shop.machines[machine]
        opening = sum(not shop.is_paused(machine, moment) for moment in range(free))

        # Where a set-up holds resources, its changeover has times of its own.
        setups = [shop.setup(*key, machine) for key, *_ in operations]
        spans = [setup.get("uses") and (self.time(), self.time(), self.new_bool_var("")) for setup in setups]
        clocks = [span and [self.clock(machine, time) for time in span[:2]] for span in spans]
        for setup, span in zip(setups, spans, strict=True):
            self.hold(setup.get("uses", {}), *span or [None] * 3)

        def change(n, free, worked_until, family, name):
            (job, _), start, _, worked, _, _ = operations[n]
            is_made = bool(setups[n]) and setups[n]["name"] != name
            time = shop.changeover(machine, family, shop.families[job]) + is_made * setups[n].get("time", 0)
            rows = [start >= free, worked >= worked_until + time]
            if spans[n] and is_made and time:
                (begin, end, is_held), (begun, ended) = spans[n], clocks[n]
                rows += [is_held == 1, begin >= free, end <= start, ended == begun + time]
            return rows

        def first(n):
            return change(n, free, opening, family, shop.first_setups.get(machine))

        def follows(a, b):
            (before, _), _, end, _, worked_until, _ = operations[a]
            return change(b, end, worked_until, shop.families[before], setups[a].get("name"))

        self.sequence([operation[-1] for operation in operations], first, follows)

    def add_fleet(self):
        shop, trips = self.shop, self.trips
        self.carries = carries = [[self.new_bool_var("") for _ in trips] for _ in shop.agvs]
        for n, trip in enumerate(trips):
            self.add(sum(own[n] for own in carries) == trip[-1])
        for (at, free), own in zip(shop.agvs, carries, strict=True):
            self.sequence(
                own,
                lambda n, at=at, free=free: [trips[n][2] >= free + int(shop.runs[at, trips[n][0]])],
                lambda a, b: [trips[b][2] >= trips[a][3] + int(shop.runs[trips[a][1], trips[b][0]])],
            )
