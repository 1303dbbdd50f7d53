"""The two lines of FlightGear's generic protocol, and the XML file that defines them."""

from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from rtfuel.errors import InputError
from rtfuel_interfaces.bridges.mapping import Engine, Tables
from rtfuel_interfaces.bridges.udp import check_values

PROTOCOL_NAME = "rtfuel"

STARTED = "/sim/signals/fdm-initialized"
PRESSURE_INHG = "/environment/pressure-inhg"
ACCELERATIONS_FT_S2 = [f"/accelerations/pilot/{axis}-accel-fps_sec" for axis in "xyz"]
PAUSE_SWITCHES = ["/sim/freeze/master", "/sim/freeze/clock"]
PAUSES = [*PAUSE_SWITCHES, "/sim/freeze/replay-state"]
FUEL_FROZEN = "/sim/freeze/fuel"
SPEED_UP = "/sim/speed-up"
TEMPERATURE_C = "/environment/temperature-degc"
MACH = "/velocities/mach"
HEIGHT_FT = "/position/altitude-agl-ft"
LINE_NUMBER = "/rtfuel/line"
"""Of the last of our lines that FlightGear has taken."""

ENGINE_ORDER_LEAVES = ("out-of-fuel", "fuel-pressure-low", "fuel-pressure-psi")
_ENGINE_LEAVES = ("fuel-flow_pph", "fuel-flow-gph", "running", "n2", "n1", "rpm")
_TANK_LEAVES = ("level-kg", "capacity-m3", "density-kgpm3", "unusable-m3")
_TANKS_WITHOUT_GROUPS = [0, 1]  # further tanks are often float chambers, or ballast


def engine_property(index: int, leaf: str) -> str:
    return f"/engines/engine[{index}]/{leaf}"


def tank_property(index: int, leaf: str) -> str:
    return f"/consumables/fuel/tank[{index}]/{leaf}"


def corrected_property(index: int) -> str:
    """The sum of the corrections that FlightGear has made to a tank."""
    return f"/rtfuel/tank[{index}]/corrected-kg"


def stop_controls(engine: Engine) -> dict[str, float]:
    """JSBSim ignores `out-of-fuel`: the first stops its turbines, the second its piston engines."""
    controls = f"/controls/engines/engine[{engine.index}]"
    return {f"{controls}/cutoff": 1.0, f"{controls}/magnetos": 0.0, **engine.stop}


class Layout:
    """The properties on each line, in their order."""

    def __init__(self, tables: Tables) -> None:
        self.engines = tables.engine_indices
        self.tanks = tables.tank_indices or _TANKS_WITHOUT_GROUPS
        self.stops = {engine.index: stop_controls(engine) for engine in tables.engine.values()}
        self.rated_rpm = {engine.index: engine.rated_rpm for engine in tables.engine.values()}
        self.controls = {path: at for stops in self.stops.values() for path, at in stops.items()}
        """The pilot's controls that we may borrow, each with the value to hold it at."""
        self.controls |= dict.fromkeys(PAUSE_SWITCHES, 1.0)
        self.corrections = {
            path: i
            for i in self.tanks
            for path in (tank_property(i, "level-kg"), corrected_property(i))
        }
        """FlightGear adds what we send to these, so no line can erase a load."""
        self.from_host = _once_each(
            [STARTED, PRESSURE_INHG, *ACCELERATIONS_FT_S2, *PAUSES, FUEL_FROZEN, SPEED_UP],
            [TEMPERATURE_C, MACH, HEIGHT_FT, LINE_NUMBER],
            (engine_property(i, leaf) for i in self.engines for leaf in _ENGINE_LEAVES),
            (tank_property(i, leaf) for i in self.tanks for leaf in _TANK_LEAVES),
            self.corrections,
            self.controls,
            tables.sources,
        )
        # FlightGear leaves alone what a short line does not reach, so the pilot's controls go last.
        self.to_host = _once_each(
            [LINE_NUMBER],
            self.corrections,
            (engine_property(i, leaf) for i in self.engines for leaf in ENGINE_ORDER_LEAVES),
            (output.destination for output in tables.output),
            self.controls,
        )

    def decode(self, datagram: bytes) -> dict[str, float]:
        fields = datagram.split(b",")
        if len(fields) != len(self.from_host) or not datagram.endswith(b"\n"):
            raise InputError(
                f"it is not a line of {len(self.from_host)} values; if the mapping has changed, "
                "restart FlightGear"
            )
        try:
            values = [float(field) for field in fields]
        except ValueError:
            raise InputError("it holds something other than numbers") from None
        return dict(zip(self.from_host, check_values(values), strict=True))

    def xml(self) -> str:
        root = ElementTree.Element("PropertyList")
        root.append(ElementTree.Comment(" Written by `rtfuel bridge flightgear` at each start. "))
        generic = ElementTree.SubElement(root, "generic")
        for direction, paths in (("output", self.from_host), ("input", self.to_host)):
            line = ElementTree.SubElement(generic, direction)
            _add_texts(line, line_separator="newline", var_separator=",")
            for path in paths:
                chunk = ElementTree.SubElement(line, "chunk")
                _add_texts(chunk, node=path, type="double", format="%.10g")
                if direction == "input" and path in self.corrections:
                    _add_texts(chunk, relative="true")
        ElementTree.indent(root)
        return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def encode(values: Sequence[float]) -> bytes:
    return ",".join(f"{value:.10g}" for value in values).encode() + b"\n"


def _once_each(*groups: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(path for group in groups for path in group))


def _add_texts(parent: ElementTree.Element, **texts: str) -> None:
    for tag, text in texts.items():
        ElementTree.SubElement(parent, tag).text = text
