"""Solves operating points with the frame solver: contents held, every lag and delay run out."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import Aircraft, fuel_of, system_of
from rtfuel.description.system import System
from rtfuel.errors import InputError
from rtfuel.frame.operations import begin_reset
from rtfuel.frame.step import settle
from rtfuel.fuels import Fuel
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.laws.heat import recovery_temperature_k
from rtfuel.laws.vapor import vapor_liquid_ratio
from rtfuel.runtime.inputs import Inputs
from rtfuel.toolkit.component import positions_of
from rtfuel_surrogates.studies.factors import Factor, Value
from rtfuel_surrogates.studies.filling import Filling

_RATE_HZ = 120  # no time passes; this only bounds how fast the last drops can leave a tank
_ROUNDING_SHARE = 1e-6
_NO_PATH_PA = -1e8  # the suction that the solver reaches when it pulls on a closed line
_INPUT_NAMES = {
    "outside_temperature": "outside_temperature_k",
    "altitude": "pressure_altitude_m",
    "ambient_pressure": "static_pressure_pa",
    "power": "power",
    "flow": "fuel_flow_kg_s",
    "bleed_pressure": "bleed_pressure_pa",
    "true_airspeed": "true_airspeed_m_s",
    "bus_voltage": "bus_voltage_v",
    **{axis: axis for axis in ("nx", "ny", "nz")},
}


class Inlet(NamedTuple):
    """One engine's feed. In a sweep each field is an array over the runs."""

    demand_kg_s: Any
    fuel_flow_kg_s: Any
    inlet_pressure_pa: Any
    inlet_pressure_at_demand_pa: Any
    """If every engine drew its demand of a plain liquid, even below zero. NaN with no open path."""
    vapor_liquid_ratio: Any
    """By volume, at that pressure."""
    tank_pressure_pa: Any

    @property
    def gets_flow(self) -> Any:
        return self.fuel_flow_kg_s >= self.demand_kg_s * (1.0 - _ROUNDING_SHARE) - 1e-9


class Solution(NamedTuple):
    converged: bool
    ambient_pressure_pa: float
    vapor_pressure_pa: float
    fuel_temperature_k: float
    inlets: list[Inlet]


