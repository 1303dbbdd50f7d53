"""What is allowed in an aircraft file, and yet is probably not meant."""

from collections import defaultdict
from collections.abc import Iterator

from rtfuel.description.plumbing_checks import reached_from
from rtfuel.description.system import System
from rtfuel.description.watching import cautions_of, signals_read_by, warnings_of
from rtfuel.parts.check_valve import CheckValve
from rtfuel.toolkit.component import nodes_of
from rtfuel.toolkit.sides import side_of

# Beyond these, a bare number was more likely meant in litres, millimetres or inches.
_LARGEST_TANK_M3 = 150.0
_LARGEST_BORE_M = 0.3


def advice_for(system: System) -> list[str]:
    return [*_trapped_fuel(system), *_backward_pumps(system), *_unused(system), *_sizes(system)]


def _trapped_fuel(system: System) -> Iterator[str]:
    upstream: defaultdict[str, list[str]] = defaultdict(list)
    for name, part in system.components.items():
        nodes, hub = nodes_of(part), f"{name}:"
        upstream[hub] += nodes[:1] if isinstance(part, CheckValve) else nodes
        for node in system.tank[name].outlets if name in system.tank else nodes:
            upstream[node].append(hub)
    feeding = reached_from((engine.inlet for engine in system.engine.values()), upstream)
    for name in system.tank:
        if f"{name}:" not in feeding:
            yield f"tank.{name}: none of its outlets leads to an engine, so its fuel is trapped"


def _backward_pumps(system: System) -> Iterator[str]:
    outlets = {node: name for name, tank in system.tank.items() for node in tank.outlets}
    for name, pump in system.pump.items():
        if pump.to_node in outlets:
            tank = outlets[pump.to_node]
            yield f"pump.{name}: pumps into an outlet of {tank}; are from and to swapped?"


def _unused(system: System) -> Iterator[str]:
    used: set[str | None] = set()
    for part in system.components.values():
        used |= {*part.names_under(tuple(part.references))}
        used |= {word for signal in signals_read_by(part) for word in signal.split(".")}
        used |= {test.target for test in getattr(part, "conditions", ())}
    warnings = warnings_of(system, cautions_of(system))
    for name, lamp in system.lamp.items():
        if lamp.shows and lamp.shows not in warnings:
            yield f"lamp.{name}: never lights, since [limits] has no limit for {lamp.shows}"
    if system.mirror and not any(map(side_of, system.components)):
        yield 'mirror: nothing is mirrored; write "left" as a word in lower case, as in pump_left'
    for kind, hint in [
        ("bus", "name it as the bus of a pump or valve"),
        ("vent", "name it as the vent of a tank"),
        ("switch", "test its position in a rule"),
        ("number", "read inputs.NAME in a rule or a lamp"),
    ]:
        for name in getattr(system, kind):
            if name not in used:
                yield f"{kind}.{name}: nothing uses it; {hint}"


def _sizes(system: System) -> Iterator[str]:
    for name, part in system.components.items():
        for key, largest, unit in [
            ("capacity", _LARGEST_TANK_M3, "m3"),
            ("bore", _LARGEST_BORE_M, "m"),
        ]:
            if (size := getattr(part, key, None) or 0.0) > largest:
                yield f"{part.kind}.{name}.{key}: {size:g} {unit} is very large; is a unit missing?"
