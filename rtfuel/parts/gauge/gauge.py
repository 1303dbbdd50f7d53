"""The keys and rows of gauges."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from rtfuel import units
from rtfuel.kernel.declarations import LARGEST, SIGNED, Fault, Signal
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.parts.bus import OnBus
from rtfuel.parts.rule.rule import add_terms
from rtfuel.parts.tank.tank import Tank
from rtfuel.signals import dimension_of, is_absolute_pressure
from rtfuel.toolkit import handbook
from rtfuel.toolkit.cautions import above_ambient
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Coordinate, Delay, Label, Name
from rtfuel.toolkit.header import Header
from rtfuel.unit_registry import conversion

_Probes = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=1, max_length=100)]
_PROBE_TOLERANCE_M = 1e-3


class Instrument(OnBus):
    """What all gauges share. Their signal `reading` goes by a name that ends in its unit."""

    group = "gauges"
    own_rows = ("gauges",)
    signal_keys = ("signal",)
    structural_keys: ClassVar[tuple[str, ...]] = ("signal",)
    dimensions: ClassVar[tuple[str, ...]]
    """What it can measure. The second is the first by volume."""
    constants = {
        "gauges": table(
            bus=INDEX,
            first_sender=INDEX,
            end_sender=INDEX,
            first_term=INDEX,
            end_term=INDEX,
            node=INDEX,
            has_node=FLAG,
            senses_volume=FLAG,
            lag_s=FLOAT,
            low=FLOAT,
            high=FLOAT,
            span=FLOAT,
        ),
        # A sender is what one gauge has in one tank. Its curve is volume against height.
        "senders": table(
            tank=INDEX,
            speaks_for_tank=FLAG,
            first_probe=INDEX,
            end_probe=INDEX,
            first_point=INDEX,
            end_point=INDEX,
            unusable_m3=FLOAT,
        ),
        "probes": table(x_m=FLOAT, y_m=FLOAT),  # from the centre of the tank
    }
    variables = {
        "gauges": table(
            reading=Signal("What it shows.", SIGNED),
            by_volume=Signal("The same by volume.", SIGNED),
            powered=Signal("Its bus has power. Without, it falls to the foot of its scale.", FLAG),
            fault_failed=Fault("Falls to the foot of its scale."),
            fault_stuck=Fault("Keeps its last reading."),
            fault_reads_high=Fault("Reads high. Severity is the share of its scale.", 0.2),
            fault_reads_low=Fault("Reads low. Severity is the share of its scale.", 0.2),
        ),
        "senders": table(mass_kg=FLOAT),
    }

    label: Label = ""
    """What is written on it. The default is its name."""
    unit: Annotated[str, Field(max_length=40)] = ""
    """The unit that its dial is marked in, for displays. Its signals are in SI."""
    lag: Delay = 1.0
    """The time constant of its needle."""
    signal: str | None = None
    """The value that it measures."""

    @model_validator(mode="after")
    def _check_measure(self) -> Self:
        if self.unit:
            conversion(self.unit, self.dimensions)
        if self.signal and dimension_of(self.signal) not in self.dimensions:
            wanted = " or ".join(self.dimensions).replace("_", " ").replace(" difference", "")
            raise ValueError(f"signal: {self.signal!r} is not a {wanted}")
        low, high = self.scale
        if not -LARGEST < low < high < LARGEST:
            raise ValueError("high must be above low, and both of a size that a dial can show")
        return self

    @property
    def scale(self) -> tuple[float, float]:
        high = vars(self)["high"]
        return vars(self).get("low", 0.0), 1.0 if high is None else high

    def dial(self, name: str, system: Header, density_kg_m3: float) -> dict[str, Any]:
        """What a display needs to draw it."""
        by_volume = self.unit and conversion(self.unit, self.dimensions)[2] != self.dimensions[0]
        field = self.signal_names["by_volume" if by_volume else "reading"]
        low, high = (end / density_kg_m3 if by_volume else end for end in self.scale)
        return {
            "label": self.label or name.replace("_", " "),
            "signal": f"gauges.{name}.{field}",
            "dimension": self.dimensions[bool(by_volume)],
            "unit": self.unit,
            "low": low,
            "high": high,
        }

    def build(self, name: str, circuit: Circuit) -> None:
        self._add_row(name, circuit)

    def _add_row(self, name: str, circuit: Circuit, **fields: float) -> None:
        low, high = self.scale
        row = {"low": low, "high": high, "span": high - low}
        if self.signal:
            terms = above_ambient([circuit.signals[self.signal]], is_absolute_pressure(self.signal))
            row |= add_terms(circuit, terms)
            row["senses_volume"] = dimension_of(self.signal) != self.dimensions[0]
        circuit.add("gauges", name, bus=self.bus_row(circuit), lag_s=self.lag, **row | fields)


class Gauge(Instrument):
    """A quantity gauge. It adds up the usable fuel in its `tanks`, or shows a `signal` such as the
    fuel used. A tank's `indicated_mass_kg` is its part of the gauge that has the fewest tanks."""

    kind = "gauge"
    dimensions = ("mass", "volume")
    signal_names = {"reading": "mass_kg", "by_volume": "volume_m3"}
    references = OnBus.references | {"tanks": "tank"}
    structural_keys = ("signal", "probes")

    tanks: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """The tanks that it adds up. It reads zero on the fuel below each one's lowest outlet."""
    probes: dict[Name, _Probes] = Field({})
    """For any of those tanks, the x and y of its upright probes. It then shows the mean volume at
    their depths, which errs in a slip or a climb. Without probes it is right in any attitude."""
    high: Annotated[handbook.Mass, Field(gt=0.0)] | None = None
    """The top of its scale. The default is what its tanks hold."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.tanks) == bool(self.signal) or (self.signal and not self.high):
            raise ValueError("give either tanks, or signal and high")
        if len(set(self.tanks)) < len(self.tanks):
            raise ValueError("tanks has a name twice")
        if strays := [tank for tank in self.probes if tank not in self.tanks]:
            raise ValueError(f"probes: {strays[0]!r} is not one of its tanks")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        for tank_name in self.probes.keys() & system.of(Tank).keys():
            (x_m, y_m, _), length_m, width_m, _ = system.of(Tank)[tank_name].box
            for at in self.probes[tank_name]:
                past_m = max(abs(at[0] - x_m) - 0.5 * length_m, abs(at[1] - y_m) - 0.5 * width_m)
                if past_m > _PROBE_TOLERANCE_M:
                    yield (
                        f"gauge.{name}.probes.{tank_name}: [{at[0]:g}, {at[1]:g}] is outside the "
                        f"tank, which is {length_m:g} by {width_m:g} m around [{x_m:g}, {y_m:g}]"
                    )

    def dial(self, name: str, system: Header, density_kg_m3: float) -> dict[str, Any]:
        tanks = (system.of(Tank)[tank] for tank in self.tanks)
        full_m3 = sum(tank.capacity - unusable_m3(tank, system) for tank in tanks)
        sized = self.model_copy(update={"high": self.high or max(full_m3, 1e-9) * density_kg_m3})
        return Instrument.dial(sized, name, system, density_kg_m3)

    def details(self) -> dict[str, Any]:
        return {"tanks": list(self.tanks)}

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        speakers = gauges_of_tanks(circuit.system)
        of_tanks = {tank: _calibration(circuit, tank) for tank in speakers}
        for name, gauge in circuit.system.of(Gauge).items():
            first = circuit.count("senders")
            for tank in gauge.tanks:
                fields = of_tanks[tank] | gauge._add_probes(circuit, tank)
                speaks = speakers[tank] == name
                circuit.add("senders", f"{name}.{tank}", speaks_for_tank=speaks, **fields)
            end = circuit.count("senders")
            gauge._add_row(name, circuit, first_sender=first, end_sender=end, high=LARGEST)

    def _add_probes(self, circuit: Circuit, tank: str) -> dict[str, float]:
        first, (centre_x_m, centre_y_m, _) = circuit.count("probes"), circuit.system.tank[tank].base
        for x_m, y_m in self.probes.get(tank, ()):
            circuit.add("probes", x_m=x_m - centre_x_m, y_m=y_m - centre_y_m)
        return {"first_probe": first, "end_probe": circuit.count("probes")}


class PressureGauge(Instrument):
    """A gauge for the pressure above ambient at a `node`, or in a `signal`."""

    kind = "pressure_gauge"
    dimensions = ("pressure_difference",)
    signal_names = {"reading": "gauge_pressure_pa", "by_volume": ""}
    sensing_keys = ("node",)

    node: Name | None = None
    """Where it senses."""
    low: units.PressureDifference = 0.0
    """The foot of its scale."""
    high: units.PressureDifference
    """The top of its scale."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.node) == bool(self.signal):
            raise ValueError("give either node or signal")
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        node = circuit.sensed(self.node) if self.node else 0
        self._add_row(name, circuit, node=node, has_node=self.node is not None)


