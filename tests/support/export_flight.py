"""A random flight of `Simulation`, with the script that makes `export_host.c` fly it too."""

import math
import random
import struct
from pathlib import Path

import numpy as np

import rtfuel

HOST = Path(__file__).with_name("export_host.c")
FROM_NOW, FROM_RESET, FROM_SIGNAL, FROM_POSITION = range(4)
# Where most flying is done. Any other input is drawn from its whole range.
USUAL = {"nx": (-1, 1), "ny": (-1, 1), "nz": (-2, 3), "pressure_altitude_m": (-300, 13000)}
USUAL |= {"fuel_flow_kg_s": (0, 0.5), "bleed_pressure_pa": (0, 6e5)}


def word(value):
    if isinstance(value, str):
        return value
    return struct.pack(">d", math.nan if value is None else value).hex()


def flat(inputs):
    """By the names of an export's variables."""
    names = {}
    for key, value in inputs.items():
        is_map = isinstance(value, dict)
        names |= {f"{key}.{part}": x for part, x in value.items()} if is_map else {key: value}
    return names


class ExportFlight:
    def __init__(self, aircraft, seed, **options):
        self.sim, self.random = rtfuel.Simulation(aircraft, **options), random.Random(seed)
        self.about = self.sim.describe()
        self.parts = parts = self.about["components"]
        self.tanks = {name: p["capacity_m3"] for name, p in parts.items() if p["kind"] == "tank"}
        self.positions = [(name, to) for name, p in parts.items() for to in p["positions"]]
        self.faults = [(name, fault) for name, p in parts.items() for fault in p["faults"]]
        self.names = list(self.values())
        self.lines = [f"watch {name}" for name in self.names]
        self.expected = []
        self.snapshot = None
        self._show()

    def values(self):
        state = self.sim.state()
        active = {(f["target"], f["fault"]): f["severity"] for f in state["faults"]}
        return {
            **{name: self.sim.read(name) for name in self.about["signals"]},
            **{f"cg_m.{axis}": value for axis, value in zip("xyz", state["cg_m"], strict=True)},
            **{
                f"solver.{key}": state["solver"][key] for key in ("iterations", "unconverged_steps")
            },
            "frame": state["frame"],
            **{f"faults.{t}.{fault}": active.get((t, fault), 0.0) for t, fault in self.faults},
            **{
                f"positions.{name}": self.parts[name]["positions"].index(position)
                for name, position in state["positions"].items()
            },
        }

    def tour(self):
        """Leaves nothing to chance: each fault of each kind, and each start, position and input."""
        self._set({"power": dict.fromkeys(self.about["inputs"]["power"]["keys"], 0.8)})
        targets = {}
        for target, fault in self.random.sample(self.faults, len(self.faults)):
            targets[self.parts[target]["kind"], fault] = target
        for (_, fault), target in targets.items():
            self._fail((target, fault))
            self._advance(0.25)
            self._repair()
        for start in self.about["starts"]:
            self._both(self.sim.reset(start=start), "reset", 1, "start", start)
            self._advance(0.25)
        for position in self.positions:
            self._switch(position)
            self._advance(0.1)
        for key in self.about["inputs"]:
            self._set(self._inputs([key]))
            self._advance(0.1)
        return self

    def fly(self, legs, longest_leg_s=6.0):
        actions = [self._move] * 6 + [self._switch, self._fail, self._arm] * 2
        actions += [self._level, self._clear, self._repair, self._load, self._freeze, self._save]
        for leg in range(legs):
            self._reset() if leg % 50 == 0 else self.random.choice(actions)()
            if self.random.random() < 0.2:
                self._both(self.sim.step(), "step")
            else:
                self._advance(longest_leg_s * self.random.random() ** 3)
        return self

    def write(self, folder):
        path = folder / "script.txt"
        path.write_text("\n".join(self.lines) + "\n", encoding="utf-8")
        return path

    def read(self, path):
        return np.fromfile(path).reshape(len(self.expected), len(self.names))

    def differences(self, path):
        """The first values that differ in any bit."""
        found, expected = self.read(path), np.array(self.expected, float)
        places = np.argwhere(found.view(np.int64) != expected.view(np.int64))[:5]
        return [(row, self.names[i], found[row, i], expected[row, i]) for row, i in places]

    def _both(self, _done_in_python, *words):
        self.lines.append(" ".join(map(word, words)))
        self._show()

    def _show(self):
        self.lines.append("show")
        self.expected.append(list(self.values().values()))

    def _settings(self, settings):
        names = flat(settings)
        return len(names), *(item for pair in names.items() for item in pair)

    def _advance(self, dt_s):
        self._both(self.sim.advance(dt_s), "advance", dt_s)

    def _inputs(self, keys=()):
        inputs = {}
        for key in keys or self.random.sample(list(self.about["inputs"]), 2):
            about = self.about["inputs"][key]
            low, high = USUAL.get(key, (about["low"], about["high"]))
            if "keys" in about and not about["keys"]:
                continue
            part = self.random.choice(about["keys"]) if "keys" in about else None
            is_released = about["can_release"] and self.random.random() < 0.5
            value = None if is_released else self.random.uniform(low, high)
            inputs[key] = value if part is None else {part: value}
        return inputs

    def _contents(self):
        share = self.random.choice
        return {
            name: capacity * share([0.0, 1.0, self.random.random(), self.random.random() ** 6])
            for name, capacity in self.tanks.items()
        }

    def _reset(self):
        options = {"seed": self.random.getrandbits(50), "tanks_m3": self._contents()}
        if start := self.random.choice([None, *self.about["starts"]]):
            options["start"] = start
        inputs = self._inputs() | {"positions": dict(self.random.sample(self.positions, 1))}
        done = self.sim.reset(**options, inputs=inputs)
        self._both(done, "reset", *self._settings(options | inputs))

    def _set(self, inputs):
        self._both(self.sim.set_inputs(**inputs), "set", *self._settings(inputs))

    def _move(self):
        self._set(self._inputs())

    def _level(self):
        self._set({"nx": 0.0, "ny": 0.0, "nz": self.random.choice([1.0, 1.0, -1.0, 0.0])})

    def _switch(self, position=None):
        self._set({"positions": dict([position or self.random.choice(self.positions)])})

    def _fail(self, which=None):
        (target, fault), severity = which or self.random.choice(self.faults), self._severity()
        done = self.sim.fail(target, fault, severity)
        self._both(done, "set", 1, f"faults.{target}.{fault}", severity)

    def _severity(self):
        return self.random.choice([1.0, self.random.random()])

    def _arm(self):
        (target, fault), severity = self.random.choice(self.faults), self._severity()
        control, position = self.random.choice(self.positions)
        signal = self.random.choice(["inputs.nz", self.random.choice(self.about["signals"])])
        trigger, watched, when = self.random.choice(
            [
                (FROM_NOW, "-", {"after_s": 0.5, "ramp_s": 5.0}),
                (FROM_NOW, "-", {"after_s": 0.1, "within_s": 3.0}),
                (FROM_RESET, "-", {"at_s": self.sim.time_s + 1.0}),
                (FROM_SIGNAL, signal, {"signal": signal, "below": 0.5}),
                (FROM_SIGNAL, signal, {"signal": signal, "above": 0.5, "after_s": 0.3}),
                (FROM_POSITION, f"positions.{control}", {"target": control, "position": position}),
            ]
        )
        self._both(
            self.sim.fail(target, fault, severity, when),
            *("arm", f"faults.{target}.{fault}", severity, trigger, watched, position),
            *(when.get("above", -math.inf), when.get("below", math.inf)),
            when.get("at_s", when.get("after_s", 0.0)),
            *(when.get("within_s", 0.0), when.get("ramp_s", 0.0)),
        )

    def _clear(self):
        state = self.sim.state()
        present = [(f["target"], f["fault"]) for f in state["faults"] + state["armed_faults"]]
        target, fault = self.random.choice(present or self.faults)
        self._both(self.sim.clear(target, fault), "clear", f"faults.{target}.{fault}")

    def _repair(self):
        self._both(self.sim.clear(), "repair")

    def _load(self):
        volumes_m3 = self._contents()
        masses_kg = {name: 500.0 * volume_m3 for name, volume_m3 in volumes_m3.items()}
        loads = {"tanks_m3": volumes_m3, "tanks_kg": masses_kg, "total_kg": sum(masses_kg.values())}
        load = dict([self.random.choice(list(loads.items()))])
        self._both(self.sim.load(**load), "set", *self._settings(load))

    def _freeze(self):
        what = self.random.choice(["all", "fuel"])
        self._both(self.sim.freeze(what), "set", 1, f"freeze.{what}", 1)
        self._advance(0.3)
        self._both(self.sim.freeze(what, False), "set", 1, f"freeze.{what}", 0)

    def _save(self):
        if self.snapshot is None:
            self.snapshot = self.sim.snapshot()
            self._both(None, "save")
        else:
            self._both(self.sim.restore(self.snapshot), "restore")
            self.snapshot = None
