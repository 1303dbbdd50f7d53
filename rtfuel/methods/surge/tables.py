"""What the jitted solver works on. Impedances are in Pa·s/m³."""

from rtfuel.kernel.tables import COUNT, FLAG, FLOAT, INDEX, Tables, column, single, table

FRICTION_POINTS = 1024  # spaced as the square root of the flow
POINT_COLUMNS = (
    "levels_pa",
    "flows_m3_s",
    "datums_pa",
    "forward_pa",
    "backward_pa",
    "impedances",
    "highest_pa",
    "lowest_pa",
)


class Grid(Tables):
    unrolls_loops = True

    setup = single(
        step_s=FLOAT,
        stride=COUNT,  # steps from one row of the traces to the next
        closing_s=FLOAT,
        closing_link=INDEX,
        links_share_nodes=FLAG,
        density_kg_m3=FLOAT,
        viscosity_m2_s=FLOAT,
        vapor_pressure_pa=FLOAT,
        peak_pa=FLOAT,
        peak_step=COUNT,
        peak_point=INDEX,
        vapor_step=COUNT,  # 0 until some point reaches vapor pressure
        vapor_point=INDEX,
    )
    source = single(
        node=INDEX,
        one_way=FLAG,
        regulated=FLAG,
        set_level_pa=FLOAT,
        quadratic_pa_s2_m6=FLOAT,
        response_s=FLOAT,
        opening=FLOAT,
    )
    supply = table(x=FLOAT, y=FLOAT, slope=FLOAT)
    stroke = table(x=FLOAT, y=FLOAT, slope=FLOAT)
    pipes = table(
        first=INDEX,  # of its points, which run away from the source
        last=INDEX,
        upstream=INDEX,
        downstream=INDEX,
        impedance=FLOAT,
        reach_m=FLOAT,
        bore_m=FLOAT,
        roughness_m=FLOAT,
        reach_quadratic_pa_s2_m6=FLOAT,
        places_per_root_flow=FLOAT,
    )
    resistances = column(FLOAT)  # a reach's loss over its flow: FRICTION_POINTS for each pipe
    # A value for each point, in separate columns so that the loops over them vectorise.
    levels_pa = column(FLOAT)
    flows_m3_s = column(FLOAT)
    datums_pa = column(FLOAT)
    forward_pa = column(FLOAT)  # the wave that it sends downstream
    backward_pa = column(FLOAT)
    impedances = column(FLOAT)  # its pipe's, with a reach's friction
    highest_pa = column(FLOAT)
    lowest_pa = column(FLOAT)
    # While a step is solved, level = level with no flow in or out + impedance × net inflow.
    nodes = table(level_pa=FLOAT, impedance=FLOAT, tank_level_pa=FLOAT, is_tank=FLAG)
    links = table(
        upstream=INDEX,
        downstream=INDEX,
        quadratic_pa_s2_m6=FLOAT,
        crack_pa=FLOAT,
        one_way=FLAG,
        opening=FLOAT,
        flow_m3_s=FLOAT,
        relief_crack_pa=FLOAT,  # 0 with no relief
        relief_response_s=FLOAT,
        relief_opening=FLOAT,  # on top of `opening`
        last_relief_opening=FLOAT,
        relieved_m3=FLOAT,
    )
    dampers = table(
        node=INDEX, volume_m3=FLOAT, precharge_pa=FLOAT, datum_pa=FLOAT, pressure_pa=FLOAT
    )
    stations = column(INDEX)  # points
    traces_pa = column(FLOAT)