class FlowGauge(Instrument):
    """A flow meter."""

    kind = "flow_gauge"
    dimensions = ("mass_flow", "volume_flow")
    signal_names = {"reading": "flow_kg_s", "by_volume": "flow_m3_s"}

    signal: str
    """The flow that it measures, such as `engines.NAME.fuel_flow_kg_s` or a link's."""
    high: handbook.MassFlow
    """The top of its scale."""


class TemperatureGauge(Instrument):
    """A thermometer."""

    kind = "temperature_gauge"
    dimensions = ("temperature",)
    signal_names = {"reading": "temperature_k", "by_volume": ""}

    signal: str = "fuel.temperature_k"
    """The temperature that it measures."""
    low: units.Temperature = 213.15
    """The foot of its scale."""
    high: units.Temperature = 353.15
    """The top of its scale."""


def _calibration(circuit: Circuit, name: str) -> dict[str, float]:
    """What all the senders in one tank share."""
    tank, row = circuit.system.of(Tank)[name], circuit.names["tanks"][name]
    circuit.tables["tanks"][row]["has_gauge"] = True
    curve = circuit.add_curve([(height_m, volume_m3) for volume_m3, height_m in tank.levels])
    return {"tank": row, "unusable_m3": unusable_m3(tank, circuit.system), **curve}


def unusable_m3(tank: Tank, system: Header) -> float:
    """What lies below its lowest outlet in level flight."""
    places = tank.placed_nodes(system)
    if not tank.outlets:
        return tank.unusable
    volumes_m3, heights_m = zip(*tank.levels, strict=True)
    lowest_m = min(places[node][2] for node in tank.outlets) - tank.base[2]
    return float(np.interp(lowest_m, heights_m, volumes_m3))


def gauges_of_tanks(system: Header) -> dict[str, str]:
    """For each tank that has one, the gauge that its `indicated_mass_kg` follows."""
    found: dict[str, str] = {}
    for name, gauge in sorted(system.of(Gauge).items(), key=lambda item: len(item[1].tanks)):
        found = dict.fromkeys(gauge.tanks, name) | found
    return found
