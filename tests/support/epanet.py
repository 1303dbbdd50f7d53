"""An aircraft as an EPANET 2.3 network: level flight, normal switches, every port covered.

Heads are metres of fuel. Accumulators and ejectors are left out.
"""

import math
import sys
from itertools import pairwise

import pytest

from rtfuel.description.aircraft import system_of
from rtfuel.laws.friction import orifice_k
from rtfuel.toolkit.component import nodes_of
from rtfuel.toolkit.geometry import node_positions

try:
    from epanet import toolkit as en
except ImportError:
    if sys.platform != "win32":
        raise
    en = None

NO_WHEEL = "owa-epanet has no wheel for Windows"
GRAVITY = 9.80665
_NO_LENGTH_M = 1e-6
_DEPTH_M = 1000  # of every junction: so low that it never warns


class Epanet:
    """The network of a simulation as it is now. With `draining`, the tanks' levels can move."""

    def __init__(self, sim, folder, draining=False, accuracy=1e-5):
        if en is None:
            pytest.skip(NO_WHEEL)
        state = sim.state()
        self.system = system_of(sim.aircraft, sim.describe()["variant"])
        self.density = state["fuel"]["density_kg_m3"]
        self.ambient_pa = state["inputs"]["static_pressure_pa"]
        self.heights = {name: at[2] for name, at in node_positions(self.system).items()}
        self._draining = draining
        self._ids = {}
        self._sections = {}
        self._add_tanks(state, draining)
        self._add_parts()
        for name, engine in self.system.engine.items():
            flow_l_s = state["engines"][name]["demand_kg_s"] / self.density * 1e3
            self._line("DEMANDS", self._node(engine.inlet), flow_l_s)
        viscosity = float(sim._plant.state.fuel.viscosity_m2_s)
        for option in ("UNITS LPS", "HEADLOSS D-W", f"VISCOSITY {viscosity}", "TRIALS 200"):
            self._line("OPTIONS", option)

        order = [
            "JUNCTIONS",
            "RESERVOIRS",
            "TANKS",
            "PIPES",
            "PUMPS",
            "VALVES",
            "DEMANDS",
            "CURVES",
            "OPTIONS",
        ]
        text = "".join(f"[{name}]\n{''.join(self._sections.get(name, ()))}" for name in order)
        (folder / "network.inp").write_text(text + "[END]\n")
        self.project = en.createproject()
        en.open(self.project, str(folder / "network.inp"), str(folder / "network.rpt"), "")
        en.setoption(self.project, en.ACCURACY, accuracy)
        self.link_count = en.getcount(self.project, en.LINKCOUNT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        en.close(self.project)
        en.deleteproject(self.project)

    def run(self, duration_s=0, step_s=1):
        """Solves each period in turn, and yields its time."""
        for key in (en.REPORTSTEP, en.PATTERNSTEP, en.HYDSTEP):
            en.settimeparam(self.project, key, step_s)
        en.settimeparam(self.project, en.DURATION, duration_s)
        self.start()
        while True:
            yield en.runH(self.project)
            if en.nextH(self.project) == 0:
                return

    def start(self):
        en.openH(self.project)
        en.initH(self.project, en.NOSAVE)

    @property
    def converged(self):
        error = en.getstatistic(self.project, en.RELATIVEERROR)
        return error <= en.getoption(self.project, en.ACCURACY)

    def flow_m3_s(self, link):
        index = en.getlinkindex(self.project, self._ids["link", link])
        return en.getlinkvalue(self.project, index, en.FLOW) * 1e-3

    def pressure_pa(self, node):
        head_m = self._node_value(self._node(node), en.HEAD) - self.heights[node]
        return self.ambient_pa + self.density * GRAVITY * head_m

    def volume_m3(self, tank):
        return self._node_value(self._ids["tank", tank], en.TANKVOLUME)

    def _node_value(self, node_id, key):
        return en.getnodevalue(self.project, en.getnodeindex(self.project, node_id), key)

    def _line(self, section, *cells):
        self._sections.setdefault(section, []).append(" ".join(map(str, cells)) + "\n")

    def _id(self, *key):
        return self._ids.setdefault(key, f"i{len(self._ids)}")

    def _node(self, name):
        if ("node", name) not in self._ids:
            self._line("JUNCTIONS", self._id("node", name), -_DEPTH_M)
        return self._ids["node", name]

    def _add_tanks(self, state, draining):
        for name, tank in self.system.tank.items():
            volume, levels = state["tanks"][name]["volume_m3"], tank.levels
            (v0, h0), (v1, h1) = next(
                pair for pair in pairwise(levels) if volume <= pair[1][0] + 1e-9
            )
            level = h0 + (h1 - h0) * (volume - v0) / (v1 - v0)
            tank_id = self._id("tank", name)
            if draining:
                top = levels[-1][1]
                self._line("TANKS", tank_id, tank.base[2], min(level, top), 0, top, 1, 0, tank_id)
                for volume, height in levels:
                    self._line("CURVES", tank_id, height, volume)
            else:
                self._line("RESERVOIRS", tank_id, tank.base[2] + level)
            self._ids.update({("node", port): tank_id for port in nodes_of(tank)})

    def _pipe(
        self, name, start, end, bore, k=0.0, length=_NO_LENGTH_M, roughness=1e-6, status="OPEN"
    ):
        ends = (self._node(start), self._node(end))
        sizes = (length, bore * 1e3, max(roughness, 1e-12) * 1e3)
        self._line("PIPES", self._id("link", name), *ends, *sizes, k, status)

    def _add_parts(self):
        for name, part in self.system.components.items():
            ends = nodes_of(part)
            match part.kind:
                case "pipe":
                    self._add_tubes(name, part)
                case "fitting" | "filter" | "valve" | "float_valve":
                    status = getattr(part, "normal", "open").upper()
                    self._pipe(name, *ends, part.bore, part.k, status=status)
                case "orifice":
                    ratio = part.bore / (part.pipe_bore or math.inf)
                    self._pipe(name, *ends, part.bore, orifice_k(part.discharge_coefficient, ratio))
                case "check_valve" | "relief_valve":
                    self._add_check_valve(name, part)
                case "regulator" | "flow_limiter":
                    self._add_control_valve(name, part)
                case "pump" if part.normal == "off":
                    self._pipe(name, *ends, part.bore, part.stopped_k)
                case "pump":
                    self._add_pump(name, part)
                case "selector":
                    for port, node in part.ports.items():
                        status = "OPEN" if port in part.positions[part.normal] else "CLOSED"
                        leg = (node, f"{name}:", part.bore, part.k / 2)
                        self._pipe(f"{name}.{port}", *leg, status=status)

    def _add_tubes(self, name, pipe):
        stops = [pipe.from_node, *(f"{name}:{i}" for i in range(1, len(pipe.tubes))), pipe.to_node]
        narrowest = min(pipe.tubes, key=lambda tube: tube[1])
        for i, tube in enumerate(pipe.tubes):
            k = pipe.k if i == pipe.tubes.index(narrowest) else 0.0
            link = f"{name}:{i}" if i else name
            self._pipe(link, stops[i], stops[i + 1], tube[1], k, tube[0], tube[2])

    def _add_check_valve(self, name, valve):
        """EPANET's check valve has no crack pressure: a valve in series adds it."""
        bore, start = 0.02, valve.from_node
        speed = valve.rated_flow / (math.pi * bore**2 / 4)
        k = (valve.rated_drop - valve.crack_pressure) / (self.density * speed**2 / 2)
        if valve.crack_pressure:
            start, crack_m = f"{name}:", valve.crack_pressure / (self.density * GRAVITY)
            valve_id = self._id("link", start)
            if self._draining:  # EPANET cycles on a general valve that opens slowly
                setting = ("PBV", crack_m)
            else:
                setting = ("GPV", valve_id)
                for flow_l_s, head_m in ((0, 0), (1e-5, crack_m), (1e3, crack_m + 1)):
                    self._line("CURVES", valve_id, flow_l_s, head_m)
            ends = (self._node(valve.from_node), self._node(start))
            self._line("VALVES", valve_id, *ends, bore * 1e3, *setting, 0)
        self._pipe(name, start, valve.to_node, bore, k, status="CV")

    def _add_control_valve(self, name, valve):
        if valve.kind == "flow_limiter":
            setting = ("FCV", valve.setting * 1e3)
        else:
            held = valve.to_node if valve.holds == "outlet" else valve.from_node
            gauge_pa = valve.setting.absolute_pa(self.ambient_pa) - self.ambient_pa
            head_m = gauge_pa / (self.density * GRAVITY) + self.heights[held] + _DEPTH_M
            setting = ("PRV" if valve.holds == "outlet" else "PSV", head_m)
        ends = map(self._node, nodes_of(valve))
        self._line("VALVES", self._id("link", name), *ends, valve.bore * 1e3, *setting, valve.k)

    def _add_pump(self, name, pump):
        points = list(pump.curve)
        if len(points) == 2:  # EPANET fits H0 − aQⁿ to three points; these make n = 2
            (_, shut_off), (flow, head) = points
            points.insert(1, (flow / 2, shut_off - (shut_off - head) / 4))
        elif len(points) == 3:  # a fourth makes it join them with straight lines
            points.insert(1, tuple((a + b) / 2 for a, b in zip(*points[:2], strict=True)))
        pump_id = self._id("link", name)
        self._line("PUMPS", pump_id, *map(self._node, nodes_of(pump)), "HEAD", pump_id)
        for flow, head in points:
            self._line("CURVES", pump_id, flow * 1e3, head * pump.head_scale)
