"""`rtfuel solve`."""

import typer

from rtfuel_interfaces.cli import options, point_options
from rtfuel_interfaces.cli.commands import ANALYSE

PANEL = ANALYSE


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    fuel: options.Fuel = None,
    variant: options.Variant = None,
    temperature: point_options.Temperature = None,
    outside_temperature: point_options.OutsideTemperature = None,
    altitude: point_options.Altitude = None,
    ambient_pressure: point_options.AmbientPressure = None,
    flow: point_options.Flow = None,
    power: point_options.Power = None,
    bleed_pressure: point_options.BleedPressure = None,
    true_airspeed: point_options.TrueAirspeed = None,
    bus_voltage: point_options.BusVoltage = None,
    level: point_options.Level = None,
    accumulator_level: point_options.AccumulatorLevel = None,
    filter_state: point_options.Filter = None,
    configuration: point_options.Configuration = None,
    positions: point_options.Set = None,
    faults: point_options.Fail = None,
    nx: point_options.Nx = None,
    ny: point_options.Ny = None,
    nz: point_options.Nz = None,
    as_json: options.Json = False,
) -> None:
    """Solve one steady operating point: the pressure at every node, the flow in every link.

    Exits with 1 if the solver did not converge.
    """
    from rtfuel import Aircraft
    from rtfuel_surrogates import solve

    loaded = Aircraft.load(aircraft)
    factors = point_options.factors_of(
        loaded,
        fuel=fuel,
        variant=variant,
        temperature=temperature,
        outside_temperature=outside_temperature,
        altitude=altitude,
        ambient_pressure=ambient_pressure,
        flow=flow,
        power=power,
        bleed_pressure=bleed_pressure,
        true_airspeed=true_airspeed,
        bus_voltage=bus_voltage,
        level=level,
        accumulator_level=accumulator_level,
        filter=filter_state,
        configuration=configuration,
        set=positions,
        fail=faults,
        nx=nx,
        ny=ny,
        nz=nz,
    )
    result = solve(loaded, **factors)
    point_options.show(result, as_json)
    if not result.summary["converged"]:
        raise typer.Exit(options.EXIT_CHECK_FAILED)
