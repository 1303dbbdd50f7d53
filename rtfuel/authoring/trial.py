"""A trial flight from full to dry, which shows what the file alone cannot."""

from collections.abc import Iterator

import numpy as np

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import fuel_of
from rtfuel.description.system import System
from rtfuel.laws.atmosphere import pressure_altitude_m
from rtfuel.parts.gauge.gauge import unusable_m3
from rtfuel.runtime.configuration import Configuration
from rtfuel.runtime.frame_models import SolverModel
from rtfuel.toolkit.component import positions_of
from rtfuel.units import to_unit

_RATE_HZ = 10
_LEG_S = 20
_IDLE_LEGS = 15
_CRUISE_POWER = 0.7
_MOST_LINK_STEPS = 4e7  # a few seconds of computing
_MOST_LINKS = 2000
_FED_SHARE = 0.1  # of the demand
_NOTED_SHARE = 0.02  # of a tank's capacity
_NOTED_SPILL_SHARE = 1e-4  # of the fuel at the start
_LOW_TANK_SHARE = 0.25
_HIGHEST_M = 20e3
_NOTED_CAVITATION = 0.02
_NPSH_MARGIN = 1.5  # times what a pump needs; our choice


def trial_notes(system: System) -> list[str]:
    """Five minutes at idle, then a cruise at sea level. The crew acts only when nothing feeds."""
    if len(system.components) > _MOST_LINKS:
        return [f"trial flight: not made, since there are over {_MOST_LINKS} components"]
    return list(_Trial(system).notes())


class _Trial:
    def __init__(self, system: System) -> None:
        self._system, self._plant = system, Plant(system, _RATE_HZ)
        self._state, self._arrays = self._plant.state, self._plant.state.arrays
        self._flight = Configuration(self._plant, None, fuel_of(system, None)[0], SolverModel())
        self._legs_left = _MOST_LINK_STEPS / (len(self._plant.model.links) * _RATE_HZ * _LEG_S)

    def notes(self) -> Iterator[str]:
        yield from self._marginal_pumps()
        self._flight.reset({}, {}, 0)
        state, books, tanks = self._state, self._state.books, self._arrays["tanks"]
        start_kg, spilling = books.mass_kg, np.zeros(len(tanks), bool)
        brims_m3 = self._plant.model.tanks.brim_m3
        overflows = np.array(
            [t.overflows and not t.overflows_into for t in self._system.tank.values()]
        )
        is_fed, legs = True, 0
        while self._legs_left > 0 and (is_fed or legs <= _IDLE_LEGS or self._crew_finds_fuel()):
            if legs == _IDLE_LEGS:
                mains = (n for n, e in self._system.engine.items() if not e.apu)
                self._set({"power": dict.fromkeys(mains, _CRUISE_POWER)})
            lost_kg, is_fed, legs = books.lost_kg, self._fly_a_leg(), legs + 1
            if books.lost_kg > lost_kg:
                spilling |= overflows & (tanks["volume_m3"] > 0.999 * brims_m3)
            if legs == _IDLE_LEGS + 1:
                yield from self._starved_engines()
        if books.lost_kg > _NOTED_SPILL_SHARE * start_kg:
            names = [
                name for name, spills in zip(self._system.tank, spilling, strict=True) if spills
            ]
            lost = f"{books.lost_kg:.3g} kg" if books.lost_kg < 100 else f"{books.lost_kg:,.0f} kg"
            yield (
                f"{', '.join(f'tank.{name}' for name in names)}: a trial flight spilled {lost} "
                "from the vent; stop the inflow with a float valve, or give overflows_into or "
                "overflows = false"
                if names
                else f"trial flight: {lost} went overboard; is a jettison valve open?"
            )
        if self._legs_left > 0:
            yield from self._stranded_fuel()
        if steps := state.solver.unconverged_steps:
            yield f"trial flight: the solver missed its tolerance in {steps} steps"

    def _marginal_pumps(self) -> Iterator[str]:
        """At full power with low tanks, at sea level and at the top of the engine decks."""
        system, pumps, noted = self._system, self._arrays["pumps"], set()
        low_m3 = {name: _LOW_TANK_SHARE * tank.capacity for name, tank in system.tank.items()}
        power = {name: 1.0 for name, engine in system.engine.items() if not engine.apu}
        top_m = pressure_altitude_m(self._plant.model.deck_rows.ambient_pa.min())
        for altitude_m in (0.0, min(max(top_m, 0.0), _HIGHEST_M)):
            self._flight.reset(low_m3, {"pressure_altitude_m": altitude_m, "power": power}, 0)
            self._fly_a_leg()
            for name, pump in zip(system.pump, pumps, strict=True):
                has_m, needs_m = max(pump["npsh_m"], 0.0), pump["required_npsh_m"]
                is_pumping = pump["speed"] > 0.0 and pump["prime"] > 0.0
                is_marginal = (
                    has_m < _NPSH_MARGIN * needs_m or pump["cavitation"] > _NOTED_CAVITATION
                )
                if is_pumping and is_marginal and name not in noted:
                    noted.add(name)
                    yield (
                        f"pump.{name}: its suction is marginal at full power at "
                        f"{to_unit(altitude_m, 'ft'):,.0f} ft, with {has_m:.2f} m of head above "
                        f"vapor pressure where it needs {needs_m:.2f} m, and "
                        f"{pump['cavitation']:.0%} of its head lost; lower it, widen its inlet "
                        "line, or check npsh_required"
                    )

    def _set(self, inputs: dict[str, object]) -> None:
        self._flight.inputs.write(self._flight.inputs.checked(inputs))

    def _fly_a_leg(self) -> bool:
        """Whether the engines were fed."""
        burned_kg = self._state.books.burned_kg
        self._flight.run_frame(_RATE_HZ * _LEG_S)
        self._legs_left -= 1
        least_kg_s = min(
            (d for d in self._arrays["engines"]["demand_kg_s"] if d > 0.0), default=0.0
        )
        return bool(self._state.books.burned_kg - burned_kg > _FED_SHARE * least_kg_s * _LEG_S)

    def _crew_finds_fuel(self) -> bool:
        """Tries each position of each cockpit switch, and keeps the first that feeds an engine."""
        saved = self._state.as_bytes.copy()
        for name, part in self._system.components.items():
            is_crews = vars(part).get("crew") and part.kind not in ("refuel", "jettison")
            for position in positions_of(part) if is_crews and self._legs_left > 0 else ():
                self._set({"positions": {name: position}})
                if self._fly_a_leg():
                    return True
                self._state.as_bytes[:] = saved
        return False

    def _starved_engines(self) -> Iterator[str]:
        for name, starved in zip(
            self._system.engine, self._arrays["engines"]["starved"], strict=True
        ):
            if starved and self._state.books.burned_kg < self._state.books.mass_kg:
                yield (
                    f"engine.{name}: starves at {_CRUISE_POWER:.0%} power at sea level, with "
                    "normal switches and fuel aboard; `rtfuel solve` shows the pressures"
                )

    def _stranded_fuel(self) -> Iterator[str]:
        volumes_m3 = self._arrays["tanks"]["volume_m3"]
        for (name, tank), volume_m3 in zip(self._system.tank.items(), volumes_m3, strict=True):
            usable_m3 = volume_m3 - unusable_m3(tank, self._system)
            if tank.outlets and usable_m3 > _NOTED_SHARE * tank.capacity:
                yield (
                    f"tank.{name}: a trial flight stranded {usable_m3 * 1e3:,.1f} L of its usable "
                    "fuel, which no one switch brings to an engine"
                )
