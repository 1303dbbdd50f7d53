"""The adapter for JSBSim, which runs in this process, in lockstep with the fuel model."""

from typing import TYPE_CHECKING, Any, Self

from rtfuel.errors import InputError
from rtfuel.files.text import PathLike
from rtfuel.units import from_unit
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.exchange import Orders, Outcome, Reading
from rtfuel_interfaces.bridges.jsbsim_engines import JSBSimEngine, find_property
from rtfuel_interfaces.bridges.jsbsim_tanks import JSBSimTanks
from rtfuel_interfaces.bridges.mapping import read_mapping
from rtfuel_interfaces.bridges.notices import PART_POWER
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation
    from rtfuel_interfaces.bridges.shortcut import Shortcut

_FROZEN_AFTER_FRAMES = 2  # an engine that JSBSim starves also runs one frame on nothing
_FRAMES_BEFORE_A_SHORTCUT = 2
_MOST_FRAMES_BEFORE_A_SHORTCUT = 256
_WORTHWHILE_SHORTCUT_S = 0.2
_FLIGHT = {
    "static_pressure_pa": ("atmosphere/P-psf", "psf"),
    "nx": ("accelerations/Nx", None),
    "ny": ("accelerations/Ny", None),
    "nz": ("accelerations/Nz", None),
    "outside_temperature_k": ("atmosphere/T-R", "degR"),
    "true_airspeed_m_s": ("velocities/vt-fps", "ft/s"),
    "height_above_ground_m": ("position/h-agl-ft", "ft"),
}


