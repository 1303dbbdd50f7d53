"""A manifold full of one fuel, and its steady flow.

A "level" here is absolute pressure plus ρgz, which is the same all through fuel at rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rtfuel.errors import InputError
from rtfuel.fuels import Fuel
from rtfuel.laws import friction
from rtfuel.laws.atmosphere import GRAVITY_M_S2
from rtfuel.methods.bench import Floats
from rtfuel.methods.report import shown
from rtfuel.methods.surge.manifold import Manifold
from rtfuel.methods.surge.parts import Pipe, Regulator, Valve
from rtfuel.parts.check_valve import CheckValve
from rtfuel.parts.fitting import Fitting
from rtfuel.parts.pump.curve import whole_curve
from rtfuel.toolkit.component import Inline

MAX_SPEED_M_S = 50.0

_NEWTON_ROUNDS = 200
_SETTLED_PA = 1e-4
_LEAST_FLOW_M3_S = 1e-12


class Steady(NamedTuple):
    flows_m3_s: dict[str, float]
    """Through each part, away from the source."""
    levels_pa: dict[str, float]
    source_flow_m3_s: float


@dataclass(frozen=True)
class Hydraulics:
    manifold: Manifold
    density_kg_m3: float
    viscosity_m2_s: float
    vapor_pressure_pa: float
    bulk_modulus_pa: float

    @classmethod
    def of(cls, manifold: Manifold, fuel: Fuel, temperature_k: float) -> "Hydraulics":
        properties = (fuel.density_kg_m3, fuel.viscosity_m2_s, fuel.vapor_pressure_pa)
        density, viscosity, vapor_pressure = (at(temperature_k) for at in properties)
        return cls(manifold, density, viscosity, vapor_pressure, fuel.bulk_modulus)

    def datum_pa(self, node: str) -> float:
        return self.density_kg_m3 * GRAVITY_M_S2 * self.manifold.heights_m[node]

    def wave_speed_m_s(self, pipe: Pipe) -> float:
        return pipe.wave_speed_m_s(self.density_kg_m3, self.bulk_modulus_pa)

    def travel_s(self, pipe: Pipe) -> float:
        return pipe.length / self.wave_speed_m_s(pipe)

    def impedance_pa_s_m3(self, pipe: Pipe) -> float:
        return self.density_kg_m3 * self.wave_speed_m_s(pipe) / friction.bore_area_m2(pipe.bore)

    def quadratic_pa_s2_m6(self, part: Inline | Regulator) -> float:
        """The part of an open part's loss that goes with the square of the flow."""
        if isinstance(part, CheckValve):
            return (part.rated_drop - part.crack_pressure) / part.rated_flow**2
        assert isinstance(part, Pipe | Fitting | Valve | Regulator)
        return self.density_kg_m3 * friction.loss_factor_per_m4(part.k, part.bore)

    def tank_level_pa(self, name: str) -> float:
        tank = self.manifold.tank[name]
        return self.manifold.absolute_pa(tank.pressure) + self.datum_pa(tank.node)

    def supply_curve(self) -> list[tuple[float, float]]:
        """Flow and level ahead of the regulator. Both ends carry on straight."""
        manifold, source = self.manifold, self.manifold.source
        datum_pa = self.datum_pa(source.node)
        if source.pressure is not None:
            return [(flow, manifold.absolute_pa(source.pressure) + datum_pa) for flow in (0.0, 1.0)]
        base_pa, weight_n_m3 = (
            manifold.ambient_pressure + datum_pa,
            self.density_kg_m3 * GRAVITY_M_S2,
        )
        return [
            (flow, base_pa + weight_n_m3 * head) for flow, head in whole_curve(source.curve or ())
        ]

    def regulated_level_pa(self, regulator: Regulator) -> float:
        return self.manifold.absolute_pa(regulator.pressure) + self.datum_pa(
            self.manifold.source.node
        )

    def loss_pa(self, part: Inline, flow_m3_s: float) -> float:
        loss_pa = self.quadratic_pa_s2_m6(part) * flow_m3_s * abs(flow_m3_s)
        if isinstance(part, Pipe):
            fuel = self.density_kg_m3, self.viscosity_m2_s
            loss_pa += friction.pipe_loss_pa(
                flow_m3_s, part.length, part.bore, part.roughness, *fuel
            )
        return loss_pa + (
            part.crack_pressure if isinstance(part, CheckValve) and flow_m3_s else 0.0
        )


