"""An aircraft compiled to constant tables. Row i of a table here goes with row i in `State`.

These are the tables of no kind of part. `first_*` and `end_*` bound a run of rows in another
table, as in `range(first, end)`.
"""

from rtfuel.kernel.tables import BYTE, FLAG, FLOAT, INDEX, Extensible, single, table

# Every source and sink is a link to this node. Its pressure is zero, and the link's own rise
# carries the pressure of the tank, the engine or the air outside.
GROUND = 0

ON = 0  # the first position of a pump, a bus or a rule


class Model(Extensible):
    setup = single(
        step_s=FLOAT,
        rate_hz=FLOAT,
        first_state_float=INDEX,
        near_limit_steps=INDEX,  # between surveys
        quiet_steps=INDEX,
        panel_steps=INDEX,  # between readings of the panel
    )
    # A store is the ground or the inside of a tank: fuel starts afresh from it.
    nodes = table(x_m=FLOAT, y_m=FLOAT, z_m=FLOAT, is_store=FLAG)
    # What never changes about a link: its fittings (Δp = loss_factor ρ Q|Q|) and its tubes.
    links = table(
        from_node=INDEX,
        to_node=INDEX,
        first_tube=INDEX,
        end_tube=INDEX,
        loss_factor_per_m4=FLOAT,
        volume_m3=FLOAT,
        is_supply=FLAG,  # it brings new fuel from the ground
        is_steady=FLAG,  # its law holds until the parts are woken
    )
    tubes = table(length_m=FLOAT, bore_m=FLOAT, roughness_m=FLOAT)
    # Links that give head against flow, by the affinity laws.
    impellers = table(
        link=INDEX, first_point=INDEX, end_point=INDEX, stopped_loss_factor_per_m4=FLOAT
    )
    # Curves, straight between points: height against volume, or head against flow.
    points = table(x=FLOAT, y=FLOAT, slope=FLOAT)
    fuels = table(
        first_density=INDEX,
        first_viscosity=INDEX,
        first_vapor_pressure=INDEX,
        end_vapor_pressure=INDEX,
        boiling_altitude_kft=FLOAT,  # used where it has no points of vapor pressure
        boiling_kft_per_f=FLOAT,
        specific_gravity=FLOAT,
        min_temperature_k=FLOAT,
        max_temperature_k=FLOAT,
        freezing_point_k=FLOAT,
    )
    controls = table(bus=INDEX, normal_position=BYTE)

    # What the operations take by number. An offset is a place in `State.as_bytes`.
    host_inputs = table(
        offset=INDEX,
        flag_offset=INDEX,
        has_flag=FLAG,
        flag_value=FLAG,
        can_release=FLAG,
        has_default=FLAG,
        effect=BYTE,
        low=FLOAT,
        high=FLOAT,
        default_value=FLOAT,
    )
    # What each named start sets: a row of `host_inputs`, or else a tank's contents.
    start_settings = table(start=INDEX, row=INDEX, is_tank=FLAG, is_mass=FLAG, value=FLOAT)
    signals = table(offset=INDEX, is_byte=FLAG)
    faults = table(offset=INDEX, is_leak=FLAG, default_severity=FLOAT)
