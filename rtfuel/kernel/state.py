"""Everything that changes in flight and belongs to no kind of part.

A snapshot stores every field by name, so renaming one needs a migration. What an older snapshot
lacks is taken from a reset at its altitude and temperature.
"""

import numpy as np

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import (
    CARRY,
    LARGEST,
    SETS_ALTITUDE,
    SETS_FUEL_TEMPERATURE,
    SETS_PRESSURE,
    SIGNED,
    STORES,
    Fault,
    Input,
    Ranged,
    Signal,
)
from rtfuel.kernel.tables import BYTE, COUNT, FLAG, FLOAT, INDEX, Extensible, single, table
from rtfuel.laws.atmosphere import static_pressure_pa

_ALTITUDES_M = Ranged(-2000.0, 32000.0)
_PRESSURES_PA = Ranged(static_pressure_pa(_ALTITUDES_M.high), static_pressure_pa(_ALTITUDES_M.low))
_LOAD_FACTORS = Ranged(-20.0, 20.0)
_TIME_SCALES = Ranged(0.0, 64.0)
_HEIGHTS_M = Ranged(-1000.0, 50000.0)
_AIRSPEEDS_M_S = Ranged(0.0, 1000.0)
_GIVEN_TEMPERATURES_K = Ranged(150.0, 400.0)
_IF_GIVEN_K = Ranged(0.0, _GIVEN_TEMPERATURES_K.high)
TEMPERATURE = Ranged(100.0, 1000.0)
DENSITY = Ranged(100.0, 5000.0)
VISCOSITY = Ranged(1e-7, 1.0)


class State(Extensible):
    clock = single(
        frame=COUNT,
        steps=COUNT,
        carry_ticks=COUNT,  # time asked for that did not make a whole step
        time_s=Signal("Time since the reset."),
        negative_g_s=Signal("How long `nz` has been negative without a break."),
        random_state=np.uint64,
        frozen=Signal("Everything is frozen.", FLAG, name="frozen.all"),
        fuel_frozen=Signal("The quantities are frozen.", FLAG, name="frozen.fuel"),
    )
    inputs = single(
        static_pressure_pa=Signal("Of the air outside.", _PRESSURES_PA),
        pressure_altitude_m=Signal("In the standard atmosphere.", _ALTITUDES_M),
        nx=Signal(
            "Load factor, positive when speeding up or nose-up: fuel goes aft.", _LOAD_FACTORS
        ),
        ny=Signal("Load factor, positive to the right: fuel goes left.", _LOAD_FACTORS),
        nz=Signal("Load factor, 1 in level flight and -1 inverted.", _LOAD_FACTORS),
        time_scale=Signal("For whoever paces the frames. It changes no step.", _TIME_SCALES),
        height_above_ground_m=Signal("For rules and armed faults.", _HEIGHTS_M),
        host_sets_height=FLAG,
        true_airspeed_m_s=Signal("It warms the skin, and makes it pass heat.", _AIRSPEEDS_M_S),
        outside_temperature_k=Signal("Static.", _IF_GIVEN_K, "has_outside_temperature"),
        refuel_temperature_k=Signal("Of fuel taken on.", _IF_GIVEN_K, "has_refuel_temperature"),
        has_outside_temperature=FLAG,
        has_refuel_temperature=FLAG,
    )
    fuel = single(
        temperature_k=Signal("Of the fuel: the mean of the tanks, by mass.", TEMPERATURE),
        density_kg_m3=Signal("At that temperature.", DENSITY),
        viscosity_m2_s=VISCOSITY,
        vapor_pressure_pa=Signal("True vapor pressure at that temperature."),
        specific_gravity=Ranged(0.1, 5.0),
        air_solubility=FLOAT,
        boiled_share=FLOAT,
        is_uneven=FLAG,  # the tanks may differ in temperature
    )
    chosen = single(fuel=BYTE)  # a snapshot has its name instead
    books = single(
        mass_kg=Signal("Fuel aboard."),
        burned_kg=Signal("Since the reset."),
        lost_kg=Signal("Leaked, spilled or jettisoned since the reset."),
        added_kg=Signal("Refuelled or loaded since the reset.", SIGNED),
        just_loaded=Signal("For one step, after a host has loaded fuel. For rules.", FLAG),
        burned_carry_kg=CARRY,
        lost_carry_kg=CARRY,
        added_carry_kg=CARRY,
    )
    solver = single(by_surrogate=FLAG, converged=FLAG, iterations=COUNT, unconverged_steps=COUNT)
    survey = single(
        steps_since=COUNT,
        steps_aged=COUNT,
        cavity_count=COUNT,
        draw_m3_s=FLOAT,
        unrest_pa=FLOAT,  # the most that anything has still to move by
        is_due=FLAG,
        is_near_limit=FLAG,  # air or vapor limits a flow, or soon may
        needs_solver=FLAG,  # the same, or fuel is cold or boils; but not for a line that is empty
    )
    # Set only for steady studies: the engines get their demand at whatever pressure that takes,
    # from a plain liquid, and the accumulators stay out of the circuit.
    study = single(forces_demand=FLAG, isolates_accumulators=FLAG)
    fault_flags = single(leaking=FLAG, armed_count=BYTE, injection_count=COUNT)
    # See `rest.py`. All zeros is awake.
    rest = single(parts=FLAG, gathering=COUNT)
    resting_rules = table(is_resting=FLAG)
    # Found when the state is read.
    centre_of_gravity = single(x_m=FLOAT, y_m=FLOAT, z_m=FLOAT, weighed_kg=FLOAT)

    # Gauge pressure plus ρ g (n·r): the same at every height in still fuel.
    nodes = table(piezometric_pa=SIGNED)
    links = table(flow_m3_s=Signal("Positive from its first node to its second.", SIGNED))
    # For each node: see `streams.py`. An excess is a share of the mean fuel's property.
    streams = table(
        warmer_k=SIGNED,
        density_excess=SIGNED,
        viscosity_excess=SIGNED,
        vapor_excess=SIGNED,
        boiled_share=FLOAT,
        water_share=FLOAT,
        dissolved_air_pa=FLOAT,
        least_margin_pa=SIGNED,  # above vapor pressure, on its way here
        # While it is open to air: see `solver/air.py`.
        air_gauge_pa=SIGNED,
        aired_m3=FLOAT,
        open_s=FLOAT,
        joining_s=FLOAT,
        is_open=FLAG,
    )
    # For each link, what air, vapor and its own fuel's temperature add to its law.
    lines = table(cavity_pa=SIGNED, froth_pa_s_m3=FLOAT, viscosity_excess=Ranged(-0.9999, LARGEST))
    # The crew selects; an active rule may command something else.
    controls = table(
        selected=BYTE, commanded=BYTE, fault_stuck=Fault("Stays where it is, whatever is selected.")
    )

    # Faults that are armed or still ramping; the first `injection_count` rows are in use.
    injections = table(
        fault=INDEX,
        signal=INDEX,
        signal_offset=INDEX,
        has_signal=FLAG,
        waits_for_signal=FLAG,
        started=FLAG,
        is_done=FLAG,
        severity=FLOAT,
        # As they were given, and NaN if they were not.
        at_s=FLOAT,
        after_s=FLOAT,
        within_s=FLOAT,
        ramp_s=FLOAT,
        above=FLOAT,
        below=FLOAT,
        delay_s=FLOAT,
        start_s=FLOAT,
        start_severity=FLOAT,
    )