def steady_flow(hydraulics: Hydraulics, open_tanks: Sequence[str]) -> Steady:
    """With the level valves of the other tanks shut."""
    manifold = hydraulics.manifold
    paths = [manifold.path_to(manifold.tank[name].node) for name in open_tanks]
    parts = {branch.name: branch.part for path in paths for branch in path}
    on_paths = [{branch.name for branch in path} for path in paths]
    serves = np.array([[name in names for names in on_paths] for name in parts], float)
    supply = _Supply(hydraulics)
    tanks_pa = np.array([hydraulics.tank_level_pa(name) for name in open_tanks])

    def losses_pa(flows: Floats) -> Floats:
        """Of each part and, last, of the source, whose loss is negative."""
        through = zip(parts.values(), flows[:-1].tolist(), strict=True)
        return np.array(
            [*(hydraulics.loss_pa(*each) for each in through), -supply.level_pa(flows[-1])]
        )

    into_tanks = _balance(np.vstack([serves, np.ones(len(paths))]), losses_pa, tanks_pa)
    if into_tanks.min() <= 1e3 * _LEAST_FLOW_M3_S:
        raise InputError(
            f"the source cannot push fuel into the tank {open_tanks[int(into_tanks.argmin())]!r}"
        )
    flows = dict.fromkeys(manifold.branches, 0.0)
    flows |= dict(zip(parts, (serves @ into_tanks).tolist(), strict=True))
    for name, pipe in manifold.pipe.items():
        if (speed := flows[name] / friction.bore_area_m2(pipe.bore)) > MAX_SPEED_M_S:
            raise InputError(
                f"pipe.{name}: its steady flow is at {shown(speed, 'm/s')}, above the limit of "
                f"{MAX_SPEED_M_S:g} m/s; check the bores and losses"
            )

    shut = {tank.valve: name for name, tank in manifold.tank.items() if name not in open_tanks}
    levels = {manifold.source.node: supply.level_pa(into_tanks.sum())}
    for node, (name, part, upstream, _) in manifold.feeds.items():
        if name in shut:
            levels[node] = hydraulics.tank_level_pa(shut[name])
        else:
            levels[node] = levels[upstream] - hydraulics.loss_pa(part, flows[name])
    return Steady(flows, levels, float(into_tanks.sum()))


def check_reliefs(hydraulics: Hydraulics) -> None:
    """Refuse a relief that the source alone would hold open, since its valve could never shut."""
    manifold, at_rest_pa = hydraulics.manifold, _Supply(hydraulics).level_pa(0.0)
    for name, tank in manifold.tank.items():
        held_pa = at_rest_pa - hydraulics.tank_level_pa(name)
        for valve, part, *_ in manifold.path_to(tank.node):
            if isinstance(part, Valve) and part.relief and part.relief.crack_pressure < held_pa:
                raise InputError(
                    f"valve.{valve}.relief.crack_pressure: the source holds "
                    f"{shown(held_pa, 'psi')} across the shut valve, so at "
                    f"{shown(part.relief.crack_pressure, 'psi')} the tank {name!r} would never "
                    "stop filling"
                )


class _Supply:
    def __init__(self, hydraulics: Hydraulics) -> None:
        self._flows, self._levels = np.array(hydraulics.supply_curve()).T
        regulator = hydraulics.manifold.source.regulator
        self._quadratic = hydraulics.quadratic_pa_s2_m6(regulator) if regulator else 0.0
        self._most_pa = hydraulics.regulated_level_pa(regulator) if regulator else np.inf

    def level_pa(self, flow_m3_s: float) -> float:
        end = min(max(int(np.searchsorted(self._flows, flow_m3_s)), 1), len(self._flows) - 1)
        slope = np.diff(self._levels)[end - 1] / np.diff(self._flows)[end - 1]
        level_pa = self._levels[end] + slope * (flow_m3_s - self._flows[end])
        return float(min(level_pa - self._quadratic * flow_m3_s * abs(flow_m3_s), self._most_pa))


def _balance(serves: Floats, losses_pa: Callable[[Floats], Floats], tanks_pa: Floats) -> Floats:
    """Newton's method for the tanks' flows that leave no pressure over along any path."""

    def unbalanced_pa(into_tanks: Floats) -> Floats:
        return serves.T @ losses_pa(serves @ into_tanks) + tanks_pa

    into_tanks = np.full(len(tanks_pa), 1e-3)
    left_pa = unbalanced_pa(into_tanks)
    for _ in range(_NEWTON_ROUNDS):
        if abs(left_pa).max() < _SETTLED_PA:
            return into_tanks
        flows = serves @ into_tanks
        nudges = 1e-6 * abs(flows) + _LEAST_FLOW_M3_S
        slopes = np.maximum((losses_pa(flows + nudges) - losses_pa(flows)) / nudges, 1e-6)
        change = np.linalg.lstsq(serves.T @ (slopes[:, None] * serves), left_pa, rcond=1e-15)[0]
        for _ in range(60):
            trial_pa = unbalanced_pa(into_tanks - change)
            if trial_pa @ trial_pa < left_pa @ left_pa:
                break
            change /= 2.0
        else:
            break
        into_tanks, left_pa = into_tanks - change, trial_pa
    raise InputError("no steady flow was found; check the source, the bores and the losses")
