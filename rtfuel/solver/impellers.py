"""The law of a link that gives head against flow."""

from rtfuel.jit import inlined
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import on_segment, segment_at
from rtfuel.kernel.pressure import head_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row


@inlined
def impeller_loss_pa(
    model: Model, state: State, impeller: Row, speed: float, flow_m3_s: float
) -> tuple[float, float, float]:
    """Pressure loss across it (negative while it pumps), its slope against flow, and how far the
    flow is from a corner of that law.

    The affinity laws scale the curve: H = s² H₁(Q/s). Backward flow, and flow past the end of the
    curve, meet the resistance of the stopped impeller, which is all that is left at s = 0.
    """
    first, end = impeller.first_point, impeller.end_point
    quadratic = impeller.stopped_loss_factor_per_m4 * state.fuel.density_kg_m3
    if flow_m3_s <= 0.0:
        shut_off_pa = head_pa(state, speed * speed * model.points[first].y)
        backward_pa = quadratic * flow_m3_s * flow_m3_s
        return -shut_off_pa - backward_pa, -2.0 * quadratic * flow_m3_s, -flow_m3_s
    run_out_m3_s = speed * model.points[end - 1].x
    if flow_m3_s >= run_out_m3_s:
        loss_pa = quadratic * (flow_m3_s**2 - run_out_m3_s**2)
        return loss_pa, 2.0 * quadratic * flow_m3_s, flow_m3_s - run_out_m3_s
    rated_m3_s = flow_m3_s / speed
    i = segment_at(model.points, first, end, rated_m3_s)
    head_m, slope_s_m2 = on_segment(model.points[i], rated_m3_s)
    clear_m3_s = speed * min(rated_m3_s - model.points[i].x, model.points[i + 1].x - rated_m3_s)
    return -head_pa(state, speed * speed * head_m), -head_pa(state, speed * slope_s_m2), clear_m3_s


@inlined
def branch_impeller_loss_pa(
    model: Model, network: Network, state: State, branch: Row, flow_m3_s: float
) -> tuple[float, float, float]:
    impeller, speed = model.impellers[branch.impeller], network.impeller_speeds[branch.impeller]
    return impeller_loss_pa(model, state, impeller, speed, flow_m3_s)
