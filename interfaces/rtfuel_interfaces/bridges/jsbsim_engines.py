"""Reads one JSBSim engine, and starves it. Emptying a tank will not do: engines share tanks."""

from typing import TYPE_CHECKING, Any

from rtfuel.units import from_unit
from rtfuel_interfaces.bridges.exchange import EngineOrders
from rtfuel_interfaces.bridges.mapping import HostMapping
from rtfuel_interfaces.bridges.outputs import AMBIENT

if TYPE_CHECKING:
    from rtfuel_interfaces.bridges.shortcut import Shortcut

_CUTOFF = "propulsion/cutoff_cmd"
_NEXT_TO_NO_AIR = 1e-6  # with none at all, JSBSim divides by zero
_ACTIVE_ENGINE = "propulsion/active_engine"


class JSBSimEngine:
    """Its controls are borrowed for one frame at a time, so a pilot finds them as they were."""

    def __init__(self, fdm: Any, mapping: HostMapping, name: str) -> None:
        entry, count = mapping.tables.engine[name], fdm.get_propulsion().get_num_engines()
        if entry.index >= count:
            valid = ", ".join(map(str, range(count)))
            problem = f"JSBSim's {fdm.get_model_name()} has no engine {entry.index}"
            raise mapping.refusal(f"engine.{name}.index: {problem} (valid: {valid})")
        self._fdm, self._name, self._index = fdm, name, entry.index
        nodes, own = fdm.get_property_manager(), f"propulsion/engine[{entry.index}]"
        if nodes.hasNode(f"{own}/volumetric-efficiency"):
            # Both, because an aircraft's own systems may set either of them in every frame.
            stops = {
                f"{own}/volumetric-efficiency": _NEXT_TO_NO_AIR,
                f"fcs/mixture-cmd-norm[{entry.index}]": 0,
            }
        elif nodes.hasNode(f"{own}/n1"):
            stops = {_CUTOFF: 1.0}
        elif entry.stop:
            stops = {}
        else:
            problem = "it is neither a turbine nor a piston engine; say what stops it, in `stop`"
            raise mapping.refusal(f"engine.{name}: {problem}")
        self._stops = [
            (find_property(fdm, mapping, path), value)
            for path, value in (stops | entry.stop).items()
        ]
        self._air = nodes.get_node(f"{own}/volumetric-efficiency")
        self._held: list[tuple[Any, float]] = []
        self._own_values: list[float] = []
        self._air_share = 1.0
        self._flow, self._used, self._running = (
            nodes.get_node(f"{own}/{leaf}")
            for leaf in ("fuel-flow-rate-pps", "fuel-used-lbs", "set-running")
        )
        self._burns_fuel = bool(stops)
        self._used_lb: float = self._used.get_double_value()
        self._is_stuck = False
        self.frames_without_fuel = 0
        """For how long it has run on nothing, which only JSBSim's fuel freeze lets it do."""
        shafts = {"n2": 100.0, "n1": 100.0, "engine-rpm": entry.rated_rpm}
        self.shaft = next(
            (
                (nodes.get_node(f"{own}/{leaf}"), rated)
                for leaf, rated in shafts.items()
                if rated and nodes.hasNode(f"{own}/{leaf}")
            ),
            None,
        )
        """The property that gives its speed, and its value at the rated speed."""
        self._starved, self._low_pressure, self._pressure = (
            nodes.get_node(f"rtfuel/engine[{entry.index}]/{leaf}", True)
            for leaf in ("starved", "low-pressure", "fuel-pressure-psi")
        )
        self._pa_per_psi, self._kg_per_lb = from_unit(1.0, "psi"), from_unit(1.0, "lb")

    def demand_lb_s(self, has_run: bool) -> float:
        """JSBSim's flow reading sticks whenever it draws no fuel, even if the engine stops."""
        if has_run:
            used_lb, self._used_lb = self._used_lb, self._used.get_double_value()
            if used_lb != self._used_lb:
                self._is_stuck, self.frames_without_fuel = False, 0
            elif self._burns_fuel and self._running.get_double_value():
                self._is_stuck = False
                self.frames_without_fuel += 1
            else:
                self._is_stuck, self.frames_without_fuel = True, 0
        flow_lb_s: float = 0.0 if self._is_stuck else self._flow.get_double_value()
        return flow_lb_s / self._air_share

    def show(self, orders: EngineOrders) -> None:
        self._starved.set_double_value(orders.starved)
        self._low_pressure.set_double_value(orders.low_pressure)
        self._pressure.set_double_value(orders.gauge_pressure_pa / self._pa_per_psi)
        self._air_share = 1.0

    def begin_shortcut(self, shortcut: "Shortcut") -> None:
        """It goes on burning, or stays stopped."""
        name = self._name
        self._tally = shortcut.tally(self._used.get_double_value, rises=not self._is_stuck)
        kg_per_lb = 0.0 if self._is_stuck else self._kg_per_lb
        shortcut.feed(f"fuel_flow_kg_s.{name}", self._flow.get_double_value, kg_per_lb)
        if self._is_stuck:
            shortcut.hold(self._running.get_double_value)
        if self.shaft:
            node, rated = self.shaft
            shortcut.feed(f"shaft_speed.{name}", node.get_double_value, 1.0 / rated)
        shortcut.show(self._low_pressure.set_double_value, {f"engines.{name}.low_pressure": 1.0})
        gauge = {f"engines.{name}.inlet_pressure_pa": 1.0, AMBIENT: -1.0}
        shortcut.show(self._pressure.set_double_value, gauge, self._pa_per_psi)

    def end_shortcut(self, shortcut: "Shortcut") -> None:
        self._used_lb = shortcut.last(self._tally)

    def hold_back(self, orders: EngineOrders) -> None:
        """Stop it, or give a piston engine only the air to burn the fuel that it gets."""
        self._air_share, self._held = 1.0, self._stops if orders.starved else []
        if self._air is not None and not orders.starved:
            self._air_share = max(orders.supplied_share, _NEXT_TO_NO_AIR)
            self._held = [(self._air, self._air.get_double_value() * self._air_share)]
        selected = self._select(self._index)
        self._own_values = [node.get_double_value() for node, _ in self._held]
        for node, value in self._held:
            node.set_double_value(value)
        self._select(selected)

    def give_back(self) -> bool:
        """Returns whether it was held back."""
        selected, has_held = self._select(self._index), False
        for (node, value), own_value in zip(self._held, self._own_values, strict=True):
            if node.get_double_value() == value:  # otherwise a script has moved it in this frame
                node.set_double_value(own_value)
                has_held = True
        self._select(selected)
        self._air_share = self._air_share if has_held else 1.0
        return has_held

    def _select(self, index: float) -> float:
        """Point the cut-off at one engine. Returns the one that it pointed at."""
        selected: float = self._fdm[_ACTIVE_ENGINE]
        self._fdm[_ACTIVE_ENGINE] = index
        return selected


def find_property(fdm: Any, mapping: HostMapping, path: str) -> Any:
    """A property of JSBSim's. Those under rtfuel/ are made as needed; others must exist."""
    node = fdm.get_property_manager().get_node(path, path.startswith("rtfuel/"))
    if node is None:
        problem = f"JSBSim's {fdm.get_model_name()} has no property {path!r}"
        raise mapping.refusal(f"{problem}; a new one's name must start with rtfuel/")
    return node
