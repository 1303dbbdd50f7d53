"""Makes an aircraft file from a JSBSim aircraft's tanks and feeds, by assuming its plumbing."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import jinja2

from rtfuel.authoring.jsbsim_model import HostAircraft, HostEngine, HostTank, read_jsbsim
from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import InputError
from rtfuel.files.toml import parse_toml
from rtfuel.fuels import FUELS
from rtfuel.toolkit.fields import Position

_TEMPLATE = Path(__file__).with_name("jsbsim_import.toml.jinja")
_FUEL_NAMES = {
    **{name.upper(): name for name in FUELS},
    **{"JP-8+100": "jp-8", "F-34": "jp-8", "F-35": "jet-a1", "F-40": "jp-4", "AVTAG": "jp-4"},
}
_FIFTEEN_CELSIUS_K = 288.15
_LEAST_TANK_KG = 0.01
_HEAVIEST_AVGAS_KG_M3 = 745.0
_DIAL_KPA_PER_M = 10.0  # of head, with room to spare for any fuel

# Assumptions. Each one is reported.
_ENDURANCE_H = 3.0
_IDLE_SHARE = 0.15
_SHARE_AT_12_KM = 0.35
_LINE_SPEED_M_S = 1.0
_SPARE_HEAD_M = 20.0
_PUMP_MARGIN = 2.0
_PUMP_DROOP_M = 4.0
_ENGINE_PUMP_HEAD_M = 15.0
_PISTON_IDLE_SPEED, _TURBINE_IDLE_SPEED = 0.25, 0.6
_UNUSABLE_SHARE = 0.005
_TANK_ASPECT = 3.0


class Imported(NamedTuple):
    text: str
    aircraft: Aircraft
    assumptions: list[str]


class _Engine(NamedTuple):
    number: int
    position: Position
    feeds: list[int]
    flow_kg_s: float
    flow_m3_s: float
    idle_speed: float
    note: str


class _Tank(NamedTuple):
    number: int
    capacity_m3: float
    unusable_m3: float
    height_m: float
    base: Position
    engines: list[int]
    flow_m3_s: float
    """The most that its engines draw. For a tank that feeds none, what all of them draw."""
    head_m: float


def import_jsbsim(model: str) -> Imported:
    host = read_jsbsim(model)
    host, assumptions = _fuel_burning_part(host)
    fuel = _fuel(host, assumptions)
    density_kg_m3 = FUELS[fuel].density_kg_m3(_FIFTEEN_CELSIUS_K)
    engines = [_engine(engine, host, density_kg_m3, assumptions) for engine in host.engines]
    tanks = _tanks(host.tanks, engines, density_kg_m3, assumptions)
    assumptions += [
        f"Engines: idle flow is {_IDLE_SHARE:.0%} of full flow, and flow at 12 km is "
        f"{_SHARE_AT_12_KM:.0%} of that at sea level. Low pressure is 5 psig.",
        f"Tanks: each is an upright square box, {_TANK_ASPECT:g} times as wide as it is high, "
        f"with {_UNUSABLE_SHARE:.1%} unusable unless JSBSim gives a figure.",
        f"Pumps: each tank has one, with {_SPARE_HEAD_M:g} m of head to spare, and a check valve "
        f"for each engine that it feeds. Each engine drives one of {_ENGINE_PUMP_HEAD_M:g} m, "
        "which can feed it by suction.",
        "Cockpit: one bus powers the tanks' pumps, a gauge for each tank, and for each engine a "
        "pressure gauge, a flow gauge and a lamp for low pressure before its own pump.",
        f"Lines: each engine has a shut-off valve, a filter and a pipe, sized for "
        f"{_LINE_SPEED_M_S:g} m/s at full flow. There is no crossfeed.",
    ]
    environment = jinja2.Environment(
        trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"figure": _figure, "point": _point, "bore": _bore}
    text = environment.from_string(_TEMPLATE.read_text("utf-8")).render(
        model=_plain_text(host.path.stem),
        fuel=fuel,
        assumptions=assumptions,
        tanks=tanks,
        engines=engines,
        transfers=not all(tank.engines for tank in tanks),
        line_m={engine.number: _line_length_m(engine, tanks) for engine in engines},
        shares=[(0, 1.0), (12, _SHARE_AT_12_KM)],
        idle_share=_IDLE_SHARE,
        pump_margin=_PUMP_MARGIN,
        pump_droop_m=_PUMP_DROOP_M,
        engine_pump_head_m=_ENGINE_PUMP_HEAD_M,
        most_pressure_kpa=_DIAL_KPA_PER_M * (max(t.head_m for t in tanks) + _ENGINE_PUMP_HEAD_M),
    )
    source = f"{host.path}, as imported"
    return Imported(text, Aircraft(parse_toml(text, source), source, None), assumptions)


def _fuel_burning_part(host: HostAircraft) -> tuple[HostAircraft, list[str]]:
    kinds = {engine.kind for engine in host.engines}
    tanks = [tank for tank in host.tanks if tank.capacity_kg >= _LEAST_TANK_KG]
    engines = [
        engine for engine in host.engines if engine.kind not in ("electric", "brushless_dc_motor")
    ]
    for is_wrong, why in [
        ("rocket" in kinds, "has rocket engines, and rtfuel models no rockets"),
        (not kinds, "has no engines, so there is no fuel system to import"),
        (not engines, "has only electric motors, which burn no fuel"),
        (not tanks, "has no fuel tanks, so there is no fuel system to import"),
    ]:
        if is_wrong:
            raise InputError(f"{host.path}: {why}")
    left_out = [
        f"Tank {t.number} holds nothing, and is left out." for t in host.tanks if t not in tanks
    ]
    left_out += [
        f"Engine {e.number} is electric, and is left out." for e in host.engines if e not in engines
    ]
    return HostAircraft(host.path, tanks, engines), left_out


def _fuel(host: HostAircraft, assumptions: list[str]) -> str:
    named = {tank.fuel_name for tank in host.tanks} - {""}
    densities_kg_m3 = [tank.density_kg_m3 for tank in host.tanks if tank.density_kg_m3]
    if len(named) == 1 and (fuel := _FUEL_NAMES.get(min(named))):
        return fuel
    if densities_kg_m3:
        is_avgas, clue = max(densities_kg_m3) < _HEAVIEST_AVGAS_KG_M3, "the tanks' density"
    else:
        is_avgas, clue = any(e.kind == "piston" for e in host.engines), "the kind of engine"
    fuel = "avgas" if is_avgas else "jet-a"
    instead = f" in place of {_plain_text(', '.join(sorted(named)))}" if named else ""
    assumptions.append(f"Fuel: {fuel}{instead}, from {clue}.")
    return fuel


def _engine(
    engine: HostEngine, host: HostAircraft, density_kg_m3: float, assumptions: list[str]
) -> _Engine:
    name, numbers = f"engine_{engine.number}", [tank.number for tank in host.tanks]
    feeds = [number for number in engine.feeds if number in numbers]
    if not feeds:
        feeds = numbers
        assumptions.append(f"{name}: no tank feeds it in JSBSim, so all of them do.")
    if engine.position is None:
        assumptions.append(f"{name}: it has no location, and is put at the origin.")
    flow_kg_s, note = engine.full_flow_kg_s, f"{engine.basis} in {_plain_text(engine.file)}"
    if flow_kg_s is None:
        fuel_kg = sum(tank.capacity_kg for tank in host.tanks)
        flow_kg_s = fuel_kg / len(host.engines) / (_ENDURANCE_H * 3600.0)
        why = "gives no rating" if engine.kind else "was not found"
        note = f"assumed to last {_ENDURANCE_H:g} h, since {_plain_text(engine.file)} {why}"
    if "assumed" in note:
        assumptions.append(f"{name}: full flow is {note}.")
    position = engine.position or (0.0, 0.0, 0.0)
    idle_speed = _PISTON_IDLE_SPEED if engine.kind == "piston" else _TURBINE_IDLE_SPEED
    flow_m3_s = flow_kg_s / density_kg_m3
    return _Engine(engine.number, position, feeds, flow_kg_s, flow_m3_s, idle_speed, note)


def _tanks(
    tanks: list[HostTank], engines: list[_Engine], density_kg_m3: float, assumptions: list[str]
) -> list[_Tank]:
    """A stronger pump empties its tank first, which stands in for JSBSim's priorities."""
    priorities = sorted({tank.priority for tank in tanks}, key=lambda p: (p > 0, -p))
    if len(priorities) > 1:
        assumptions.append("Priorities: stronger pumps set the order, with priority 0 last.")
    boxes = {tank.number: _box(tank, density_kg_m3) for tank in tanks}
    levels_m = [z_m + up_m for (_, _, z_m), high_m in boxes.values() for up_m in (0.0, high_m)]
    lift_m = max(*levels_m, *(engine.position[2] for engine in engines)) - min(levels_m)
    step_m = max(levels_m) - min(levels_m) + _PUMP_DROOP_M
    built = []
    for tank in tanks:
        fed = [engine for engine in engines if tank.number in engine.feeds]
        capacity_m3 = tank.capacity_kg / density_kg_m3
        base, height_m = boxes[tank.number]
        built.append(
            _Tank(
                tank.number,
                capacity_m3,
                _UNUSABLE_SHARE * capacity_m3 if tank.unusable_m3 is None else tank.unusable_m3,
                height_m,
                base,
                [engine.number for engine in fed],
                sum(engine.flow_m3_s for engine in fed or engines),
                _SPARE_HEAD_M + lift_m + step_m * priorities.index(tank.priority),
            )
        )
        if tank.position is None:
            assumptions.append(f"tank_{tank.number}: it has no location, and is put at the origin.")
    if idle := [f"tank_{tank.number}" for tank in built if not tank.engines]:
        assumptions.append(
            f"Transfer: no engine draws on {', '.join(idle)}. That fuel is pumped to the other "
            "tanks through float valves."
        )
    return built


def _box(tank: HostTank, density_kg_m3: float) -> tuple[Position, float]:
    """Its base and height. JSBSim places a tank by its centre."""
    height_m = math.cbrt(tank.capacity_kg / density_kg_m3 / _TANK_ASPECT**2)
    x_m, y_m, z_m = tank.position or (0.0, 0.0, 0.0)
    return (x_m, y_m, z_m - 0.5 * height_m), height_m


def _line_length_m(engine: _Engine, tanks: list[_Tank]) -> float:
    return 1.0 + min(math.dist(engine.position, t.base) for t in tanks if t.number in engine.feeds)


def _plain_text(text: str) -> str:
    """Text from the model, fit for a TOML string or comment."""
    return re.sub(r"[^\w .,+-]", "_", text[:80])


def _figure(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):.10g}"


def _point(position: Position) -> str:
    return str([round(at_m, 3) + 0.0 for at_m in position])


def _bore(flow_m3_s: float) -> str:
    bore_m = math.sqrt(4.0 * flow_m3_s / (math.pi * _LINE_SPEED_M_S))
    return f"{max(math.ceil(bore_m * 1e3), 3)} mm"