class JSBSimBridge:
    """Puts an rtfuel model in place of a JSBSim aircraft's fuel system.

    `fdm` is a `jsbsim.FGFDMExec` with its aircraft or script loaded. `model` is a `Simulation`, or
    a `Client` of a lockstep server. Call `run` where you would call `fdm.run`. `mapping` is a
    mapping file. The model takes JSBSim's load at the start, unless `keep_load` is set.
    """

    def __init__(
        self,
        fdm: Any,
        model: "Client | Simulation",
        mapping: PathLike | None = None,
        *,
        keep_load: bool = False,
    ) -> None:
        chosen = None if mapping is None else read_mapping(mapping, "jsbsim")
        self._coupling = Coupling(model, "jsbsim", chosen, keep_load=keep_load)
        self._fdm = fdm
        self._kg_per_lb = from_unit(1.0, "lb")
        self._shortcut: Shortcut | None = None
        self._frames_to_wait = self._patience = _FRAMES_BEFORE_A_SHORTCUT
        self._orders: Orders | None = None
        self._is_holding = self._fuel_frozen = False
        try:
            if not self._coupling.is_lockstep:
                problem = "JSBSim sets the pace: start the server with --lockstep"
                raise InputError(problem, "wrong_mode")
            self._find_properties()
            self._exchange(0.0)
            if not isinstance(model, Client):
                from rtfuel_interfaces.bridges.shortcut import prepare

                prepare(model)
        except BaseException:
            self._coupling.close()
            raise

    @property
    def state(self) -> Message:
        """The fuel model's state after the last frame that it ran."""
        return self._coupling.state

    @property
    def coupled(self) -> bool:
        """False while the server is silent, and JSBSim flies on its own fuel system."""
        return self._orders is not None

    def run(self) -> bool:
        """One frame of JSBSim and of the fuel model. Like `fdm.run`, false when a script ends."""
        fdm, began_s = self._fdm, self._fdm.get_sim_time()
        goes_on = fdm.run() if self._shortcut else self._run_on_our_fuel()
        # A hold leaves the clock where it was, and a reset sets it back.
        dt_s = fdm.get_delta_t() if fdm.get_sim_time() > began_s else 0.0
        if self._shortcut is None:
            self._exchange(dt_s)
        elif (outcome := self._shortcut.run(dt_s)) is not Outcome.DONE:
            self._end_shortcut(self._shortcut)
            self._exchange(dt_s, outcome is Outcome.STEPPED)
        return bool(goes_on)

    def close(self) -> None:
        """Hand the fuel system back to JSBSim, with the fuel that is aboard."""
        self._coupling.close()
        self._hand_back()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _find_properties(self) -> None:
        fdm, mapping = self._fdm, self._coupling.mapping
        count = fdm.get_propulsion().get_num_engines()
        if count == 0:
            raise InputError("JSBSim has no engines: load an aircraft or a script before coupling")
        self._engines = {
            engine.index: JSBSimEngine(fdm, mapping, name)
            for name, engine in mapping.tables.engine.items()
        }
        if count > len(self._engines):
            self._coupling.say("the mapping leaves out some engines, which burn no fuel")
        self._tanks = JSBSimTanks(fdm)
        self._flight = [
            (fdm.get_property_manager().get_node(path), from_unit(1.0, unit) if unit else 1.0)
            for path, unit in _FLIGHT.values()
        ]
        self._shafts = {i: engine.shaft for i, engine in self._engines.items() if engine.shaft}
        self._sources = {name: find_property(fdm, mapping, name) for name in mapping.tables.sources}
        self._outputs = {
            output.destination: find_property(fdm, mapping, output.destination)
            for output in mapping.tables.output
        }

    def _run_on_our_fuel(self) -> bool:
        ordered = self._orders.engines.items() if self._orders else ()
        short = [(self._engines[index], orders) for index, orders in ordered if orders.is_short]
        for engine, orders in short:
            engine.hold_back(orders)
        try:
            return bool(self._fdm.run())
        finally:
            for engine, orders in reversed(short):
                if not engine.give_back() and not orders.starved:
                    self._coupling.say(PART_POWER)

    def _exchange(self, dt_s: float, has_stepped: bool = False) -> None:
        coupling, reading = self._coupling, self._reading(dt_s)
        self._orders = orders = (
            coupling.orders_after_shortcut(reading)
            if has_stepped
            else coupling.exchange([reading], dt_s)
        )
        if orders is None:
            self._hand_back()
            return
        self._tanks.write(orders.tanks_kg, orders.unshown_offset_m)
        for index, engine in orders.engines.items():
            self._engines[index].show(engine)
        for destination, value in orders.outputs.items():
            self._outputs[destination].set_double_value(value)
        if orders.paused or self._is_holding:
            self._hold(orders.paused)
        self._frames_to_wait -= 1
        if self._frames_to_wait <= 0 and dt_s > 0.0 and self._is_plain_flight(reading, orders):
            self._begin_shortcut(reading)

    def _is_plain_flight(self, reading: Reading, orders: Orders) -> bool:
        return not (
            orders.paused
            or reading.fuel_frozen
            or reading.poured_kg
            or any(engine.is_short for engine in orders.engines.values())
            or any(engine.frames_without_fuel for engine in self._engines.values())
        )

    def _begin_shortcut(self, reading: Reading) -> None:
        self._frames_to_wait = _MOST_FRAMES_BEFORE_A_SHORTCUT
        shortcut = self._coupling.shortcut(
            reading,
            {name: node.get_double_value for name, node in self._sources.items()},
            {name: node.set_double_value for name, node in self._outputs.items()},
        )
        if shortcut is None:
            return
        for name, (node, factor) in zip(_FLIGHT, self._flight, strict=True):
            shortcut.feed(name, node.get_double_value, factor)
        shortcut.feed("time_scale", float, 0.0, 1.0)
        for engine in self._engines.values():
            engine.begin_shortcut(shortcut)
        self._tanks.begin_shortcut(shortcut, self._coupling.tank_sums(reading))
        shortcut.finish()
        self._shortcut, self._shortcut_began_s = shortcut, self._fdm.get_sim_time()

    def _end_shortcut(self, shortcut: "Shortcut") -> None:
        """One that was too short to pay for its laying out is tried again later each time."""
        for engine in self._engines.values():
            engine.end_shortcut(shortcut)
        self._coupling.end_shortcut(self._tanks.end_shortcut(shortcut))
        has_paid = self._fdm.get_sim_time() - self._shortcut_began_s > _WORTHWHILE_SHORTCUT_S
        longer = min(2 * self._patience, _MOST_FRAMES_BEFORE_A_SHORTCUT)
        self._frames_to_wait = self._patience = _FRAMES_BEFORE_A_SHORTCUT if has_paid else longer
        self._shortcut = None

    def _reading(self, dt_s: float) -> Reading:
        kg_per_lb, has_run = self._kg_per_lb, dt_s > 0.0
        pressure_pa, nx, ny, nz, temperature_k, airspeed_m_s, height_m = [
            node.get_double_value() * factor for node, factor in self._flight
        ]
        demands_kg_s = {i: e.demand_lb_s(has_run) * kg_per_lb for i, e in self._engines.items()}
        tanks_kg, changes_kg, poured_kg = self._tanks.read(dt_s)
        # JSBSim's fuel freeze cannot be read, and shows only while an engine runs.
        if any(demands_kg_s.values()) or any(e.frames_without_fuel for e in self._engines.values()):
            self._fuel_frozen = any(
                engine.frames_without_fuel > _FROZEN_AFTER_FRAMES
                for engine in self._engines.values()
            )
        return Reading(
            pressure_pa,
            (nx, ny, nz),
            1.0,
            demands_kg_s,
            tanks_kg,
            self._tanks.capacities_kg,
            self._tanks.reserves_kg,
            {name: node.get_double_value() for name, node in self._sources.items()},
            self._fuel_frozen,
            changes_kg,
            poured_kg,
            temperature_k,
            airspeed_m_s,
            height_m,
            {i: node.get_double_value() / rated for i, (node, rated) in self._shafts.items()},
        )

    def _hold(self, paused: bool) -> None:
        """A hold that is not ours outlasts the freeze."""
        if paused and not self._fdm.holding():
            self._fdm.hold()
            self._is_holding = True
        elif self._is_holding and not paused:
            self._fdm.resume()
            self._is_holding = False

    def _hand_back(self) -> None:
        if self._shortcut:
            self._end_shortcut(self._shortcut)
        self._orders = None
        self._tanks.hand_back()
        self._hold(False)
