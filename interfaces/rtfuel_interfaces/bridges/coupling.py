"""The part of a bridge that is the same for every host."""

import math
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rtfuel.errors import InputError, RtfuelError
from rtfuel_interfaces.bridges.cockpit import Cockpit
from rtfuel_interfaces.bridges.exchange import EngineOrders, Orders, Reading
from rtfuel_interfaces.bridges.host_changes import STEP_KG, HostChanges
from rtfuel_interfaces.bridges.inputs import Inputs
from rtfuel_interfaces.bridges.link import LocalLink, link_to
from rtfuel_interfaces.bridges.mapping import HostMapping, HostName, names_of_kind
from rtfuel_interfaces.bridges.mapping_checks import check_mapping, default_mapping
from rtfuel_interfaces.bridges.notices import Notices, log
from rtfuel_interfaces.bridges.outputs import (
    AMBIENT,
    output_reader,
    output_signal,
    output_unit,
    stands_in_memory,
)
from rtfuel_interfaces.bridges.panel import with_panel
from rtfuel_interfaces.bridges.quantities import Quantities, dropped_tanks
from rtfuel_interfaces.client import Client, NoReplyError
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation
    from rtfuel_interfaces.bridges.shortcut import Getter, Setter, Shortcut

_PROBE_PAUSE_S = 0.1
_COMPARE_EVERY_S = 0.5
_SHORTCUT_SHARE = 5e-4  # of the fuel aboard, which a store may gain or lose on one short cut
_FULL_SUPPLY = 0.99
_ENGINE_SIGNALS = ("starved", "low_pressure", "inlet_pressure_pa")


