"""The adapter for FlightGear, with either of its flight models: JSBSim and YASim."""

from collections import deque
from collections.abc import Mapping
from math import sqrt
from pathlib import Path

from rtfuel.errors import InputError
from rtfuel.files.output import write_text
from rtfuel.units import from_unit, to_unit
from rtfuel_interfaces.bridges import flightgear_protocol as protocol
from rtfuel_interfaces.bridges.exchange import Orders, Reading
from rtfuel_interfaces.bridges.flightgear_protocol import engine_property, tank_property
from rtfuel_interfaces.bridges.mapping import Tables
from rtfuel_interfaces.bridges.udp import UdpPort

_GRAVITY_FT_S2 = 32.174049
_SOUND_M2_S2_K = 401.87  # the square of the speed of sound in air, for each kelvin
_USUAL_DENSITY_KG_M3 = 719.0  # 6 lb a US gallon, which FlightGear assumes where none is set
_RESERVE_KG = 0.01
_RESERVE_S = 1.0  # FlightGear may burn this long between two of our lines
_LINES_IN_FLIGHT = 16
_UNPLACED_INHG = 40.0  # until its scenery is there, an aircraft waits at -9,999 ft


class FlightGear:
    name = "FlightGear"

    def __init__(self, tables: Tables, port: UdpPort) -> None:
        self._port = port
        self._layout = protocol.Layout(tables)
        self._sources = tables.sources
        self._controls = {path: _BorrowedControl(at) for path, at in self._layout.controls.items()}
        self._written: dict[str, float] = {}
        self._seen: Mapping[str, float] = {}
        self._line = self._correcting_line = 0.0
        self._hand_backs_due = 0

    def set_up(self, folder: Path, rate_hz: int) -> list[str]:
        """Write the protocol file under `folder`, and return the arguments for fgfs."""
        try:
            (folder / "Protocol").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
        write_text(folder / "Protocol" / f"{protocol.PROTOCOL_NAME}.xml", self._layout.xml())
        # Out before in, so that a load made in its menu is sent before our line overwrites it.
        ends = {"out": self._port.own_address, "in": self._port.host_address}
        return [
            f"--data={folder.resolve()}",
            *(
                f"--generic=socket,{way},{rate_hz},{address},{port},udp,{protocol.PROTOCOL_NAME}"
                for way, (address, port) in ends.items()
            ),
        ]

    def receive(self, timeout_s: float) -> list[Reading]:
        readings = []
        for values in self._port.receive(self._layout.decode, timeout_s):
            if not _is_loading(values):
                readings.append(reading_from(values, self._seen, self._layout, self._sources))
                self._seen = values
                for path, control in self._controls.items():
                    control.see(values[path])
        return readings

    def write(self, orders: Orders) -> None:
        self._written = dict(orders.outputs)
        for index, engine in orders.engines.items():
            shown = (engine.starved, engine.low_pressure, to_unit(engine.gauge_pressure_pa, "psi"))
            paths = (engine_property(index, leaf) for leaf in protocol.ENGINE_ORDER_LEAVES)
            self._written.update(zip(paths, shown, strict=True))
        starved = [index for index, engine in orders.engines.items() if engine.starved]
        holding = {path for i in starved for path in self._layout.stops[i]}
        holding.update(protocol.PAUSE_SWITCHES if orders.paused else ())
        self._send(orders.tanks_kg, holding)
        self._hand_backs_due = _LINES_IN_FLIGHT if starved else 0

    def hand_back(self) -> None:
        """FlightGear burns its own fuel once we stop writing. Only what we hold needs a word."""
        if self._hand_backs_due or any(c.is_lent for c in self._controls.values()):
            self._hand_backs_due = max(0, self._hand_backs_due - 1)
            for index in self._layout.engines:
                self._written[engine_property(index, "out-of-fuel")] = 0.0
            self._send({}, set())

    def _correct(self, tanks_kg: Mapping[int, float]) -> None:
        """One correction at a time: the next waits until the last has been taken, or lost."""
        taken_line = self._seen[protocol.LINE_NUMBER]
        self._line = max(self._line, taken_line) + 1.0
        if taken_line < self._correcting_line:
            tanks_kg = {}
        elif tanks_kg:
            self._correcting_line = self._line
        self._written[protocol.LINE_NUMBER] = self._line
        for path, index in self._layout.corrections.items():
            level_kg = self._seen[tank_property(index, "level-kg")]
            self._written[path] = tanks_kg.get(index, level_kg) - level_kg

    def _send(self, tanks_kg: Mapping[int, float], stopping: set[str]) -> None:
        self._correct(tanks_kg)
        paths = list(self._layout.to_host)
        while paths[-1] in self._controls:
            if paths[-1] in stopping or self._controls[paths[-1]].is_lent:
                break
            self._controls[paths.pop()].leave_alone()
        values = [
            self._controls[path].next_value(path in stopping)
            if path in self._controls
            else self._written[path]
            for path in paths
        ]
        self._port.send(protocol.encode(values))


