"""One operating point in full, as `rtfuel solve` prints it."""

from typing import Any

from rtfuel.description.aircraft import Aircraft, fuel_of, variant_of
from rtfuel.runtime.describing import describe_flows
from rtfuel_surrogates.studies.factors import Factor, Point
from rtfuel_surrogates.studies.margins import inlet_fields, measures, usual_limits
from rtfuel_surrogates.studies.steady import SteadySolver


def solve_point(aircraft: Aircraft, point: Point) -> dict[str, Any]:
    rig = SteadySolver(aircraft).rig_for(point)
    solution = rig.solve(point)
    plant = rig.plant
    system, state, names = plant.system, plant.state, plant.names
    engines = {}
    for name, inlet in zip(system.engine, solution.inlets, strict=True):
        measured = measures(inlet, solution.vapor_pressure_pa)
        now = state.engines[names["engines"][name]]
        engines[name] = inlet_fields(inlet, measured) | {
            "power": now.power,
            "bleed_pressure_pa": now.bleed_pressure_pa,
            "margins": {
                limit.key.removeprefix("margin."): limit.margin(
                    measured, solution.ambient_pressure_pa
                )
                for limit in usual_limits(system.limits)
            },
        }
    return {
        "aircraft": aircraft.name,
        "variant": variant_of(aircraft, point.get(Factor("variant"))),
        "configuration": point.get(Factor("configuration"), "normal"),
        "converged": solution.converged,
        "inputs": _fields(
            state.inputs, "pressure_altitude_m", "static_pressure_pa", "nx", "ny", "nz"
        ),
        "fuel": {"name": fuel_of(system, point.get(Factor("fuel")))[0]}
        | _fields(
            state.fuel, "temperature_k", "density_kg_m3", "viscosity_m2_s", "vapor_pressure_pa"
        ),
        "engines": engines,
        **{
            table: {
                name: _fields(getattr(state, table)[names[table][name]], *_STORE_FIELDS)
                for name in parts
            }
            for table, parts in (("tanks", system.tank), ("accumulators", system.accumulator))
        },
        "warnings": plant.shown_warnings(),
        **describe_flows(plant),
    }


_STORE_FIELDS = ("volume_m3", "mass_kg", "air_pressure_pa")


def _fields(record: Any, *names: str) -> dict[str, float]:
    return {name: float(record[name]) for name in names}