class Rig:
    """One variant of an aircraft, compiled. After `solve`, `plant.state` holds that point."""

    def __init__(self, system: System, rate_hz: float = _RATE_HZ) -> None:
        self.plant = plant = Plant(system, rate_hz)
        self._system, self._filling = system, Filling(system)
        self._fault_indices = dict(
            zip(plant.faults, (plant.model.faults.offset // 8).tolist(), strict=True)
        )
        self._fuels: dict[object, tuple[Fuel, Inputs, Any]] = {}
        # A record's attribute takes microseconds to reach, so the loop works on flat views.
        state = plant.state
        self._floats, self._bytes = state.as_floats.data, state.as_bytes.data
        self._flags = {
            field: plant.offset(table, None, field)
            for table, field in (
                *(("study", "forces_demand"), ("study", "isolates_accumulators")),
                *(("fault_flags", "leaking"), ("solver", "converged")),
            )
        }
        self._masses = {
            name: self._index(table, name, "mass_kg")
            for table in ("tanks", "accumulators")
            for name in getattr(system, table.removesuffix("s"))
        }
        self._ambient = self._index("inputs", None, "static_pressure_pa")
        self._vapor = self._index("fuel", None, "vapor_pressure_pa")
        self._inlets = [self._inlet_indices(name) for name in system.engine]

    def solve(self, point: Mapping[Factor, Value]) -> Solution:
        """As a plain liquid at the demanded flow, and then with cavitation, air and wax."""
        fuel, inputs, temperature_k, density_kg_m3 = self._set(point)
        floats, at_demand_pa = self._floats, self._pressures_at_demand_pa(inputs, temperature_k)
        converged, vapor_pa, inlets = self._settle(), floats[self._vapor], []
        for (demand, flow, pressure, tank), plain_pa in zip(
            self._inlets, at_demand_pa, strict=True
        ):
            inlet_pa, tank_pa = floats[pressure], floats[tank]
            judged_pa = inlet_pa if math.isnan(plain_pa) else plain_pa
            ratio = vapor_liquid_ratio(
                tank_pa, judged_pa, vapor_pa, temperature_k, fuel.specific_gravity
            )
            flow_kg_s = floats[flow] * density_kg_m3
            inlets.append(Inlet(floats[demand], flow_kg_s, inlet_pa, plain_pa, ratio, tank_pa))
        return Solution(converged, floats[self._ambient], vapor_pa, temperature_k, inlets)

    def plain_pressures_pa(self, point: Mapping[Factor, Value]) -> list[float]:
        """Only each inlet's pressure at demand, in half the time."""
        _, inputs, temperature_k, _ = self._set(point)
        return self._pressures_at_demand_pa(inputs, temperature_k)

    def _settle(self) -> bool:
        plant = self.plant
        leaks = self._bytes[self._flags["leaking"]]
        settle(plant.model, plant.leaky_network if leaks else plant.tight_network, plant.state)
        return bool(self._bytes[self._flags["converged"]])

    def _pressures_at_demand_pa(self, inputs: Inputs, temperature_k: float) -> list[float]:
        model, state, floats = self.plant.model, self.plant.state, self._floats
        real = state.as_bytes.copy()
        self._bytes[self._flags["forces_demand"]] = True
        inputs.write(inputs.checked({"fuel_temperature_k": temperature_k}))  # now without wax
        converged = self._settle()
        pressures_pa = [floats[pressure] for _, _, pressure, _ in self._inlets]
        if min(pressures_pa) <= floats[self._ambient]:  # below that, the signal has a floor
            piezometric = state.arrays["nodes"]["piezometric_pa"]
            pressures_pa = [
                float(piezometric[node] - piezometric_pa(model, state, node, 0.0))
                for node in model.arrays["engines"]["node"].tolist()
            ]
        state.as_bytes[:] = real
        if converged and min(pressures_pa) > _NO_PATH_PA:
            return pressures_pa
        return [math.nan] * len(pressures_pa)

    def _set(self, point: Mapping[Factor, Value]) -> tuple[Fuel, Inputs, float, float]:
        """Writes the state. Returns the fuel, its inputs, its temperature and its density."""
        system = self._system
        common: dict[str, Any] = {f.kind: v for f, v in point.items() if not f.target}
        fuel, inputs, blank = self._fuel(common.get("fuel"))
        temperature_k = system.default_fuel_temperature
        if "outside_temperature" in common:  # soaked, as every lag has run out
            airspeed_m_s = common.get("true_airspeed", 0.0)
            skin_k = recovery_temperature_k(common["outside_temperature"], airspeed_m_s)
            temperature_k = clamp(skin_k, fuel.min_temperature, fuel.max_temperature)
        temperature_k = common.get("temperature", temperature_k)
        fuel.check_temperature(temperature_k, "temperature")
        density_kg_m3 = fuel.density_kg_m3(temperature_k)

        self.plant.state.as_bytes[:] = blank
        inputs.write(inputs.checked({"fuel_temperature_k": temperature_k}))
        self._fill(self._filling.volumes_m3(1.0), density_kg_m3)
        self._fill({name: u.capacity for name, u in system.accumulator.items()}, density_kg_m3)
        configuration = common.get("configuration", "normal")
        self._bytes[self._flags["isolates_accumulators"]] = configuration != "accumulator"
        # A value for one component overrides the value for all.
        for factor, value in sorted(point.items(), key=lambda item: bool(item[0].target)):
            if factor.kind in _INPUT_NAMES:
                inputs.write(inputs.checked(self._input(factor, float(value), density_kg_m3)))
            elif factor.kind in ("level", "accumulator_level"):
                self._fill(self._volumes_m3(factor, float(value), density_kg_m3), density_kg_m3)
            else:
                self._configure(factor, value)
        if configuration != "normal":
            for pump in system.pump:  # not merely switched off, or a rule could start it
                self._floats[self._fault_indices[pump, "failed"]] = 1.0
        return fuel, inputs, temperature_k, density_kg_m3

    def _fuel(self, name: object) -> tuple[Fuel, Inputs, Any]:
        """With the state at the start of a reset."""
        if name not in self._fuels:
            plant = self.plant
            known, fuel = fuel_of(self._system, name)
            begin_reset(plant.model, plant.state, plant.names["fuels"][known], np.uint64(0))  # type: ignore[arg-type]
            self._fuels[name] = fuel, Inputs(plant, fuel), plant.state.as_bytes.copy()
        return self._fuels[name]

    def _input(self, factor: Factor, value: float, density_kg_m3: float) -> dict[str, Any]:
        name = _INPUT_NAMES[factor.kind]
        if factor.dimension == "volume_flow":
            value *= density_kg_m3
        if factor.kind in ("power", "flow", "bleed_pressure"):
            engines = [factor.target] if factor.target else self._system.engine
            return {name: dict.fromkeys(engines, value)}
        if factor.kind == "bus_voltage":
            buses = self._system.bus
            direct = [bus for bus in buses if not buses[bus].alternating] or buses
            return {name: dict.fromkeys([factor.target] if factor.target else direct, value)}
        return {name: value}

    def _volumes_m3(self, factor: Factor, value: float, density_kg_m3: float) -> dict[str, float]:
        if factor.kind == "accumulator_level":
            units = self._system.accumulator
            names = [factor.target] if factor.target else units
            return {name: value * units[name].capacity for name in names}
        capacities_m3 = self._filling.capacities_m3
        capacity_m3 = capacities_m3[factor.target] if factor.target else sum(capacities_m3.values())
        full = {"ratio": 1.0, "volume": capacity_m3, "mass": capacity_m3 * density_kg_m3}
        share = value / full[factor.dimension]
        if share > 1.0 + _ROUNDING_SHARE:
            most = factor.text(full[factor.dimension])
            raise InputError(
                f"{factor.name}: {factor.text(value)} is more than the capacity, {most}"
            )
        share = min(share, 1.0)
        if factor.target:
            return {factor.target: share * capacity_m3}
        return self._filling.volumes_m3(share)

    def _fill(self, volumes_m3: Mapping[str, float], density_kg_m3: float) -> None:
        for name, volume_m3 in volumes_m3.items():
            self._floats[self._masses[name]] = volume_m3 * density_kg_m3

    def _configure(self, factor: Factor, value: Value) -> None:
        if factor.kind == "filter":
            for name in [factor.target] if factor.target else self._system.filter:
                self._floats[self._fault_indices[name, "blocked"]] = float(value == "blocked")
        elif factor.kind == "set":
            position = positions_of(self._system.components[factor.target]).index(str(value))
            self._bytes[self.plant.offset("controls", factor.target, "selected")] = position
        elif factor.kind == "fail":
            target, _, fault = factor.target.partition(".")
            self._floats[self._fault_indices[target, fault]] = float(value)
            if fault == "leak" and value:
                self._bytes[self._flags["leaking"]] = True

    def _index(self, table: str, row: str | None, field: str) -> int:
        return self.plant.offset(table, row, field) // 8

    def _inlet_indices(self, name: str) -> tuple[int, ...]:
        engine = self.plant.model.engines[self.plant.names["engines"][name]]
        return (
            self._index("engines", name, "demand_kg_s"),
            self._index("links", name, "flow_m3_s"),
            self._index("engines", name, "inlet_pressure_pa"),
            self.plant.state.offset_of("tanks", int(engine.tank), "air_pressure_pa") // 8,
        )


class SteadySolver:
    """An aircraft with all its variants, each compiled when it is first needed."""

    def __init__(self, aircraft: Aircraft) -> None:
        self.aircraft = aircraft
        self._rigs: dict[Any, Rig] = {}

    def rig_for(self, point: Mapping[Factor, Value]) -> Rig:
        variant: Any = point.get(Factor("variant"))
        if variant not in self._rigs:
            self._rigs[variant] = Rig(system_of(self.aircraft, variant))
        return self._rigs[variant]

    def solve(self, point: Mapping[Factor, Value]) -> Solution:
        return self.rig_for(point).solve(point)
