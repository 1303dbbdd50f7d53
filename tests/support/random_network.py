"""Plausible fuel systems drawn at random, and a search of them for results that flip."""

import random
from itertools import pairwise

import numpy as np

import rtfuel
from tests.support.flight import Flight

PSI_PA = 6894.757
LEGS = 5
SETTLING_S = 40
WATCHED_FRAMES = 60


class RandomNetwork:
    """Tanks feed a chain of tees, with loops, in-line pumps, returns and ejectors."""

    def __init__(self, seed):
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


def fly_legs(aircraft, seed, rate_hz=30, nudge=0.0):
    """Legs at steady inputs, each with its own faults. Returns the flight and, for each leg, every
    node's pressure and every engine's share of its demand in its last frames."""
    draw, flight = random.Random(seed), Flight(aircraft, rate_hz=rate_hz)
    sim, parts = flight.sim, flight.sim.describe()["components"]
    faults = [(n, f) for n, p in parts.items() for f in p["faults"] if f != "intermittent"]
    pumps = [name for name, part in parts.items() if part["kind"] == "pump"]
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
        for target, fault in draw.sample(faults, draw.randint(0, 3)):
            flight.fail(target, fault, draw.choice([None, 0.9, draw.random()]))
        flight.run(SETTLING_S)
        pressures_pa, shares = [], []
        for _ in range(WATCHED_FRAMES):
            sim.step()
            engines = sim.state()["engines"].values()
            pressures_pa.append([e["inlet_pressure_pa"] for e in engines])
            shares.append([e["fuel_flow_kg_s"] / e["demand_kg_s"] for e in engines])
        assert flight.books_error() < 1e-9 or flight.start_kg == 0.0, (seed, len(legs))
        unconverged = sim.state()["solver"]["unconverged_steps"]
        legs.append((np.array(pressures_pa), np.array(shares), unconverged))
    return legs


def flips(series, least):
    """The most times that any column jumps by `least`, and next jumps by that much back."""
    jumps = [column[abs(column) > least] for column in np.diff(series, axis=0).T]
    return max(int((column[1:] * column[:-1] < 0).sum()) for column in jumps)


def findings(seed, rate_hz=30):
    """What is wrong with one network's legs."""
    aircraft = RandomNetwork(seed).aircraft
    both = zip(
        fly_legs(aircraft, seed, rate_hz), fly_legs(aircraft, seed, rate_hz, 1e-9), strict=True
    )
    for leg, ((pressures_pa, shares, unconverged), (nudged_pa, nudged_shares, _)) in enumerate(
        both
    ):
        if unconverged:
            yield f"seed {seed} leg {leg}: {unconverged} steps did not converge"
        if flips(pressures_pa, PSI_PA) > 2 or flips(shares, 0.1) > 2:
            yield f"seed {seed} leg {leg}: flips"
        moved_pa = abs(pressures_pa.mean(0) - nudged_pa.mean(0)).max()
        if moved_pa > 0.1 * PSI_PA or abs(shares.mean(0) - nudged_shares.mean(0)).max() > 0.02:
            yield f"seed {seed} leg {leg}: turns on rounding, by {moved_pa:.0f} Pa"
