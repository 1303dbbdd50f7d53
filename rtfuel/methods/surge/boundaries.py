"""What stands between the pipes' ends in a step: the source, valves and fittings, and dampers."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.numerics import lag, on_curve
from rtfuel.kernel.tables import Row
from rtfuel.methods.surge.tables import Grid

POLYTROPIC_EXPONENT = 1.2  # an estimate, between isothermal and adiabatic gas

_MAX_SWEEPS = 1000
_SETTLED_PA = 1e-3


@kernel
def solve_nodes(grid: Grid) -> None:
    source, nodes = grid.source, grid.nodes
    inlet = nodes[source.node]
    if source.regulated:
        source.opening = lag(
            source.opening, _wanted_opening(grid, inlet), source.response_s, grid.setup.step_s
        )
    for i in range(len(grid.dampers)):
        if grid.dampers[i].pressure_pa > grid.dampers[i].precharge_pa:
            _join_damper(grid, grid.dampers[i])
    inlet.level_pa += inlet.impedance * _supplied_m3_s(grid, inlet)
    for i in range(len(grid.links)):
        _shift(grid, grid.links[i], grid.links[i].flow_m3_s)
    for _ in range(_MAX_SWEEPS):
        change_pa = 0.0
        for i in range(len(grid.links)):
            change_pa = max(change_pa, _settle_link(grid, grid.links[i]))
        if change_pa < _SETTLED_PA or not grid.setup.links_share_nodes:
            break
    for i in range(len(grid.links)):
        _book_relief(grid.links[i], grid.setup.step_s)
    for i in range(len(grid.dampers)):
        damper = grid.dampers[i]
        if (
            damper.pressure_pa
            <= damper.precharge_pa
            < nodes[damper.node].level_pa - damper.datum_pa
        ):
            _join_damper(grid, damper)  # in the very step that a front arrives, or it would pass
        damper.pressure_pa = nodes[damper.node].level_pa - damper.datum_pa


@kernel
def _flow_m3_s(drive_pa: float, impedance: float, quadratic: float, opening: float) -> float:
    """The root of drive = impedance × Q + quadratic × Q|Q|/opening², exactly 0 when shut."""
    linear = impedance * opening
    divisor = linear + math.sqrt(linear * linear + 4.0 * quadratic * abs(drive_pa))
    return 2.0 * drive_pa * opening / divisor if divisor > 0.0 else 0.0


@kernel
def _shift(grid: Grid, link: Row, flow_m3_s: float) -> None:
    upstream, downstream = grid.nodes[link.upstream], grid.nodes[link.downstream]
    upstream.level_pa -= upstream.impedance * flow_m3_s
    downstream.level_pa += downstream.impedance * flow_m3_s


@kernel
def _settle_link(grid: Grid, link: Row) -> float:
    """Solve one link with the others' flows as they stand, and say how far its ends moved."""
    upstream, downstream = grid.nodes[link.upstream], grid.nodes[link.downstream]
    impedance = upstream.impedance + downstream.impedance
    drive_pa = upstream.level_pa - downstream.level_pa + impedance * link.flow_m3_s
    if link.one_way:
        drive_pa = max(drive_pa - link.crack_pa, 0.0)
    if link.relief_crack_pa > 0.0:
        wanted = _wanted_relief(link, drive_pa, impedance)
        link.relief_opening = lag(
            link.last_relief_opening, wanted, link.relief_response_s, grid.setup.step_s
        )
    opening = min(link.opening + link.relief_opening, 1.0)
    change = _flow_m3_s(drive_pa, impedance, link.quadratic_pa_s2_m6, opening) - link.flow_m3_s
    link.flow_m3_s += change
    _shift(grid, link, change)
    return float(abs(change) * impedance)


@kernel
def _wanted_relief(link: Row, drive_pa: float, impedance: float) -> float:
    """The share of its area that a valve must add, to leave just its crack pressure across it."""
    flow_m3_s = (drive_pa - link.relief_crack_pa) / impedance
    needed = flow_m3_s * math.sqrt(link.quadratic_pa_s2_m6 / link.relief_crack_pa)
    return float(max(min(needed, 1.0) - link.opening, 0.0))


@kernel
def _book_relief(link: Row, step_s: float) -> None:
    link.last_relief_opening = link.relief_opening
    if link.relief_opening > 0.0:
        share = link.relief_opening / (link.opening + link.relief_opening)
        link.relieved_m3 += share * link.flow_m3_s * step_s


@kernel
def _supplied_m3_s(grid: Grid, inlet: Row) -> float:
    """Where the supply's curve, less the regulator's loss, meets the node's straight line."""
    source, flow = grid.source, 0.0
    for i in range(len(grid.supply) - 1):
        point = grid.supply[i]
        drive_pa = point.y - point.slope * point.x - inlet.level_pa
        flow = _flow_m3_s(
            drive_pa, inlet.impedance - point.slope, source.quadratic_pa_s2_m6, source.opening
        )
        if flow <= grid.supply[i + 1].x:
            break
    return max(flow, 0.0) if source.one_way else flow


@kernel
def regulator_opening(grid: Grid, flow_m3_s: float) -> float:
    """The opening that leaves the set pressure at this flow, or all of it if none does."""
    source = grid.source
    supply_pa, _ = on_curve(grid.supply, 0, len(grid.supply), flow_m3_s)
    spare_pa, open_loss_pa = (
        supply_pa - source.set_level_pa,
        source.quadratic_pa_s2_m6 * flow_m3_s**2,
    )
    return math.sqrt(open_loss_pa / spare_pa) if spare_pa > open_loss_pa else 1.0


@kernel
def _wanted_opening(grid: Grid, inlet: Row) -> float:
    flow_m3_s = (grid.source.set_level_pa - inlet.level_pa) / inlet.impedance
    return regulator_opening(grid, flow_m3_s) if flow_m3_s > 0.0 else 0.0


@kernel
def _join_damper(grid: Grid, damper: Row) -> None:
    """Gas at p V^n = constant, as a compliance over one step."""
    node, step_s = grid.nodes[damper.node], grid.setup.step_s
    gas_pa = max(damper.pressure_pa, damper.precharge_pa)
    gas_m3 = damper.volume_m3 * (damper.precharge_pa / gas_pa) ** (1.0 / POLYTROPIC_EXPONENT)
    share = node.impedance * gas_m3 / (POLYTROPIC_EXPONENT * gas_pa * step_s)
    node.level_pa = (node.level_pa + share * (gas_pa + damper.datum_pa)) / (1.0 + share)
    node.impedance /= 1.0 + share