def _input(field: str, default: float | None = None, effect: int = STORES) -> tuple[str, Input]:
    text, (low, high), *_ = State.declarations["inputs"].fields[field]
    return field, Input(text, "inputs", field, low, high, default, effect=effect)


# Those of the whole aircraft. A kind of part declares its own.
INPUTS = dict(
    [
        _input("pressure_altitude_m", 0.0, SETS_ALTITUDE),
        _input("static_pressure_pa", effect=SETS_PRESSURE),
        _input("nx"),
        _input("ny"),
        _input("nz", 1.0),
        _input("time_scale", 1.0),
        _input("true_airspeed_m_s"),
    ],
    height_above_ground_m=Input(
        "For rules and armed faults. With nil, the ground is at a pressure altitude of 0.",
        *("inputs", "height_above_ground_m", *_HEIGHTS_M),
        flag=("host_sets_height", True),
        can_release=True,
    ),
    outside_temperature_k=Input(
        "Static. With nil, no heat passes through walls or comes from pumps.",
        *("inputs", "outside_temperature_k", *_GIVEN_TEMPERATURES_K),
        flag=("has_outside_temperature", True),
        can_release=True,
    ),
    refuel_temperature_k=Input(
        "Of fuel that is taken on or loaded. With nil, it is that of the fuel aboard.",
        *("inputs", "refuel_temperature_k", *_GIVEN_TEMPERATURES_K),
        flag=("has_refuel_temperature", True),
        can_release=True,
    ),
    fuel_temperature_k=Input(
        "Sets the temperature of all the fuel, within that fuel's range.",
        *("fuel", "temperature_k", *TEMPERATURE),
        effect=SETS_FUEL_TEMPERATURE,
    ),
)
# Each table's signals, and what their names start with.
WHOLE_AIRCRAFT_TABLES = {"clock": "", "books": "", "inputs": "inputs.", "fuel": "fuel."}


@kernel
def read_signal(state: State, offset: int, is_byte: bool) -> float:
    return float(state.as_bytes[offset]) if is_byte else float(state.as_floats[offset >> 3])
