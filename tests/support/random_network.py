"""Plausible fuel systems drawn at random, and a search of them for results that flip."""

import random
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import rtfuel
from tests.support.flight import Flight

PSI_PA = 6894.757
LEGS = 5
SETTLING_S = 40
WATCHED_FRAMES = 60
DEAD_LINE = "the pressure at an engine that gets no fuel turns on rounding"
FITTED_CONTROLS = ("selector", "proportioner", "nozzle", "air_supply", "pylon")


class RandomNetwork:
    """Tanks feed a chain of tees, with loops, in-line pumps, returns and ejectors. With `fittings`,
    the same network also gets some of the parts that engines turn or that move by themselves."""

    def __init__(self, seed, fittings=False):
        self.random = draw = random.Random(seed)
        self.flow_m3_s = 10 ** draw.uniform(-5, -3)
        self.bore_m = (4 * self.flow_m3_s / (3.14 * draw.uniform(0.3, 1.5))) ** 0.5
        self.tables = {"format": "rtfuel-aircraft", "version": 1, "nodes": {}}
        self.count = 0
        tees = [self._node(draw.uniform(-0.5, 0.8)) for _ in range(draw.randint(1, 4))]
        inlets = [self._tank(tees) for _ in range(draw.randint(1, 3))]
        for one, other in pairwise(tees):
            self._chain(one, other, ["pipe", draw.choice(["pipe", "valve", "filter"])])
        if len(tees) > 2:
            self._chain(tees[0], tees[-1], ["pipe", draw.choice(["valve", "check_valve"])])
        for tee in draw.sample(tees, min(len(tees), draw.randint(1, 2))):
            self._engine(tee, inlets)
        for end in dict.fromkeys([tees[0], tees[-1]]):
            self._add("jettison", {"from": end, "bore": self.bore_m / 3})
        if len(inlets) > 1 and draw.random() < 0.5:
            self._ejector(draw.choice(tees), inlets[0])
        if fittings:
            for fit in (
                *(self._injection, self._proportioner, self._selector, self._sustained_return),
                *(self._overflow, self._drop_tank, self._drives),
            ):
                if draw.random() < 0.5:
                    fit(draw.choice(tees))
        self.aircraft = rtfuel.Aircraft.from_dict(self.tables)

    def _name(self, kind):
        self.count += 1
        return f"{kind}_{self.count}"

    def _add(self, kind, keys):
        name = self._name(kind)
        self.tables.setdefault(kind, {})[name] = keys
        return name

    def _node(self, z_m):
        name, draw = self._name("node"), self.random.uniform
        self.tables["nodes"][name] = [draw(0, 3), draw(-2, 2), z_m]
        return name

    def _tank(self, tees):
        draw, inlet = self.random, self._name("inlet")
        outlets = [self._name("outlet") for _ in range(draw.choice([1, 1, 2, 3]))]
        self._add(
            "tank",
            {
                "capacity": self.flow_m3_s * draw.uniform(300, 5000),
                "base": [draw.uniform(0, 3), draw.uniform(-3, 3), draw.uniform(-0.3, 1.2)],
                "height": draw.uniform(0.15, 0.8),
                "outlets": outlets,
                "inlets": [inlet],
                "overflows": draw.random() < 0.8,
            },
        )
        self._chain(draw.choice(tees), inlet, ["orifice", "check_valve"])
        for outlet in outlets:
            kinds = ["pipe"] * (draw.random() < 0.3) + ["pump"] * (draw.random() < 0.6)
            kinds += ["check_valve"] * ("pump" in kinds or draw.random() < 0.5)
            self._chain(outlet, draw.choice(tees), [*kinds, "pipe"])
        return inlet

    def _engine(self, tee, inlets):
        draw = self.random
        inlet, kinds = self._node(draw.uniform(-1.2, 1.2)), ["pipe", "filter"]
        kinds += draw.choice([[], [], ["pump"], ["rotor"], ["heat_exchanger"], ["flow_limiter"]])
        kinds += ["regulator"] * (draw.random() < 0.15)
        self._chain(tee, inlet, [*kinds, "pipe"])
        full_kg_s = 800 * self.flow_m3_s
        deck = [[0, 0, 0.15 * full_kg_s], [0, 1, full_kg_s]]
        self._add("engine", {"inlet": inlet, "deck": deck, "line_volume": 4 * self.flow_m3_s})
        if draw.random() < 0.3:
            self._chain(inlet, draw.choice(inlets), ["orifice", "check_valve"])

    def _ejector(self, tee, inlet):
        sump = self._name("outlet")
        list(self.tables["tank"].values())[-1]["outlets"].append(sump)
        suction = self._name("node")
        self._chain(sump, suction, ["check_valve"])
        bores = {"nozzle_bore": self.bore_m / 8, "bore": self.bore_m / 2.5}
        self._add("ejector", {"motive": tee, "suction": suction, "to": inlet, **bores})

    def _any(self, kind):
        return self.random.choice(list(self.tables[kind]))

    def _port(self, tank, side):
        self.tables["tank"][tank][side].append(port := self._name(side[:-1]))
        return port

    def _two_feeds(self):
        """From two tanks or from one, and the nodes at which they end."""
        tanks, ends = [self._any("tank") for _ in "ab"], [self._name("node") for _ in "ab"]
        kinds = self.random.choice([["pipe"], ["pump", "check_valve", "pipe"]])
        for tank, end in zip(tanks, ends, strict=True):
            self._chain(self._port(tank, "outlets"), end, kinds)
        return tanks, ends

    def _injection(self, _):
        draw, name = self.random, self._any("engine")
        engine, outlet = self.tables["engine"][name], self._node(self.random.uniform(-0.5, 0.5))
        pump = self._keys(draw.choice(["pump", "rotor"])) | {"engine": name}
        self._add("pump", {"from": engine["inlet"], "to": outlet, **pump})
        engine["inlet"] = outlet
        drop_pa = draw.uniform(3, 15) * PSI_PA
        pressures = {"rated_drop": drop_pa, "crack_pressure": draw.choice([0, 0.2]) * drop_pa}
        self._add("nozzle", {"engine": name, "rated_flow": 850 * self.flow_m3_s, **pressures})

    def _proportioner(self, tee):
        draw = self.random.uniform
        keys = {"ratio": 2 ** draw(-1.5, 1.5), "bypass_pressure": draw(2, 10) * PSI_PA}
        self._add(
            "proportioner", {"inlets": self._two_feeds()[1], "to": tee, "bore": self.bore_m, **keys}
        )

    def _selector(self, tee):
        tanks, ends = self._two_feeds()
        ports = {"a": ends[0], "b": ends[1], "out": tee}
        ports |= {port: self._name("node") for port in ("back", "to_a", "to_b")}
        self._chain(self.tables["engine"][self._any("engine")]["inlet"], ports["back"], ["orifice"])
        for tank, port in zip(tanks, ("to_a", "to_b"), strict=True):
            self._chain(ports[port], self._port(tank, "inlets"), ["pipe"])
        positions = {side: [side, "out", "back", f"to_{side}"] for side in "ab"}
        positions |= {"both": list(ports), "off": []}
        decks = [list(ports)[:3], list(ports)[3:]]
        keys = {"ports": ports, "decks": decks, "positions": positions, "normal": "a"}
        self._add("selector", keys | {"bore": self.bore_m})

    def _sustained_return(self, tee):
        keys = self._keys("regulator") | {"holds": "inlet", "bore": self.bore_m / 3}
        self._add("regulator", {"from": tee, "to": self._port(self._any("tank"), "inlets"), **keys})

    def _overflow(self, _):
        tanks = self.tables["tank"]
        for name, below in pairwise(tanks):
            tanks[name]["overflows_into"] = below
            tanks[name]["overflows"] = tanks[below]["overflows"] = True

    def _drop_tank(self, tee):
        """Bleed air drives its fuel into a tank or straight to a tee, with or without a float."""
        draw, engine, into = self.random, self._any("engine"), self._any("tank")
        for row, bleed_pa in zip(self.tables["engine"][engine]["deck"], (2e5, 9e5), strict=True):
            row.append(bleed_pa)
        vent, capacity_m3 = self._add("vent", {}), self.flow_m3_s * draw.uniform(300, 2000)
        air_pa = draw.uniform(3, 20) * PSI_PA
        relief = draw.choice([{}, {"relief_pressure": 1.2 * air_pa}])
        self._add("air_supply", {"vent": vent, "engine": engine, "pressure": air_pa, **relief})
        keys = {"capacity": capacity_m3, "base": [1, 0, -1], "height": 0.4, "outlets": []}
        tank = self._add("tank", keys | {"inlets": [], "vent": vent})
        self._add("pylon", {"tank": tank})
        start, end = self._port(tank, "outlets"), tee
        if draw.random() < 0.7:
            start = self._float(start, self._name("node"), tank, 0.02, 0.01)
        if draw.random() < 0.7:
            self._float(end := self._name("node"), self._port(into, "inlets"), into, 0.9, 0.95)
        self._chain(start, end, ["check_valve", draw.choice(["pipe", "flow_limiter", "regulator"])])

    def _float(self, start, end, tank, open_share, closed_share):
        full_m3 = self.tables["tank"][tank]["capacity"]
        levels = {"open_at": open_share * full_m3, "closed_at": closed_share * full_m3}
        keys = {"from": start, "to": end, "tank": tank, "bore": self.bore_m}
        self._add("float_valve", keys | levels)
        return end

    def _drives(self, _):
        for pump in self.tables.get("pump", {}).values():
            speeds = {"positions": {"off": 0, "low": 0.6, "on": 1}}
            pump |= self.random.choice([{}, speeds, {"engine": self._any("engine")}])

    def _chain(self, start, end, kinds):
        for i, kind in enumerate(kinds, 1):
            to = end if i == len(kinds) else self._name("node")
            keys = {"from": start, "to": to, **self._keys(kind)}
            self._add("pump" if kind == "rotor" else kind, keys)
            start = to

    def _keys(self, kind):
        draw, flow, bore = self.random.uniform, self.flow_m3_s, self.bore_m
        head_m, crack_pa = draw(8, 35), self.random.choice([0, draw(200, 5000)])
        return {
            "pipe": {"length": draw(0.05, 4), "bore": bore, "k": draw(0, 3)},
            "valve": {"bore": bore},
            "filter": {"bore": bore, "k": draw(2, 12)},
            "orifice": {"bore": max(bore * draw(0.03, 0.1), 2e-4)},
            "check_valve": {
                "crack_pressure": crack_pa,
                "rated_drop": crack_pa + draw(500, 5000),
                "rated_flow": flow,
            },
            "pump": {"curve": [[0, head_m], [draw(1.2, 3) * flow, 0.7 * head_m]], "bore": bore},
            "rotor": {
                "displacement": draw(1.3, 2) * flow / 50,
                "rated_speed": 50,
                "relief_pressure": 8000 * head_m,
                "bore": bore,
            },
            "heat_exchanger": {
                "bore": bore,
                "k": 5,
                "source_temperature": draw(310, 370),
                "effectiveness": draw(0.1, 0.6),
                "rated_flow": 800 * flow,
            },
            "flow_limiter": {"bore": bore, "setting": draw(0.7, 1.5) * flow},
            "regulator": {"bore": bore, "setting": f"{draw(3, 15)} psig"},
        }[kind]