class _BorrowedControl:
    """A control of the pilot's that stops an engine or the flight, and is put back afterwards."""

    def __init__(self, stop_value: float) -> None:
        self._stop_value = stop_value
        self._pilots_value = 0.0
        self._in_flight: deque[float | None] = deque(maxlen=_LINES_IN_FLIGHT)
        self._returns_due = 0

    @property
    def is_lent(self) -> bool:
        return self._returns_due > 0

    def see(self, value: float) -> None:
        if self.is_lent and value == self._stop_value != self._pilots_value:
            self._returns_due = _LINES_IN_FLIGHT
        elif value not in self._in_flight:
            self._pilots_value = value

    def next_value(self, stopping: bool) -> float:
        self._returns_due = _LINES_IN_FLIGHT if stopping else max(0, self._returns_due - 1)
        value = self._stop_value if stopping else self._pilots_value
        self._in_flight.append(value)
        return value

    def leave_alone(self) -> None:
        self._in_flight.append(None)


def _is_loading(values: Mapping[str, float]) -> bool:
    """It sends then too, and its empty tanks would put air into our lines."""
    feels_gravity = any(values[axis] for axis in protocol.ACCELERATIONS_FT_S2)
    is_placed = feels_gravity and values[protocol.PRESSURE_INHG] < _UNPLACED_INHG
    return not (values[protocol.STARTED] or is_placed)


def reading_from(
    values: Mapping[str, float],
    before: Mapping[str, float],
    layout: protocol.Layout,
    sources: list[str],
) -> Reading:
    """`before` is the line before this one, if there was any."""

    def of_tanks(leaf: str) -> dict[int, float]:
        return {i: max(values[tank_property(i, leaf)], 0.0) for i in layout.tanks}

    densities = {i: kg_m3 or _USUAL_DENSITY_KG_M3 for i, kg_m3 in of_tanks("density-kgpm3").items()}
    first_density_kg_m3 = densities[min(densities)]
    demands_kg_s = {i: _demand_kg_s(values, before, i, first_density_kg_m3) for i in layout.engines}
    temperature_k = from_unit(values[protocol.TEMPERATURE_C], "degC")
    shaft_speeds = {
        i: values[engine_property(i, "rpm")] / rated_rpm
        if rated_rpm
        else (values[engine_property(i, "n2")] or values[engine_property(i, "n1")]) / 100.0
        for i, rated_rpm in layout.rated_rpm.items()
    }
    time_scale = 0.0 if any(values[p] for p in protocol.PAUSES) else values[protocol.SPEED_UP]
    margin_kg = _RESERVE_KG + _RESERVE_S * max(time_scale, 1.0) * sum(demands_kg_s.values())
    forward, right, down = (values[a] / _GRAVITY_FT_S2 for a in protocol.ACCELERATIONS_FT_S2)
    return Reading(
        from_unit(values[protocol.PRESSURE_INHG], "inHg"),
        (forward, right, -down),
        time_scale,
        demands_kg_s,
        of_tanks("level-kg"),
        {i: m3 * densities[i] for i, m3 in of_tanks("capacity-m3").items()},
        {i: m3 * densities[i] + margin_kg for i, m3 in of_tanks("unusable-m3").items()},
        {source: values[source] for source in sources},
        bool(values[protocol.FUEL_FROZEN]),
        {i: _own_change_kg(values, before, i) for i in layout.tanks if before},
        outside_temperature_k=temperature_k,
        true_airspeed_m_s=values[protocol.MACH] * sqrt(_SOUND_M2_S2_K * max(temperature_k, 0.0)),
        height_above_ground_m=from_unit(values[protocol.HEIGHT_FT], "ft"),
        shaft_speeds=shaft_speeds,
    )


def _demand_kg_s(
    values: Mapping[str, float], before: Mapping[str, float], index: int, density_kg_m3: float
) -> float:
    """Only JSBSim gives a mass flow. YASim's volume flow is of the fuel in its first tank."""
    pph, gph = engine_property(index, "fuel-flow_pph"), engine_property(index, "fuel-flow-gph")
    is_steady = values[pph] == before.get(pph) and values[gph] == before.get(gph)
    if is_steady and not values[engine_property(index, "running")]:
        return 0.0  # the reading sticks when FlightGear's own fuel system stops the engine
    return from_unit(values[pph], "pph") or from_unit(values[gph], "usgph") * density_kg_m3


def _own_change_kg(values: Mapping[str, float], before: Mapping[str, float], index: int) -> float:
    level, corrected = tank_property(index, "level-kg"), protocol.corrected_property(index)
    has_been_reset = values[protocol.LINE_NUMBER] < 1.0
    corrected_kg = 0.0 if has_been_reset else values[corrected] - before[corrected]
    return values[level] - before[level] - corrected_kg
