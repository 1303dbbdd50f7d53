"""Vane and gear pumps: Q = Dn − CΔp, between a relief valve and a bypass.

The pump's own link only carries the sum. The rotor, the relief valve and the bypass stand side by
side behind it, so each keeps a law that rises with flow.
"""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table

BYPASS_CRACK_PA = 2e3  # a light spring; an estimate
# Dry vanes still pump air, so they keep drawing on an empty tank. Estimates.
_DRY_RISE_PA = 8e3
_DRY_SPEED = 0.2

ROTORS = table(
    pump=INDEX,
    link=INDEX,
    relief_link=INDEX,
    bypass_link=INDEX,
    swept_m3_s=FLOAT,  # at rated speed
    slip_pa_s_m3=FLOAT,  # 1/C
    relief_pa=FLOAT,
    most_bypass_m3_s=FLOAT,
)


@kernel
def set_rotor_laws(model: Model, network: Network, state: State) -> None:
    for rotor in model.rotors:
        network.impeller_speeds[model.pumps[rotor.pump].impeller] = 0.0
        now, law = state.pumps[rotor.pump], network.laws[rotor.link]
        swept_m3_s = rotor.swept_m3_s * now.effective_speed
        law.rise_pa, law.linear_pa_s_m3 = swept_m3_s * rotor.slip_pa_s_m3, rotor.slip_pa_s_m3
        if now.prime < 1.0:
            law.rise_pa = max(law.rise_pa, _DRY_RISE_PA * min(now.speed / _DRY_SPEED, 1.0))
        relief, bypass = network.laws[rotor.relief_link], network.laws[rotor.bypass_link]
        relief.rise_pa, relief.min_flow_m3_s = -rotor.relief_pa, 0.0
        bypass.rise_pa, bypass.min_flow_m3_s = -BYPASS_CRACK_PA, 0.0
        bypass.max_flow_m3_s = rotor.most_bypass_m3_s


@kernel
def read_rotors(model: Model, state: State) -> None:
    for rotor in model.rotors:
        now = state.pumps[rotor.pump]
        slipping_m3_s = rotor.swept_m3_s * now.effective_speed - state.links[rotor.link].flow_m3_s
        now.pressure_rise_pa = slipping_m3_s * rotor.slip_pa_s_m3
