"""The law of a link that gives head against flow."""

from rtfuel.jit import inlined
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import on_curve
from rtfuel.kernel.pressure import head_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row


@inlined
def impeller_loss_pa(
    model: Model, state: State, impeller: Row, speed: float, flow_m3_s: float
) -> tuple[float, float]:
    """Pressure loss across it (negative while it pumps), and its slope against flow.

    The affinity laws scale the curve: H = s² H₁(Q/s). Backward flow, and flow past the end of the
    curve, meet the resistance of the stopped impeller, which is all that is left at s = 0.
    """
    first, end = impeller.first_point, impeller.end_point
    quadratic = impeller.stopped_loss_factor_per_m4 * state.fuel.density_kg_m3
    if flow_m3_s <= 0.0:
        shut_off_pa = head_pa(state, speed * speed * model.points[first].y)
        return -shut_off_pa - quadratic * flow_m3_s * flow_m3_s, -2.0 * quadratic * flow_m3_s
    run_out_m3_s = speed * model.points[end - 1].x
    if flow_m3_s >= run_out_m3_s:
        return quadratic * (flow_m3_s**2 - run_out_m3_s**2), 2.0 * quadratic * flow_m3_s
    head_m, slope_s_m2 = on_curve(model.points, first, end, flow_m3_s / speed)
    return -head_pa(state, speed * speed * head_m), -head_pa(state, speed * slope_s_m2)


@inlined
def branch_impeller_loss_pa(
    model: Model, network: Network, state: State, branch: Row, flow_m3_s: float
) -> tuple[float, float]:
    impeller, speed = model.impellers[branch.impeller], network.impeller_speeds[branch.impeller]
    return impeller_loss_pa(model, state, impeller, speed, flow_m3_s)