class Leg(NamedTuple):
    """The arrays have a row for each of its last frames, and a column for each engine."""

    pressures_pa: np.ndarray
    shares: np.ndarray
    unconverged_steps: int
    books_error: float


def fly_legs(aircraft, seed, rate_hz=30, nudge=0.0):
    """Legs at steady inputs, each with its own faults."""
    draw, flight = random.Random(seed), Flight(aircraft, rate_hz=rate_hz)
    sim, parts = flight.sim, flight.sim.describe()["components"]
    faults = [(n, f) for n, p in parts.items() for f in p["faults"] if f != "intermittent"]
    pumps = [name for name, part in parts.items() if part["kind"] == "pump"]
    fitted = {n: p["positions"] for n, p in parts.items() if p["kind"] in FITTED_CONTROLS}
    fitted |= {name: ["low"] for name in pumps if "low" in parts[name]["positions"]}
    legs = []
    for _ in range(LEGS):
        fills = {
            name: part["capacity_m3"] * draw.choice([0.0, 0.003, 1.0, draw.random(), draw.random()])
            for name, part in parts.items()
            if part["kind"] == "tank"
        }
        fuel = draw.choice(["jet-a1", "jet-a1", "avgas", "jet-b"])
        flight.reset(1.0, fuel=fuel, fuel_temperature_k=draw.uniform(250, 318), tanks_m3=fills)
        flight.inputs(
            pressure_altitude_m=(1 + draw.choice([0, draw.uniform(0, 12000)])) * (1 + nudge),
            nz=draw.choice([1.0, 1.0, 1.0, -1.0, draw.uniform(0.2, 4)]) * (1 + nudge),
            power={name: draw.random() * (1 - nudge) for name in flight.engines},
        )
        for pump in pumps:
            flight.set(pump, draw.choice(["on", "on", "off"]))
        for name, positions in fitted.items():
            if draw.random() < 0.4:
                flight.set(name, draw.choice(positions))
        for target, fault in draw.sample(faults, draw.randint(0, 3)):
            flight.fail(target, fault, draw.choice([None, 0.9, draw.random()]))
        flight.run(SETTLING_S)
        pressures_pa, shares = [], []
        for _ in range(WATCHED_FRAMES):
            sim.step()
            engines = sim.state()["engines"].values()
            pressures_pa.append([e["inlet_pressure_pa"] for e in engines])
            shares.append([e["fuel_flow_kg_s"] / e["demand_kg_s"] for e in engines])
        unconverged = sim.state()["solver"]["unconverged_steps"]
        missed = flight.books_error() if flight.start_kg else 0.0
        legs.append(Leg(np.array(pressures_pa), np.array(shares), unconverged, missed))
    return legs