class Coupling:
    """Runs the model on a host's readings, and returns the host's orders.

    The model owns the quantity. It takes the host's load at the start, and whenever the host's
    menu changes it. `lag_s` bounds how far the host's clock and ours may be apart.
    """

    def __init__(
        self,
        model: "Client | Simulation",
        host: HostName,
        mapping: HostMapping | None = None,
        *,
        keep_load: bool = False,
        lag_s: float = 0.0,
    ) -> None:
        self._link = link = link_to(model)
        mapping = mapping or default_mapping(host, link.description)
        check_mapping(mapping, link.description)
        self.mapping = with_panel(mapping, link.description)
        self.say = Notices()
        self._bind(())
        link.claim(host)
        self._cockpit = Cockpit(self.mapping.tables, model, self.say)
        self._changes = HostChanges(lag_s, self.say)
        self._keeps_load = keep_load or link.origin == "resume"
        if self._keeps_load and not keep_load:
            log.warning("the server has resumed a recording; the host takes its fuel")
        self._values: Sequence[float] = ()
        self._shown_kg: Mapping[int, float] = {}
        self._is_following = False
        self._compared_s = 0.0
        self._probe: threading.Thread | None = None
        self._closed = threading.Event()

    @property
    def is_lockstep(self) -> bool:
        return self._link.is_lockstep

    @property
    def state(self) -> Message:
        return self._link.state

    def exchange(self, readings: Sequence[Reading], dt_s: float) -> Orders | None:
        """One frame, of `dt_s` in the host's time. None while the server is silent.

        The last reading drives the frame. Earlier ones may hold the only sight of a load.
        """
        try:
            if self._probe is not None:
                if self._probe.is_alive():
                    return None
                self._probe = None
                log.warning("the server answers again; coupled")
            try:
                return self._exchange(readings, dt_s)
            except InputError:
                if not self._follow_epoch():  # in another mode, or with another aircraft
                    raise
                return self._exchange(readings[-1:], dt_s)
        except NoReplyError:
            log.warning("the server is silent; the host has its own fuel system back")
            self._is_following = False
            self._probe = threading.Thread(target=self._await_server, daemon=True)
            self._probe.start()
            return None

    def shortcut(
        self, reading: Reading, sources: Mapping[str, "Getter"], outputs: Mapping[str, "Setter"]
    ) -> "Shortcut | None":
        """The mapping's part of a short cut, for the adapter to complete. None if none can hold."""
        link, tables = self._link, self.mapping.tables
        if not isinstance(link, LocalLink) or not all(map(stands_in_memory, tables.output)):
            return None
        from rtfuel_interfaces.bridges.shortcut import Shortcut

        shortcut = Shortcut(link, self._inputs.sent, self._inputs.awaited)
        for name, (source, factor, offset) in self._inputs.mapped.items():
            shortcut.feed(name, sources[source], factor, offset)
        for source in tables.control_sources:
            shortcut.hold(sources[source], reading.sources[source])
        for output in tables.output:
            factor, offset, is_gauge = output_unit(output)
            weights = {AMBIENT: -1.0} if is_gauge else {}
            weights[output_signal(output)] = weights.get(output_signal(output), 0.0) + 1.0
            shortcut.show(outputs[output.destination], weights, factor, offset)
        masses_kg = {link.signals[at]: self._values[at] for at in self._masses.values()}
        leeway_kg = max(STEP_KG, _SHORTCUT_SHARE * sum(masses_kg.values()))
        for signal, mass_kg in masses_kg.items():
            shortcut.watch(signal, mass_kg - leeway_kg, mass_kg + leeway_kg)
        for at in (self._frozen, *(starved for _, starved, _, _ in self._engines)):
            shortcut.watch(link.signals[at], 0.0, 0.0)
        for at in self._nozzles.values():
            shortcut.watch(link.signals[at], _FULL_SUPPLY, 1.0)
        return shortcut

    def tank_sums(self, reading: Reading) -> Iterator[tuple[int, dict[str, float], float]]:
        """Each host tank, with the weights of the signals that it shows, and the most it holds."""
        for index, masses, share, most_kg in self._fitted_quantities(reading).shares():
            yield index, {self._link.signals[at]: share for at in masses}, most_kg

    def end_shortcut(self, shown_kg: Mapping[int, float]) -> None:
        self._shown_kg = shown_kg

    def orders_after_shortcut(self, reading: Reading) -> Orders:
        """For a frame that the model has made already."""
        assert isinstance(self._link, LocalLink)
        self._values = self._link.values()
        return self._orders(self._fitted_quantities(reading), reading)

    def await_host(self) -> None:
        """Stop a real-time server's clock. It also keeps the server from taking another host."""
        self._is_following = False
        if self._probe is not None:
            return
        try:
            if self.is_lockstep:
                self._link.model.state()
            else:
                self._link.model.set_inputs(time_scale=0.0)
        except NoReplyError:
            self.say("the server did not take the pause")

    def close(self) -> None:
        if not self._closed.is_set():
            self._closed.set()
            self._link.leave(is_answering=self._probe is None)

    def _bind(self, sent_before: Iterable[str]) -> None:
        """Fit the mapping to the aircraft that the model has."""
        link, tables = self._link, self.mapping.tables
        link.signals = []
        at = link.index_of
        self._frozen, self._ambient = at("frozen.all"), at(AMBIENT)
        self._engines = [
            (engine.index, *(at(f"engines.{name}.{field}") for field in _ENGINE_SIGNALS))
            for name, engine in tables.engine.items()
        ]
        parts = link.description["components"]
        self._nozzles = {
            tables.engine[parts[name]["engine"]].index: at(f"nozzles.{name}.supplied_share")
            for name in names_of_kind(link.description, "nozzle")
            if parts[name]["engine"] in tables.engine
        }
        self._masses = {
            name: at(f"{kind}s.{name}.mass_kg")
            for kind in ("tank", "accumulator")
            for name in names_of_kind(link.description, kind)
        }
        self._outputs = {
            output.destination: output_reader(output, link) for output in tables.output
        }
        self._inputs = Inputs(tables, link.description, self.say, sent_before)
        self._weighed_kg = [math.inf] * len(self._masses)
        self._lateral_m = 0.0
        self._quantities: Quantities | None = None

    def _exchange(self, readings: Sequence[Reading], dt_s: float) -> Orders:
        newest = readings[-1]
        if not self._is_following:
            self._follow_epoch()
        quantities = self._fitted_quantities(newest)
        if self._is_following:
            self._follow_tanks(quantities, readings, dt_s)
        else:
            self._take_over(quantities, newest)
        for reading in readings:
            self._cockpit.follow(reading)
        while (values := self._frame(newest, dt_s)) is None:
            self._follow_epoch()
            quantities, dt_s = self._fitted_quantities(newest), 0.0
            self._cockpit.follow(newest)
        self._values, self._keeps_load = values, False
        if time.monotonic() - self._compared_s > _COMPARE_EVERY_S:
            self._compared_s = time.monotonic()
            self._cockpit.compare(self.state)
        return self._orders(quantities, newest)

    def _frame(self, reading: Reading, dt_s: float) -> Sequence[float] | None:
        inputs, moved = self._inputs.values(reading), self._cockpit.moved
        values = self._link.frame(self._inputs.names, inputs, moved, dt_s)
        moved.clear()
        return values

    def _fitted_quantities(self, reading: Reading) -> Quantities:
        if self._quantities is None or self._quantities.capacities_kg != reading.capacities_kg:
            self._quantities = Quantities(
                self.mapping, self._link.description, reading.capacities_kg, self._masses, self.say
            )
            if self._quantities.host_tanks != self._shown_kg.keys():
                self._is_following = False
        return self._quantities

    def _take_over(self, quantities: Quantities, reading: Reading) -> None:
        """At the start, or after a silence, when the tanks that the host has changed count."""
        shown_kg, held_kg = self._shown_kg, reading.tanks_kg
        changed = {
            index
            for index in quantities.host_tanks
            if index not in shown_kg or abs(held_kg[index] - shown_kg[index]) > STEP_KG
        }
        if changed and not self._keeps_load:
            state = self._link.model.state()
            hidden = shown_kg.keys() == quantities.host_tanks
            self._load(quantities.after_load_m3(held_kg, changed, state, keeps_hidden=hidden))
        self._is_following = True

    def _follow_tanks(
        self, quantities: Quantities, readings: Sequence[Reading], dt_s: float
    ) -> None:
        for reading in readings:
            if loaded := self._changes.loaded(reading, quantities.host_tanks, dt_s):
                self._shown_kg = {**self._shown_kg, **{i: reading.tanks_kg[i] for i in loaded}}
                state = self._link.model.state()
                self._load(quantities.after_load_m3(self._shown_kg, loaded, state))
        if flows_kg := self._changes.end_frame(sum(readings[-1].demands_kg_s.values()) * dt_s):
            self._load(quantities.after_flows_m3(flows_kg, self._link.model.state()))

    def _load(self, tanks_m3: Mapping[str, float]) -> None:
        self._link.model.load(tanks_m3=tanks_m3)

    def _orders(self, quantities: Quantities, reading: Reading) -> Orders:
        values, engines, needs_fuel = self._values, {}, False
        ambient_pa = values[self._ambient]
        for index, starved, low, inlet in self._engines:
            share = values[self._nozzles[index]] if index in self._nozzles else 1.0
            engines[index] = engine = EngineOrders(
                values[starved] > 0.0,
                values[low] > 0.0,
                values[inlet] - ambient_pa,
                share if share < _FULL_SUPPLY else 1.0,
            )
            needs_fuel = needs_fuel or not engine.starved or reading.demands_kg_s[index] > 0.0
        self._shown_kg = quantities.shown_kg(values, reading.reserves_kg if needs_fuel else {})
        return Orders(
            self._shown_kg,
            engines,
            {destination: read(values) for destination, read in self._outputs.items()},
            values[self._frozen] > 0.0,
            self._lateral_offset_m() if quantities.is_pooled else 0.0,
        )

    def _lateral_offset_m(self) -> float:
        """The centre of gravity is no signal, so it is fetched when some fuel has moved."""
        masses_kg = [self._values[at] for at in self._masses.values()]
        if math.dist(masses_kg, self._weighed_kg) > STEP_KG:
            self._weighed_kg, self._lateral_m = masses_kg, self.state["cg_m"][1]
        return self._lateral_m

    def _follow_epoch(self) -> bool:
        """Whether the model has been reset, restored or restarted. If so, it is coupled afresh."""
        link = self._link
        if not link.has_begun_epoch():
            return False
        last_kg = {n: self._values[at] for n, at in self._masses.items() if at < len(self._values)}
        check_mapping(self.mapping, link.description)
        self._bind(self._inputs.names)
        if link.origin == "start":
            log.warning("the server has restarted; it takes the fuel that was aboard")
            self._load(_as_last_seen_m3(last_kg, link.description, link.state))
        elif link.origin == "resume":
            log.warning("the server has resumed its recording; the host takes its fuel")
        if link.origin != "start" and (self._values or link.origin == "resume"):
            self._keeps_load = True
        self._cockpit.start_over(link.origin == "resume")
        return True

    def _await_server(self) -> None:
        """In a thread, so that the host's frames do not wait for time-outs."""
        while not self._closed.wait(_PROBE_PAUSE_S):
            try:
                self._link.model.describe()
            except NoReplyError:
                continue
            except RtfuelError:
                pass  # the frame loop will meet it too, and report it
            return


def _as_last_seen_m3(
    last_kg: Mapping[str, float], description: Message, state: Message
) -> dict[str, float]:
    parts = description["components"]
    return {
        name: min(last_kg[name] / tank["density_kg_m3"], parts[name]["capacity_m3"])
        for name, tank in state["tanks"].items()
        if name in last_kg and name not in dropped_tanks(parts, state)
    }
