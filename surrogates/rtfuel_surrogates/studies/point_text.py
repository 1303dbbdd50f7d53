"""A steady operating point, as text."""

import math
from typing import Any

from rtfuel.description.aircraft import Aircraft, system_of
from rtfuel.units import to_unit
from rtfuel_surrogates.studies.margins import (
    MEASURE_TITLES,
    NOTICED_PA,
    Limit,
    boils,
    ratio_text,
    usual_limits,
)
from rtfuel_surrogates.studies.text_table import text_table


def point_text(aircraft: Aircraft, result: dict[str, Any]) -> str:
    inputs, fuel = result["inputs"], result["fuel"]
    variant = f" ({result['variant']})" if result["variant"] else ""
    nodes = [
        [name, _in(node["pressure_pa"], "psi"), _in(node["pressure_pa"], "kPa")]
        for name, node in result["nodes"].items()
    ]
    links = [
        [name, _in(flow := link["flow_m3_s"], "L/h"), _in(flow * fuel["density_kg_m3"], "pph")]
        for name, link in result["links"].items()
    ]
    limits = usual_limits(system_of(aircraft).limits)
    blocks = [
        f"{result['aircraft']}{variant}, {result['configuration']} configuration, at "
        f"{to_unit(inputs['pressure_altitude_m'], 'ft'):z,.0f} ft "
        f"({_in(inputs['static_pressure_pa'], 'psi')} psia)\n"
        f"{fuel['name']} at {to_unit(fuel['temperature_k'], 'degC'):z.1f} degC: "
        f"{fuel['density_kg_m3']:.1f} kg/m3, vapor pressure "
        f"{_in(fuel['vapor_pressure_pa'], 'psi')} psia",
        text_table(["node", "psia", "kPa"], nodes),
        text_table(["link", "L/h", "pph"], links),
        *(_engine_text(name, engine, limits) for name, engine in result["engines"].items()),
        f"Warnings: {', '.join(result['warnings']) or 'none'}",
    ]
    if not result["converged"]:
        blocks.append("The solver did not converge: do not rely on these figures.")
    return "\n\n".join(blocks)


def _engine_text(name: str, engine: dict[str, Any], limits: list[Limit]) -> str:
    inlet_pa, at_demand_pa = engine["inlet_pressure_pa"], engine["inlet_pressure_at_demand_pa"]
    lines = [
        f"{name}: {_in(engine['fuel_flow_kg_s'], 'pph')} pph at {_in(inlet_pa, 'psi')} psia "
        f"({_in(inlet_pa, 'kPa')} kPa)"
    ]
    if not engine["gets_flow"]:
        need = f"a plain liquid would give that with {_in(at_demand_pa, 'psi')} psia at the inlet"
        lines.append(
            f"  CANNOT GET ITS FLOW of {_in(engine['demand_kg_s'], 'pph')} pph: "
            + ("no suction would draw it" if math.isnan(at_demand_pa) else need)
        )
    elif abs(at_demand_pa - inlet_pa) > NOTICED_PA:
        lines.append(
            f"  as a plain liquid, which the margins are for: {_in(at_demand_pa, 'psi')} psia"
        )
    lines.append(
        "  "
        + ", ".join(f"{title}: {ratio_text(k, engine[k])}" for k, title in MEASURE_TITLES.items())
    )
    for limit, margin in zip(limits, engine["margins"].values(), strict=True):
        size = f"{_in(abs(margin), 'psi')} psi" if limit.is_pressure else f"{abs(margin):.3g}"
        verdict = f"BROKEN by {size}" if margin < 0 else f"margin {size}"
        is_boiling = not limit.is_pressure and boils(limit.measure, engine[limit.measure])
        lines.append(f"  {limit.text('psi')}: {'BROKEN' if is_boiling else verdict}")
    return "\n".join(lines)


def _in(si_value: float, unit: str) -> str:
    return f"{to_unit(si_value, unit):z.2f}"
