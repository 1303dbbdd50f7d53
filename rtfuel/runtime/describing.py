"""The parts of an aircraft and the flows between them, for displays."""

from collections.abc import Mapping
from typing import Any

from rtfuel.compiler.plant import Plant
from rtfuel.description.system import System
from rtfuel.description.watching import WHOLE_AIRCRAFT, declared_signal
from rtfuel.frame.readout import trace_pressures
from rtfuel.fuels import Fuel
from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.tables import FLAG
from rtfuel.parts.budget import Budget
from rtfuel.parts.gauge.gauge import Instrument
from rtfuel.parts.lamp import Lamp
from rtfuel.parts.number import Number
from rtfuel.signals import dimension_of, is_absolute_pressure, unit_of
from rtfuel.toolkit.component import (
    Component,
    faults_of,
    nodes_of,
    positions_of,
    signals_of,
)

_SCALE_TEMPERATURE_K = 288.15


def describe_components(
    system: System, full_leaks_kg_s: Mapping[tuple[str, str], float] | None = None
) -> dict[str, Any]:
    described = {name: _describe(name, part) for name, part in system.components.items()}
    for (name, fault), flow_kg_s in (full_leaks_kg_s or {}).items():
        described[name]["fault_details"][fault]["full_flow_kg_s"] = flow_kg_s
    return described


def _describe(name: str, part: Component) -> dict[str, Any]:
    faults = faults_of(type(part))
    return {
        "kind": part.kind,
        "positions": list(positions_of(part)),
        "crew": vars(part).get("crew", True)
        and (bool(positions_of(part)) or part.kind == "number"),
        "faults": list(faults),
        "fault_details": {
            name: {"text": fault.text, "default_severity": fault.default_severity}
            for name, (_, fault) in faults.items()
        },
        "group": part.group,
        "signals": {
            field: _signal(field, signal) for field, (_, signal) in signals_of(type(part)).items()
        },
        "nodes": list(nodes_of(part)),
        "links": part.links(name),
        "note": part.note,
        **part.details(),
    }


def _measure(name: str) -> dict[str, str]:
    dimension = "absolute_pressure" if is_absolute_pressure(name) else dimension_of(name)
    return {"unit": unit_of(name), "dimension": dimension}


def _signal(name: str, signal: Signal) -> dict[str, str]:
    measure = {"unit": "", "dimension": "flag"} if signal.kind is FLAG else _measure(name)
    return measure | {"text": signal.text}


def describe_aircraft_signals(plant: Plant) -> dict[str, Any]:
    """Those in no component's group."""
    names = [*WHOLE_AIRCRAFT, *(f"inputs.{name}" for name in plant.system.of(Number))]
    return {name: _signal(name, declared_signal(plant.signals[name])) for name in names}


def describe_panel(system: System, fuel: Fuel) -> dict[str, Any]:
    density_kg_m3 = fuel.density_kg_m3(_SCALE_TEMPERATURE_K)
    return {
        "gauges": {
            name: part.dial(name, system, density_kg_m3)
            for name, part in system.components.items()
            if isinstance(part, Instrument)
        },
        "lamps": {
            name: {
                "label": lamp.label or _words(name),
                "level": lamp.level,
                "signal": f"lamps.{name}.lit",
                "warning": lamp.warning(name),
            }
            for name, lamp in system.of(Lamp).items()
        },
        "budgets": {
            name: {
                "label": budget.label or _words(name),
                "signal": f"budgets.{name}.left_s",
                "allowance_s": budget.allowance,
            }
            for name, budget in system.of(Budget).items()
        },
        "starts": {n: {"title": start.title or _words(n)} for n, start in system.start.items()},
    }


def _words(name: str) -> str:
    return name.replace("_", " ")


def describe_inputs(plant: Plant, fuel: Fuel) -> dict[str, Any]:
    """One that is a map has `keys`. Positions are listed with their components."""
    inputs: dict[str, Any] = {}
    for flat_name, target in plant.inputs.items():
        name, _, part = flat_name.partition(".")
        if name != "positions":
            limits = {"low": target.low, "high": target.high, "can_release": target.can_release}
            described = inputs.setdefault(name, _measure(name) | limits | {"text": target.text})
            if part:
                described.setdefault("keys", []).append(part)
    inputs["fuel_temperature_k"] |= {"low": fuel.min_temperature, "high": fuel.max_temperature}
    return inputs


def describe_limits(system: System) -> dict[str, Any]:
    limits = system.limits
    values: dict[str, Any] = {
        "min_vapor_margin_pa": limits.min_vapor_margin,
        "max_vapor_liquid_ratio": limits.max_vapor_liquid_ratio,
        "max_short_term_vapor_liquid_ratio": limits.max_short_term_vapor_liquid_ratio,
        "max_negative_g_time_s": limits.max_negative_g_time,
        "low_accumulator_share": limits.low_accumulator,
        "max_imbalance_kg": limits.max_imbalance,
    }
    for end, level in (("min", limits.min_inlet_pressure), ("max", limits.max_inlet_pressure)):
        if level:
            values[f"{end}_inlet_{'gauge_' * level.gauge}pressure_pa"] = level.pa
    for tank, amount in limits.low_fuel.items():
        values.setdefault("low_fuel_kg" if amount.is_mass else "low_fuel_m3", {})[tank] = (
            amount.value
        )
    for switch in system.pressure_switch.values():
        if switch.engine:
            key = f"low_{'gauge_' * switch.below.gauge}pressure_pa"
            values.setdefault(key, {})[switch.engine] = switch.below.pa
    return {name: value for name, value in values.items() if value is not None}


def describe_flows(plant: Plant) -> dict[str, Any]:
    """The pressure at every node and the flow in every link."""
    names, arrays, network = plant.names, plant.state.arrays, plant.network
    trace_pressures(plant.model, network, plant.state)
    pressures_pa = network.arrays["places"]["pressure_pa"].tolist()
    flows_m3_s = arrays["links"]["flow_m3_s"].tolist()
    links = {
        name: {"flow_m3_s": flows_m3_s[row]}
        for name, row in names["links"].items()
        if ":" not in name and name not in plant.system.tank
    }
    for table, declaration in plant.state.declarations.items():
        for field in declaration.fields.keys() & {"speed", "opening"}:
            for name, value in zip(names[table], arrays[table][field].tolist(), strict=True):
                links.get(name, {})[field] = value
    for name, cavity_pa in zip(names["lines"], arrays["lines"]["cavity_pa"].tolist(), strict=True):
        if cavity_pa and name in links:
            links[name]["cavitating"] = True
    nodes = {n: {"pressure_pa": pressures_pa[names["nodes"][n]]} for n in plant.node_positions}
    for name, is_open in zip(names["streams"], arrays["streams"]["is_open"].tolist(), strict=True):
        if is_open and name in nodes:
            nodes[name]["air"] = True
    commanded = arrays["controls"]["commanded"].tolist()
    components = plant.system.components
    return {
        "nodes": nodes,
        "links": links,
        "commanded": {
            name: positions_of(components[name])[commanded[row]]
            for name, row in names["controls"].items()
            if name in components
        },
    }
