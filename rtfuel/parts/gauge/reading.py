"""What gauges show."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import FOREVER_S, clamp, lag, on_curve
from rtfuel.kernel.pressure import node_pressure_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.free_surface import major_and_minor, surface_height
from rtfuel.parts.rule.logic import sum_of_terms
from rtfuel.parts.tank.surface import box_fill, extents_m, upright_weight


@kernel
def read_gauges(model: Model, state: State, elapsed_s: float, only_tanks: bool) -> None:
    m3_per_kg = 1.0 / state.fuel.density_kg_m3
    for i in range(len(model.gauges)):
        gauge, now = model.gauges[i], state.gauges[i]
        has_tanks = gauge.first_sender < gauge.end_sender
        if only_tanks and not has_tanks:
            continue
        now.powered = state.buses[gauge.bus].powered
        lag_s = gauge.lag_s if elapsed_s < FOREVER_S else 0.0
        if now.fault_stuck == 0.0 and has_tanks:
            now.reading = _read_senders(model, state, gauge, now, lag_s, elapsed_s)
        elif now.fault_stuck == 0.0:
            shown = _shown(gauge, now, _sensed(model, state, gauge), gauge.span)
            now.reading = lag(now.reading, shown, lag_s, elapsed_s)
        now.by_volume = now.reading * m3_per_kg


@kernel
def _sensed(model: Model, state: State, gauge: Row) -> float:
    if gauge.has_node:
        return float(node_pressure_pa(model, state, gauge.node) - state.inputs.static_pressure_pa)
    value = sum_of_terms(model, state, gauge.first_term, gauge.end_term)
    return float(value * state.fuel.density_kg_m3) if gauge.senses_volume else value


@kernel
def _shown(gauge: Row, now: Row, sensed: float, span: float) -> float:
    """Where the needle is heading."""
    if not now.powered or now.fault_failed > 0.0:
        return float(gauge.low)
    bias = (now.fault_reads_high - now.fault_reads_low) * span
    return clamp(sensed + bias, gauge.low, gauge.high)


@kernel
def _read_senders(
    model: Model, state: State, gauge: Row, now: Row, lag_s: float, elapsed_s: float
) -> float:
    """Each tank's part lags by itself, so that the parts always add up to the reading."""
    total_kg = 0.0
    for j in range(gauge.first_sender, gauge.end_sender):
        sender, part = model.senders[j], state.senders[j]
        tank, tank_now = model.tanks[sender.tank], state.tanks[sender.tank]
        density_kg_m3 = tank_now.density_kg_m3
        if tank_now.fault_gauge_stuck == 0.0:
            sensed_kg = tank_now.mass_kg
            if sender.first_probe < sender.end_probe:
                sensed_kg = _probed_m3(model, state, sender, tank_now.volume_m3) * density_kg_m3
            sensed_kg = max(sensed_kg - sender.unusable_m3 * density_kg_m3, 0.0)
            sensed_kg += tank_now.fault_gauge_biased * tank.capacity_m3 * density_kg_m3
            full_kg = (tank.capacity_m3 - sender.unusable_m3) * density_kg_m3
            shown_kg = _shown(gauge, now, sensed_kg, full_kg)
            part.mass_kg = (
                lag(part.mass_kg, shown_kg, lag_s, elapsed_s) if lag_s > 0.0 else shown_kg
            )
        if sender.speaks_for_tank:
            tank_now.indicated_mass_kg = part.mass_kg
            tank_now.indicated_volume_m3 = part.mass_kg / density_kg_m3
        total_kg += part.mass_kg
    return total_kg


@kernel
def _probed_m3(model: Model, state: State, sender: Row, volume_m3: float) -> float:
    """The mean of the volumes that would wet each probe as far in level flight."""
    tank, inputs = model.tanks[sender.tank], state.inputs
    x_m, y_m, z_m = extents_m(tank, inputs)
    major_m, minor_m = major_and_minor(x_m, y_m, z_m)
    fill, _ = box_fill(model, tank, volume_m3, inputs.nz, upright_weight(x_m, y_m, z_m))
    surface_m = surface_height(fill, major_m, minor_m)
    total_m3 = 0.0
    for k in range(sender.first_probe, sender.end_probe):
        probe = model.probes[k]
        above_middle_m = surface_m - inputs.ny * probe.y_m + inputs.nx * probe.x_m
        wetted_m = clamp(0.5 + above_middle_m / z_m, 0.0, 1.0) * tank.height_m
        total_m3 += on_curve(model.points, sender.first_point, sender.end_point, wetted_m)[0]
    return float(total_m3 / (sender.end_probe - sender.first_probe))
