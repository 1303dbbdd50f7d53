"""The network as the solver sees it: its plan, made at load, and its working memory.

Links in series are merged into branches, which meet at junctions. Junctions are numbered in the
order in which they are eliminated, and the last is the ground. Only the steady laws outlive a
step, and they follow from the state.
"""

from rtfuel.kernel.tables import COUNT, FLAG, FLOAT, INDEX, Tables, column, single, table

UNBOUNDED_M3_S = 1e6

# Δp = −rise + linear Q + quadratic Q|Q|, with Q held between the bounds.
_LAW = {
    "min_flow_m3_s": FLOAT,
    "max_flow_m3_s": FLOAT,
    "rise_pa": FLOAT,
    "linear_pa_s_m3": FLOAT,
    "quadratic_pa_s2_m6": FLOAT,
}


class Network(Tables):
    laws = table(**_LAW)  # the part of each link's law that its component sets
    impeller_speeds = column(FLOAT)  # as shares of the speed of their curves
    # The sign is −1 if the link points against its branch.
    members = table(link=INDEX, branch=INDEX, sign=FLOAT)
    # Those whose laws are not steady. A branch's first holds the sum of its steady ones.
    moving_members = table(link=INDEX, branch=INDEX, sign=FLOAT, is_first=FLAG, **_LAW)
    gatherings = single(count=COUNT)
    branches = table(
        from_junction=INDEX,
        to_junction=INDEX,
        edge=INDEX,
        first_member=INDEX,
        end_member=INDEX,
        first_friction=INDEX,
        impeller=INDEX,
        gauged_link=INDEX,  # a member that stands for all: one with tubes, if any has them
        has_friction=FLAG,
        has_impeller=FLAG,
        is_shut=FLAG,  # by a steady law
        has_one_pipe=FLAG,  # its friction is all in that member
        gauged_sign=FLOAT,
        loss_factor_per_m4=FLOAT,
        laminar_limit_per_m=FLOAT,  # times Q/ν, this is 1 where the narrowest tube leaves Re 2000
        ground_sign=FLOAT,  # +1 from the ground, −1 to it, otherwise 0
        **_LAW,  # the members' laws, added up
        viscosity_pa_s=FLOAT,
        per_viscosity_s_m2=FLOAT,
        # The law, linearised at `flow`.
        flow_m3_s=FLOAT,
        loss_pa=FLOAT,
        conductance_m3_s_pa=FLOAT,
        free_flow_m3_s=FLOAT,  # at the present pressures, if it had no bounds
        change_m3_s=FLOAT,  # of that, by the whole correction
        trusted_m3_s=FLOAT,  # the change of flow up to which the law is sure to hold
        from_corner_m3_s=FLOAT,  # of its impeller's curve, at the flow that was last looked up
        previous_flow_m3_s=FLOAT,
        previous_loss_pa=FLOAT,
        held_pa=FLOAT,  # once traced: what stands across a member that is at its bound
    )
    grounded = column(INDEX)  # the branches from the ground and to it
    junctions = table(
        node=INDEX,
        first_edge=INDEX,
        end_edge=INDEX,
        piezometric_pa=FLOAT,
        surplus_m3_s=FLOAT,  # inflow less outflow
        to_ground_m3_s_pa=FLOAT,
        correction_pa=FLOAT,
        # Only while links open and close: see `balance`.
        region=INDEX,
        is_switching=FLAG,
        waiting_correction_pa=FLOAT,
    )
    # Conductances from a junction to later ones, including those that elimination creates. Each
    # has at least two, if need be idle ones to the ground. The last edge is a spare for those.
    edges = table(junction=INDEX, conductance_m3_s_pa=FLOAT)
    fill_edges = column(INDEX)  # for each pair of a junction's edges in turn, the edge joining them
    friction = column(FLOAT)
    switching = column(INDEX)  # branches that meet a bound within a correction

    # For a survey, which sees every node and link. A way is a link as seen from one of its ends.
    ways = table(link=INDEX, node=INDEX, sign=FLOAT)
    places = table(
        first_way=INDEX,
        end_way=INDEX,
        pressure_pa=FLOAT,
        inflow_m3_s=FLOAT,
        onward_m3_s=FLOAT,  # what leaves for other nodes than the ground
        air_pa=FLOAT,
        hole_pa_s2_m6=FLOAT,
        heating_w_k=FLOAT,
        heat_source_k=FLOAT,
        heat_w=FLOAT,
        unknown_inflows=INDEX,
        is_reached=FLAG,
        air_joins=FLAG,
        is_waiting=FLAG,
    )
    passages = table(drop_pa=FLOAT, liquid_loss_pa=FLOAT)
    waiting = single(count=COUNT)
    waiting_nodes = column(INDEX)
