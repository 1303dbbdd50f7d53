"""The adapter for X-Plane 11 and 12, which needs no plug-in."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial

from rtfuel.units import from_unit, to_unit
from rtfuel_interfaces.bridges import xplane_datagrams as datagrams
from rtfuel_interfaces.bridges.exchange import Orders, Reading
from rtfuel_interfaces.bridges.mapping import HostMapping
from rtfuel_interfaces.bridges.notices import Notices
from rtfuel_interfaces.bridges.udp import UdpPort
from rtfuel_interfaces.bridges.xplane_tanks import TANK_KG, TANKS, XPlaneTanks

_PRESSURE_PA = "sim/weather/aircraft/barometer_current_pas"
_PRESSURE_INHG = "sim/weather/barometer_current_inhg"  # X-Plane 11 has only this
_AFT_RIGHT_UP_G = [f"sim/flightmodel/forces/g_{axis}" for axis in ("axil", "side", "nrml")]
_TEMPERATURE_C = "sim/cockpit2/temperature/outside_air_temp_degc"
_AIRSPEED_M_S = "sim/flightmodel/position/true_airspeed"
_HEIGHT_M = "sim/flightmodel/position/y_agl"
_PAUSED = "sim/time/paused"
_IN_REPLAY = "sim/time/is_in_replay"
_ASKED_SPEED = "sim/time/sim_speed"
# Only the first allows for the slowing below 19 frames a second.
_SPEEDS = ("sim/time/sim_speed_actual_ogl", "sim/time/sim_speed_actual")
_DEMAND_KG_S = "sim/flightmodel/engine/ENGN_FF_[{}]"
_SPOOLS_PERCENT = [f"sim/flightmodel/engine/ENGN_N{spool}_[{{}}]" for spool in (2, 1)]
_RPM = "sim/cockpit2/engine/indicators/engine_speed_rpm[{}]"
_CAPACITY_KG = "sim/aircraft/weight/acf_m_fuel_tot"
_CAPACITY_SHARE = "sim/aircraft/overflow/acf_tank_rat[{}]"
_ENGINE_COUNT = "sim/aircraft/engine/acf_num_engines"
_OVERRIDE = "sim/operation/override/override_fuel_system"
_HAS_FUEL = "sim/flightmodel2/engines/has_fuel_flow_before_mixture[{}]"
_PRESSURE_PSI = "sim/cockpit2/engine/indicators/fuel_pressure_psi[{}]"
_LOW_PRESSURE = "sim/cockpit/warnings/annunciators/fuel_pressure_low[{}]"
_FAILURE = "sim/operation/failures/rel_{}"
_PUMPS = ("fuepmp", "lo_press_fuepmp", "ele_fuepmp")
_FAILED_NOW = 6.0

_ENGINES = range(16)
_ENGINES_THAT_FAIL = range(8)
_ASK_AGAIN_S = 1.0
_ASKINGS_BEFORE_SAYING = 3
_SIGHTINGS_OF_A_RETURN = 16


class XPlane:
    name = "X-Plane"

    def __init__(self, mapping: HostMapping, port: UdpPort, rate_hz: int, say: Notices) -> None:
        self._mapping, self._port, self._rate_hz, self._say = mapping, port, rate_hz, say
        tables = mapping.tables
        self._engines, self._sources = tables.engine_indices, tables.sources
        self._check_engines(len(_ENGINES))
        if beyond := [i for i in tables.tank_indices if i not in TANKS]:
            raise mapping.refusal(f"tanks: X-Plane has no tank {beyond[0]} (valid: 0 to 8)")
        failures = ["fuel_leak", *(f"fuel_block{i}" for i in TANKS)]
        failures += [f"{p}{i}" for p in _PUMPS for i in self._engines if i in _ENGINES_THAT_FAIL]
        self._unmapped = [f for f in map(_FAILURE.format, failures) if f not in self._sources]
        each_engine = [_HAS_FUEL, _PRESSURE_PSI, _LOW_PRESSURE, _RPM, *_SPOOLS_PERCENT]
        helpful = [
            *(*self._sources, *self._unmapped, *(output.destination for output in tables.output)),
            *(_TEMPERATURE_C, _AIRSPEED_M_S, _HEIGHT_M, _IN_REPLAY, _ASKED_SPEED),
            *(_ENGINE_COUNT, _CAPACITY_KG, *map(_CAPACITY_SHARE.format, TANKS)),
            *(dataref.format(i) for dataref in each_engine for i in self._engines),
        ]
        needed = [_OVERRIDE, *_AFT_RIGHT_UP_G, _PAUSED, *map(_DEMAND_KG_S.format, self._engines)]
        needed += map(TANK_KG.format, TANKS)
        self._needed = [(_PRESSURE_PA, _PRESSURE_INHG), _SPEEDS, *((name,) for name in needed)]
        """Of each, any one will do."""
        # The needed ones are asked for last, so that the first reading finds the rest there.
        self._wanted = [*((name,) for name in helpful), *self._needed]
        self._datarefs = list(dict.fromkeys(name for names in self._wanted for name in names))
        self._values: dict[str, float] = {}
        self._heard: set[str] = set()
        self._askings = dict.fromkeys(self._wanted, 0)
        self._asked_s = -math.inf
        self._tanks = XPlaneTanks(self._set, rate_hz)
        self._override, self._speed = (_Borrowed(d, self._set) for d in (_OVERRIDE, _ASKED_SPEED))
        self._aircraft: tuple[float, float] | None = None
        self._starved: list[int] = []

    def receive(self, timeout_s: float) -> list[Reading]:
        readings = []
        decode = partial(datagrams.decode, datarefs=self._datarefs)
        for values in self._port.receive(decode, timeout_s):
            self._values |= values
            self._heard.update(values)
            self._override.see(values)
            self._speed.see(values)
            changes_kg = self._tanks.see(values)
            if all(not self._values.keys().isdisjoint(names) for names in self._needed):
                readings.append(self._reading(changes_kg))
        self._ask_for_the_unheard()
        return readings

    def write(self, orders: Orders) -> None:
        self._override.hold_at(1.0)
        if self._override.own_value:
            self._say(f"{_OVERRIDE} was on already, and will be left on")
        if orders.paused:
            self._speed.hold_at(0.0)
        else:
            self._speed.give_back()
        self._starved = [index for index, engine in orders.engines.items() if engine.starved]
        for index, engine in orders.engines.items():
            if self._values.get(_HAS_FUEL.format(index)) != (not engine.starved):
                self._set(_HAS_FUEL.format(index), not engine.starved)
            self._set(_PRESSURE_PSI.format(index), to_unit(engine.gauge_pressure_pa, "psi"))
            self._set(_LOW_PRESSURE.format(index), engine.low_pressure)
        for dataref, value in orders.outputs.items():
            self._set(dataref, value)
        self._tanks.write(orders.tanks_kg)

    def hand_back(self) -> None:
        for index in self._starved if self._override.own_value is not None else ():
            self._set(_HAS_FUEL.format(index), 1.0)  # under its own override, nothing else would
        self._override.give_back()
        self._speed.give_back()

    def close(self) -> None:
        for index, dataref in enumerate(self._datarefs):
            self._port.send(datagrams.subscription(dataref, index, 0))

    def _ask_for_the_unheard(self) -> None:
        """A subscription may be lost on the way, and X-Plane forgets them all when it restarts."""
        if time.monotonic() - self._asked_s < _ASK_AGAIN_S:
            return
        self._asked_s = time.monotonic()
        for index, dataref in enumerate(self._datarefs):
            if dataref not in self._heard:
                self._values.pop(dataref, None)
                self._port.send(datagrams.subscription(dataref, index, self._rate_hz))
        self._name_the_unanswered()
        self._heard.clear()

    def _name_the_unanswered(self) -> None:
        for names, askings in self._askings.items():
            is_missed = self._heard and self._heard.isdisjoint(names)
            self._askings[names] = askings + 1 if is_missed else 0
            if self._askings[names] == _ASKINGS_BEFORE_SAYING:
                effect = "cannot couple" if names in self._needed else "goes on"
                self._say(
                    f"X-Plane does not answer for {' or '.join(names)}; the bridge {effect} "
                    "without it"
                )

    def _reading(self, changes_kg: Mapping[int, float]) -> Reading:
        values = self._values
        self._follow_aircraft()
        for failure in self._unmapped:
            if values.get(failure) == _FAILED_NOW:
                self._say(f"{failure} has failed, but the mapping ties it to no fault of ours")
        aft, right, up = (values[dataref] for dataref in _AFT_RIGHT_UP_G)
        whole_kg = max(values.get(_CAPACITY_KG, 0.0), 0.0)
        shares = [values.get(_CAPACITY_SHARE.format(i)) for i in TANKS]
        if None in shares:
            whole_kg = 0.0
        is_paused = values[_PAUSED] or values.get(_IN_REPLAY) or self._speed.is_held
        celsius = values.get(_TEMPERATURE_C)
        return Reading(
            values.get(_PRESSURE_PA) or from_unit(values.get(_PRESSURE_INHG, 0.0), "inHg"),
            (-aft, right, up),
            0.0 if is_paused else values.get(_SPEEDS[0]) or values.get(_SPEEDS[1], 0.0),
            {i: values[_DEMAND_KG_S.format(i)] for i in self._engines},
            dict(self._tanks.held_kg),
            {i: whole_kg * max(share or 0.0, 0.0) for i, share in enumerate(shares)},
            {},
            {source: values[source] for source in self._sources if source in values},
            changes_kg=changes_kg,
            outside_temperature_k=None if celsius is None else from_unit(celsius, "degC"),
            true_airspeed_m_s=values.get(_AIRSPEED_M_S),
            height_above_ground_m=values.get(_HEIGHT_M),
            shaft_speeds={
                engine.index: self._shaft_speed(engine.index, engine.rated_rpm)
                for engine in self._mapping.tables.engine.values()
            },
        )

    def _shaft_speed(self, index: int, rated_rpm: float | None) -> float:
        if rated_rpm:
            return self._values.get(_RPM.format(index), 0.0) / rated_rpm
        n2, n1 = (self._values.get(spool.format(index), 0.0) for spool in _SPOOLS_PERCENT)
        return (n2 or n1) / 100.0

    def _follow_aircraft(self) -> None:
        count, capacity_kg = self._values.get(_ENGINE_COUNT), self._values.get(_CAPACITY_KG)
        self._check_engines(round(count or len(_ENGINES)))
        if count and capacity_kg and (count, capacity_kg) != self._aircraft:
            if self._aircraft and not self._override.is_held:  # it may have an override of its own
                self._override.own_value = None
            self._aircraft = count, capacity_kg

    def _check_engines(self, count: int) -> None:
        for name, engine in self._mapping.tables.engine.items():
            if engine.index >= count > 0:
                problem = f"X-Plane's aircraft has no engine {engine.index}"
                raise self._mapping.refusal(
                    f"engine.{name}.index: {problem} (valid: 0 to {count - 1})"
                )

    def _set(self, dataref: str, value: float) -> None:
        self._port.send(datagrams.write(dataref, value))


class _Borrowed:
    """A dataref that we hold at a value, and then put back as we found it."""

    def __init__(self, dataref: str, send: Callable[[str, float], None]) -> None:
        self._dataref, self._send = dataref, send
        self.own_value: float | None = None
        """As we found it. None once it is back for certain."""
        self.is_held = False
        self._seen: float | None = None
        self._sightings_back = 0

    def see(self, values: Mapping[str, float]) -> None:
        if self._dataref in values:
            self._seen = values[self._dataref]
            is_back = not self.is_held and self._seen == self.own_value
            self._sightings_back = self._sightings_back + 1 if is_back else 0
            if self._sightings_back >= _SIGHTINGS_OF_A_RETURN:
                self.own_value = None

    def hold_at(self, value: float) -> None:
        if self.own_value is None:
            self.own_value = self._seen
        self.is_held = self.own_value is not None
        if self.is_held and self._seen != value:
            self._send(self._dataref, value)

    def give_back(self) -> None:
        """Call it again and again: it writes until X-Plane has shown the value."""
        if self.own_value is not None and (self.is_held or not self._sightings_back):
            self._send(self._dataref, self.own_value)
        self.is_held = False
