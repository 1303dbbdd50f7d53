"""The law of a link whose opening changes."""

from rtfuel.jit import kernel
from rtfuel.kernel.network import UNBOUNDED_M3_S
from rtfuel.kernel.tables import Row

SEATED_OPENING = 1e-4


@kernel
def set_opening(law: Row, opening: float, quadratic_pa_s2_m6: float, min_flow_m3_s: float) -> None:
    """Loss grows as 1/opening², and a seated valve passes exactly nothing."""
    if opening > SEATED_OPENING:
        law.quadratic_pa_s2_m6 = quadratic_pa_s2_m6 / (opening * opening)
        law.min_flow_m3_s = min_flow_m3_s
        law.max_flow_m3_s = UNBOUNDED_M3_S
    else:
        law.quadratic_pa_s2_m6 = law.min_flow_m3_s = law.max_flow_m3_s = 0.0