def flips(series, least):
    """The most times that any column jumps by `least`, and next jumps by that much back."""
    jumps = [column[abs(column) > least] for column in np.diff(series, axis=0).T]
    return max(int((column[1:] * column[:-1] < 0).sum()) for column in jumps)


def findings(seed, rate_hz=30, fittings=False):
    """What is wrong with one network's legs."""
    aircraft = RandomNetwork(seed, fittings).aircraft
    plain, nudged = (fly_legs(aircraft, seed, rate_hz, nudge) for nudge in (0.0, 1e-9))
    for number, (leg, other) in enumerate(zip(plain, nudged, strict=True)):
        where = f"seed {seed} leg {number}"
        if leg.unconverged_steps:
            yield f"{where}: {leg.unconverged_steps} steps did not converge"
        if not leg.books_error < 1e-9:
            yield f"{where}: the books miss {leg.books_error:.1e}"
        if flips(leg.pressures_pa, PSI_PA) > 2 or flips(leg.shares, 0.1) > 2:
            yield f"{where}: flips"
        has_moved = abs(leg.pressures_pa.mean(0) - other.pressures_pa.mean(0)) > 0.1 * PSI_PA
        shares, other_shares = leg.shares.mean(0), other.shares.mean(0)
        if (has_moved & (shares > 0.01)).any() or abs(shares - other_shares).max() > 0.02:
            yield f"{where}: an engine's feed turns on rounding"
        elif has_moved.any():
            yield f"{where}: {DEAD_LINE}"
