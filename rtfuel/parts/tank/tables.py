"""A tank's rows, signals and faults."""

from rtfuel.kernel.declarations import CARRY, POSITIVE, SHARE, SIGNED, Fault, Signal
from rtfuel.kernel.state import DENSITY, TEMPERATURE
from rtfuel.kernel.tables import BYTE, FLAG, FLOAT, INDEX, table

MOST_WATER_SHARE = 0.01

TANK_CONSTANTS = {
    "tanks": table(
        link=INDEX,  # from the ground to the node inside the tank
        node=INDEX,  # at the centre of the tank's bounding box
        vent=INDEX,
        leak_link=INDEX,
        first_port=INDEX,
        end_port=INDEX,
        first_point=INDEX,
        end_point=INDEX,
        length_m=FLOAT,
        width_m=FLOAT,
        height_m=FLOAT,
        capacity_m3=FLOAT,
        brim_m3=FLOAT,  # capacity and expansion space
        floor_m2=FLOAT,  # these two pass heat
        walls_m2=FLOAT,
        leak_loss_factor_per_m4=FLOAT,
        overflow_tank=INDEX,
        has_overflow_tank=FLAG,
        overflows=FLAG,
        has_gauge=FLAG,
        load_order=INDEX,
    ),
    "ports": table(
        link=INDEX,  # from the node inside the tank
        tank=INDEX,
        is_outlet=FLAG,
        is_in_sump=FLAG,
        x_m=FLOAT,  # from the centre of the tank
        y_m=FLOAT,
        z_m=FLOAT,
        loss_factor_per_m4=FLOAT,  # of one velocity head
    ),
}
TANK_VARIABLES = {
    "tanks": table(
        mass_kg=Signal("Its true contents."),
        mass_carry_kg=CARRY,
        volume_m3=Signal("Its true contents."),
        indicated_mass_kg=Signal("What its gauge reads."),
        indicated_volume_m3=FLOAT,
        air_pressure_pa=Signal("Above the fuel."),
        air_volume_m3=POSITIVE,
        is_gone=FLAG,  # dropped from its pylon
        surface_pa=SIGNED,  # piezometric pressure at the free surface
        stiffness_pa_m3=FLOAT,  # how that rises as the tank fills
        temperature_k=Signal("Of its fuel.", TEMPERATURE),
        density_kg_m3=Signal("Of its fuel.", DENSITY),
        dissolved_air_pa=Signal("The partial pressure of air that its fuel is saturated at."),
        water_m3=Signal("The part of its contents that is water."),
        viscosity_m2_s=FLOAT,
        vapor_pressure_pa=FLOAT,
        boiled_share=FLOAT,
        wax=SHARE,
        waxing_m3=FLOAT,  # what it held when the wax came
        admitted_water=SHARE,
        pump_heat_w=FLOAT,
        covered_ports=BYTE,
        is_cold=FLAG,
        is_boiling=FLAG,
        fault_water=Fault(
            "Water, which its outlets draw first. Severity 1 is 1% of its capacity.", 0.5
        ),
        fault_leak=Fault(
            "A hole in the floor. Severity is its share of `leak_bore`'s area.", 0.05, is_leak=True
        ),
        fault_outlet_blocked=Fault("Its outlets are blocked. Severity is the share of their area."),
        fault_vent_blocked=Fault(
            "Its air is trapped, and its pressure falls as fuel leaves. Severity is the share "
            "of the vent's area."
        ),
        fault_gauge_stuck=Fault("Its gauge keeps its last reading."),
        fault_gauge_biased=Fault("Its gauge reads high. Severity is the share of capacity.", 0.2),
    ),
    # Depth is in metres times load factor, and negative above the surface.
    "ports": table(depth_m=SIGNED, available_m3=FLOAT),
}
