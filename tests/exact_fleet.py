"""The exact model with batteries or with traffic, in whole times. It shares no code with the product."""

from collections import Counter, defaultdict
from itertools import permutations

from exact import Model


class BatteryModel(Model):
    """An AGV may charge once before each trip. That loses nothing if there is one station with plugs."""

    def __init__(self, instance, horizon):
        self.battery = instance.to_dict()["battery"]
        self.plugs = Counter(self.battery.get("chargers") or [instance.source] * instance.agvs)
        self.shares = [agv.get("charge", 1) for agv in instance.to_dict().get("start", {}).get("agvs", [])]
        super().__init__(instance, horizon)

    def add_fleet(self):
        """Levels count in parts of a tick, so that one at a plug gives a whole number of them."""
        shop, trips, (span, parts) = self.shop, self.trips, (self.battery[key] for key in ("range", "charge_time"))
        ((charger, plugs),), full = self.plugs.items(), span * parts

        def run(a, b):
            return int(shop.runs[a, b])

        levels = [self.new_int_var(0, full, "") for _ in trips]  # after the trip
        charges = [(self.new_bool_var(""), self.time(), self.time(), self.time()) for _ in trips]
        self.add_cumulative(
            [self.new_optional_interval_var(*times, made, "") for made, *times in charges], [1] * len(trips), plugs
        )

        def coming(arc, n, at, free, level):
            (origin, station, pickup, _, _), (made, start, length, end) = trips[n], charges[n]
            direct, onward = run(at, origin) + run(origin, station), run(charger, origin) + run(origin, station)
            for row in (pickup >= free + run(at, origin), levels[n] <= level - parts * direct):
                self.add(row).only_enforce_if(arc, ~made)
            left = level - parts * run(at, charger)
            for row in (start >= free + run(at, charger), pickup >= end + run(charger, origin), left >= 0):
                self.add(row).only_enforce_if(arc, made)
            for most in (full, left + span * length):
                self.add(levels[n] <= most - parts * onward).only_enforce_if(arc, made)

        arcs, firsts = [], defaultdict(list)
        for n, (_, station, _, _, present) in enumerate(trips):
            arcs += [
                (n + 1, n + 1, ~present),
                (n + 1, 0, last := self.new_bool_var("")),
                (0, n + 1, first := self.new_bool_var("")),
            ]
            self.add(levels[n] >= parts * run(station, charger)).only_enforce_if(last)
            for agv, ((at, free), share) in enumerate(zip(shop.agvs, self.shares + [1] * len(shop.agvs), strict=False)):
                firsts[agv].append(self.new_bool_var(""))
                coming(firsts[agv][-1], n, at, free, int(share * full))
            self.add(first == sum(own[-1] for own in firsts.values()))
        for a, b in permutations(range(len(trips)), 2):
            arcs.append((a + 1, b + 1, self.new_bool_var("")))
            coming(arcs[-1][2], b, trips[a][1], trips[a][3], levels[a])
        for own in firsts.values():
            self.add_at_most_one(own)
        if trips:
            self.add_multiple_circuit(arcs)


class TrafficModel(Model):
    """Each AGV is a path through points and moments. For a speed of 1, and tracks of some length."""

    def __init__(self, instance, horizon):
        self.data = instance.to_dict()
        super().__init__(instance, horizon)

    def lasts(self, time, least, moves):
        return time >= least if moves else time == least

    def add_fleet(self):
        super().add_fleet()
        shop, clearance, moments = self.shop, self.data["traffic"].get("clearance", 1), range(self.horizon + 1)
        arcs = {(t["from"], t["to"], t["length"]) for t in self.data["tracks"]}
        arcs |= {(t["to"], t["from"], t["length"]) for t in self.data["tracks"] if t["two_way"]}
        arcs = sorted(arc for arc in arcs if arc[0] != arc[1])
        points, uses = sorted({*self.data["stations"], *(end for arc in arcs for end in arc[:2])}), defaultdict(list)
        for (home, free), carries in zip(shop.agvs, self.carries, strict=True):
            at = {point: [self.new_bool_var("") for _ in moments] for point in points}
            coming, going = defaultdict(list), defaultdict(list)
            for a, b, length in [*arcs, *((point, point, 1) for point in points)]:
                for time in range(free * (a != b), self.horizon + 1 - length):
                    going[a, time].append(drives := self.new_bool_var(""))
                    coming[b, time + length].append(drives)
                    for moment in range(time, time + length * (a != b)):
                        uses[frozenset((a, b)), moment].append(drives)
            for point in points:
                is_bay = point in self.data["stations"]
                for time in moments:
                    self.add(at[point][time] == (sum(coming[point, time]) if time else int(point == home)))
                    if time < self.horizon or not is_bay:
                        self.add(at[point][time] == sum(going[point, time]))
                    if not is_bay:
                        uses[point, time].append(held := self.new_bool_var(""))
                        self.add_max_equality(held, at[point][max(0, time - clearance + 1) : time + 1])
            for (origin, station, pickup, arrive, _), carried in zip(self.trips, carries, strict=True):
                standing = [(origin, pickup + n) for n in range(shop.load + 1)]
                standing += [(station, arrive - n) for n in range(shop.handling - shop.load + 1)]
                for point, time in standing:
                    self.add((moment := self.time()) == time).only_enforce_if(carried)
                    self.add_element(moment, at[point], there := self.new_bool_var(""))
                    self.add_implication(carried, there)
        for own in uses.values():
            self.add_at_most_one(own)
