"""The adapter for JSBSim, which runs in this process, in lockstep with the fuel model."""

from typing import TYPE_CHECKING, Any, Self

from rtfuel.errors import InputError
from rtfuel.files.text import PathLike
from rtfuel.units import from_unit
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.exchange import Orders, Reading
from rtfuel_interfaces.bridges.jsbsim_engines import JSBSimEngine, find_property
from rtfuel_interfaces.bridges.jsbsim_tanks import JSBSimTanks
from rtfuel_interfaces.bridges.mapping import read_mapping
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation

_FROZEN_AFTER_FRAMES = 2  # an engine that JSBSim starves also runs one frame on nothing
_FLIGHT = [
    *("atmosphere/P-psf", "accelerations/Nx", "accelerations/Ny", "accelerations/Nz"),
    *("atmosphere/T-R", "velocities/vt-fps", "position/h-agl-ft"),
]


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
        self._kg_per_lb, self._pa_per_psf = from_unit(1.0, "lb"), from_unit(1.0, "psf")
        self._m_per_ft, self._k_per_rankine = from_unit(1.0, "ft"), 5.0 / 9.0
        self._orders: Orders | None = None
        self._is_holding = self._fuel_frozen = False
        try:
            if not self._coupling.is_lockstep:
                problem = "JSBSim sets the pace: start the server with --lockstep"
                raise InputError(problem, "wrong_mode")
            self._find_properties()
            self._exchange(0.0)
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
        ordered = self._orders.engines.items() if self._orders else ()
        starved = [self._engines[index] for index, engine in ordered if engine.starved]
        for engine in starved:
            engine.cut_off()
        try:
            goes_on = bool(fdm.run())
        finally:
            for engine in reversed(starved):
                engine.give_back()
        # A hold leaves the clock where it was, and a reset sets it back.
        self._exchange(fdm.get_delta_t() if fdm.get_sim_time() > began_s else 0.0)
        return goes_on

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
        self._flight = [fdm.get_property_manager().get_node(path) for path in _FLIGHT]
        self._shafts = {i: engine.shaft for i, engine in self._engines.items() if engine.shaft}
        self._sources = {name: find_property(fdm, mapping, name) for name in mapping.tables.sources}
        self._outputs = {
            output.destination: find_property(fdm, mapping, output.destination)
            for output in mapping.tables.output
        }

    def _exchange(self, dt_s: float) -> None:
        self._orders = orders = self._coupling.exchange([self._reading(dt_s)], dt_s)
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

    def _reading(self, dt_s: float) -> Reading:
        kg_per_lb, m_per_ft, has_run = self._kg_per_lb, self._m_per_ft, dt_s > 0.0
        psf, nx, ny, nz, rankine, ft_s, ft = [node.get_double_value() for node in self._flight]
        demands_kg_s = {i: e.demand_lb_s(has_run) * kg_per_lb for i, e in self._engines.items()}
        tanks_kg, changes_kg, poured_kg = self._tanks.read(dt_s)
        # JSBSim's fuel freeze cannot be read, and shows only while an engine runs.
        if any(demands_kg_s.values()) or any(e.frames_without_fuel for e in self._engines.values()):
            self._fuel_frozen = any(
                engine.frames_without_fuel > _FROZEN_AFTER_FRAMES
                for engine in self._engines.values()
            )
        return Reading(
            psf * self._pa_per_psf,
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
            rankine * self._k_per_rankine,
            ft_s * m_per_ft,
            ft * m_per_ft,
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
        self._orders = None
        self._tanks.hand_back()
        self._hold(False)
