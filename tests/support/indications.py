"""What a crew sees of a fault: how a flight with it differs from the same flight without."""

import fnmatch
import functools

import rtfuel

POWER_LOSS = "power loss"
LOOKS_S = (1, 2, 4, 6, 8, 12, 16, 20, 30, 45, 60, *range(90, 1801, 30))
_NOTICED_SHARE = 0.02  # of a gauge's scale
_FELT_SHARE = 0.1  # of an engine's demand


class Cockpit:
    """A cruise at 3,000 m and 80% power, with full tanks unless the setting says otherwise."""

    def __init__(self, aircraft):
        self.sim, self._twin = (rtfuel.Simulation(aircraft, rate_hz=30) for _ in range(2))
        described = self.sim.describe()
        self.parts, self._dials, self.lamps = (
            described[k] for k in ("components", "gauges", "lamps")
        )
        self._engines = [n for n, p in self.parts.items() if p["kind"] == "engine" and not p["apu"]]
        self.faults = [(name, fault) for name, p in self.parts.items() for fault in p["faults"]]
        self._healthy = functools.cache(lambda setting: [[], None])

    def unseen(self, patterns, target, fault, setting):
        def missing(seen):
            return [pattern for pattern in patterns if not fnmatch.filter(seen, pattern)]

        return missing(self.signs(target, fault, setting, is_enough=lambda s: not missing(s)))

    def signs(self, target, fault, setting=(), until_s=LOOKS_S[-1], is_enough=None):
        """The lamps and gauges that differ, each with the time at which it first did."""
        self._begin(self.sim, setting, (target, fault))
        seen = {}
        for look, time_s in enumerate(t for t in LOOKS_S if t <= until_s):
            healthy = self._healthy_view(setting, look)
            for name, (value, least) in self._view(self.sim, time_s).items():
                if abs(value - healthy[name][0]) > least:
                    seen.setdefault(name, time_s)
            if is_enough and is_enough(seen):
                break
        return seen

    def _healthy_view(self, setting, look):
        views, snapshot = flown = self._healthy(setting)
        if look == len(views):
            self._twin.restore(snapshot) if views else self._begin(self._twin, setting, None)
            views.append(self._view(self._twin, LOOKS_S[look]))
            flown[1] = self._twin.snapshot()
        return views[look]

    def _begin(self, sim, setting, fault):
        """A tank's share is there from the start. Switches and inputs change after the fault."""
        tanks = {
            n: self.parts[n] for n, _ in setting if self.parts.get(n, {}).get("kind") == "tank"
        }
        sim.reset(
            inputs={"pressure_altitude_m": 3000, "power": dict.fromkeys(self._engines, 0.8)},
            start=dict(setting).get("start"),
            tanks_m3={n: float(v) * tanks[n]["capacity_m3"] for n, v in setting if n in tanks},
        )
        if fault:
            sim.fail(*fault)
        for name, value in (pair for pair in setting if pair[0] not in (*tanks, "start")):
            key, _, part = name.partition(".")
            if name in self.parts and self.parts[name]["positions"]:
                sim.set(name, value)
            else:
                sim.set_inputs(**{key: {part: float(value)} if part else float(value)})

    def _view(self, sim, time_s):
        sim.advance(max(time_s - sim.time_s, 0.0))
        view = {name: (sim.read(lamp["signal"]), 0.5) for name, lamp in self.lamps.items()}
        for name, dial in self._dials.items():
            view[name] = sim.read(dial["signal"]), _NOTICED_SHARE * (dial["high"] - dial["low"])
        fed = (
            sim.read(f"engines.{e}.fuel_flow_kg_s") / (sim.read(f"engines.{e}.demand_kg_s") or 1.0)
            for e in self._engines
        )
        return view | {POWER_LOSS: (sum(fed), _FELT_SHARE)}
