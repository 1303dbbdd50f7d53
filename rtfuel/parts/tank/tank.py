"""A tank's keys, geometry and cautions."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rtfuel import units
from rtfuel.files.columns import Column
from rtfuel.kernel.model import GROUND
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.pipe import Pipe
from rtfuel.parts.tank.tables import TANK_CONSTANTS, TANK_VARIABLES
from rtfuel.toolkit.cautions import QUANTITY_HYSTERESIS_SHARE, Caution, Term, Test, is_below, is_set
from rtfuel.toolkit.circuit import HOLE_K, Circuit
from rtfuel.toolkit.component import Component, nodes_of
from rtfuel.toolkit.curve_files import MAX_CURVE_POINTS
from rtfuel.toolkit.fields import (
    Bore,
    Capacity,
    Contents,
    Coordinate,
    Flag,
    Name,
    Point,
    Position,
    Share,
    Size,
    or_csv_file,
    within,
)
from rtfuel.toolkit.header import Header
from rtfuel.toolkit.sides import side_of

_PORT_TOLERANCE_M = 1e-3
# Estimates.
_SUMP_DEPTH_BORES = 3.0
_USUAL_PORT_BORE_M = 0.0127
_SHAPE_TOLERANCE = 0.01

_Points = tuple[tuple[float, float], ...]
_Shape = Annotated[
    tuple[tuple[Coordinate, Contents], ...],
    Field(min_length=2, max_length=MAX_CURVE_POINTS),
    or_csv_file(
        Column("height", "length", ("level", "depth")),
        Column("volume", "volume", ("contents", "quantity")),
    ),
]
_Ports = Annotated[tuple[Name, ...], Field(max_length=100)]


class Box(NamedTuple):
    """The box around a tank."""

    centre: Position
    length_m: float
    width_m: float
    height_m: float


class Tank(Component):
    """A tank. Give its `height` if its walls are upright, and otherwise its `shape`."""

    kind = "tank"
    group = "tanks"
    own_rows = ("tanks",)
    node_keys = ("outlets", "inlets")
    joins_nodes = False
    references = {"vent": "vent", "overflows_into": "tank"}
    constants = TANK_CONSTANTS
    variables = TANK_VARIABLES

    capacity: Capacity
    """Its contents when full, unusable fuel included."""
    base: Point
    """The centre of its floor: x aft, y right, z up."""
    height: Size | None = None
    """Of the surface above the floor, when full."""
    shape: _Shape | None = None
    """Pairs of height and volume from the floor to `capacity`, or a CSV file with those columns."""
    length: Size | None = None
    """Fore and aft. With `width`, it sets how far fuel runs in a slip. The default is square."""
    width: Size | None = None
    """From side to side."""
    outlets: _Ports = ()
    """Nodes that draw from it. One that `[nodes]` does not place is at the floor's centre."""
    inlets: _Ports = ()
    """Nodes that fill it. One that `[nodes]` does not place is at the top."""
    unusable: Contents = 0.0
    """The fuel below the outlets that `[nodes]` does not place."""
    expansion_space: Share = 0.02
    """The room above `capacity`, as a share of it."""
    overflows: Flag = True
    """Whether excess fuel spills from its vent and is lost. If not, a full tank takes no more."""
    overflows_into: Name | None = None
    """The tank that takes that excess, in place of the air outside."""
    vent: Name | None = None
    """The vent that it shares or is pressurised by. Without one it is open to the air outside."""
    leak_bore: Bore = 0.025
    """The hole in its floor that a `leak` of severity 1 makes."""
    skin_area: Annotated[units.Area, within(0.0, 1e4, "0 to 10,000 m2")] | None = None
    """Through which the outside air cools it, when full. Give less for a tank inside the fuselage.
    The default is the floor and sides of its box."""
    load_order: Annotated[int, Field(ge=0, le=100, strict=True)] = 1
    """When a total is loaded, tanks with a lower number fill first, and equals fill together."""

    @property
    def levels(self) -> list[tuple[float, float]]:
        """Pairs of volume and height, from the floor to the top of the expansion space."""
        shape = self.shape or ((0.0, 0.0), (self.height or 0.0, self.capacity))
        scale = self.capacity / shape[-1][1]
        levels = [(volume_m3 * scale, height_m) for height_m, volume_m3 in shape]
        (below_m3, below_m), (_, full_m) = levels[-2:]
        space_m3 = self.capacity * self.expansion_space
        rise_m = space_m3 * (full_m - below_m) / (self.capacity - below_m3)
        return [*levels[:-1], (self.capacity + space_m3, full_m + rise_m)]

    @field_validator("shape")
    @classmethod
    def _check_shape(cls, shape: _Points | None) -> _Points | None:
        if shape is None:
            return None
        shape = tuple(sorted(shape))
        if shape[0] != (0.0, 0.0):
            raise ValueError('must start at the floor: add the point ["0 m", "0 L"]')
        for (low_m, low_m3), (high_m, high_m3) in pairwise(shape):
            if high_m - low_m < 1e-6 or high_m3 - low_m3 < 1e-9:
                raise ValueError(f"volume must rise with height, and does not at {high_m:g} m")
        return shape

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.height is None) == (self.shape is None):
            raise ValueError("give either height or shape")
        if self.shape and abs(self.shape[-1][1] / self.capacity - 1.0) > _SHAPE_TOLERANCE:
            raise ValueError(
                f"shape ends at {self.shape[-1][1] * 1e3:g} L, but capacity is "
                f"{self.capacity * 1e3:g} L; end the shape at the capacity"
            )
        if self.unusable >= self.capacity:
            raise ValueError("unusable must be less than capacity")
        if self.overflows_into and not self.overflows:
            raise ValueError("overflows_into needs overflows = true")
        return self

    @property
    def box(self) -> Box:
        brim_m3, height_m = self.levels[-1]
        area_m2 = brim_m3 / height_m
        length_m = self.length or (area_m2 / self.width if self.width else math.sqrt(area_m2))
        x_m, y_m, z_m = self.base
        centre = x_m, y_m, z_m + 0.5 * height_m
        return Box(centre, length_m, self.width or area_m2 / length_m, height_m)

    def placed_nodes(self, system: Header) -> dict[str, Position]:
        x_m, y_m, floor_m = self.base
        volumes_m3, heights_m = zip(*self.levels, strict=True)
        outlet_m = floor_m + float(np.interp(self.unusable, volumes_m3, heights_m))
        defaults = dict.fromkeys(self.outlets, (x_m, y_m, outlet_m))
        defaults |= dict.fromkeys(self.inlets, (x_m, y_m, floor_m + heights_m[-1]))
        return {node: system.nodes.get(node, default) for node, default in defaults.items()}

    def problems(self, name: str, system: Header) -> Iterator[str]:
        yield from self._overflow_problems(name, system.of(Tank))
        centre, *sizes_m = self.box
        for node, position in self.placed_nodes(system).items():
            for axis, at_m, centre_m, size_m in zip("xyz", position, centre, sizes_m, strict=True):
                if abs(at_m - centre_m) > 0.5 * size_m + _PORT_TOLERANCE_M:
                    yield (
                        f"tank.{name}: node {node!r} is at {axis} = {at_m:g} m, outside the tank "
                        f"({centre_m - 0.5 * size_m:g} to {centre_m + 0.5 * size_m:g} m); move it, "
                        "or give the tank's length and width"
                    )

    def _overflow_problems(self, name: str, tanks: Mapping[str, "Tank"]) -> Iterator[str]:
        """When all are full, the excess must have a way out."""
        passed, tank = {name}, self
        while (below := tank.overflows_into) and below in tanks:
            tank = tanks[below]
            if below in passed or not tank.overflows:
                cause = "comes round again" if tank.overflows else "has overflows = false"
                yield f"tank.{name}.overflows_into: {below!r} {cause}; the last tank must spill"
                return
            passed.add(below)

    def links(self, name: str) -> dict[str, str | None]:
        return {f"{name}.{node}": node for node in nodes_of(self)}

    def details(self) -> dict[str, Any]:
        return {"capacity_m3": self.capacity}

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        bores_m = _bores_at_nodes(circuit.system)
        for name, tank in circuit.system.of(Tank).items():
            tank._build(name, circuit, bores_m)

    def _build(self, name: str, circuit: Circuit, bores_m: Mapping[str, float]) -> None:
        box = self.box
        node = circuit.add_node(f"{name}:inside", box.centre, is_store=True)
        floor_m2 = box.length_m * box.width_m
        walls_m2 = 2.0 * (box.length_m + box.width_m) * box.height_m
        skin = 1.0 if self.skin_area is None else self.skin_area / (floor_m2 + walls_m2)
        first_port = circuit.count("ports")
        for port in nodes_of(self):
            self._add_port(name, circuit, port, bores_m.get(port, _USUAL_PORT_BORE_M))
        circuit.add(
            "tanks",
            name,
            link=circuit.add_link(name, GROUND, node),
            node=circuit.sensed(f"{name}:inside"),
            vent=1 + circuit.index_of("vent", self.vent) if self.vent else 0,
            leak_link=circuit.add_leak(name, node),
            first_port=first_port,
            end_port=circuit.count("ports"),
            **circuit.add_curve(self.levels),
            length_m=box.length_m,
            width_m=box.width_m,
            height_m=box.height_m,
            capacity_m3=self.capacity,
            brim_m3=self.levels[-1][0],
            floor_m2=skin * floor_m2,
            walls_m2=skin * walls_m2,
            leak_loss_factor_per_m4=loss_factor_per_m4(HOLE_K, self.leak_bore),
            overflow_tank=circuit.index_of("tank", self.overflows_into),
            has_overflow_tank=self.overflows_into is not None,
            overflows=self.overflows,
            load_order=self.load_order,
        )

    def _add_port(self, name: str, circuit: Circuit, node: str, bore_m: float) -> None:
        box, port = self.box, f"{name}.{node}"
        x_m, y_m, z_m = (
            at - centre for at, centre in zip(circuit.positions[node], box.centre, strict=True)
        )
        circuit.names[":ports_by_node"][node] = circuit.add(
            "ports",
            port,
            link=circuit.add_link(port, circuit.nodes[f"{name}:inside"], circuit.nodes[node]),
            tank=circuit.count("tanks"),
            is_outlet=node in self.outlets,
            is_in_sump=z_m + 0.5 * box.height_m <= _SUMP_DEPTH_BORES * bore_m,
            x_m=x_m,
            y_m=y_m,
            z_m=z_m,
            loss_factor_per_m4=loss_factor_per_m4(1.0, bore_m),
        )

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        limits = system.limits
        for name, amount in limits.low_fuel.items():
            field = "indicated_mass_kg" if amount.is_mass else "indicated_volume_m3"
            is_low = is_below(Term("tanks", name, field), amount.value)
            yield Caution(f"{name}.low_fuel", is_low, limits.low_fuel_delay)
        for name in system.of(Tank):
            yield Caution(f"{name}.cold_fuel", is_set("tanks", name, "is_cold"), is_slow=True)
            yield Caution(f"{name}.boiling", is_set("tanks", name, "is_boiling"), is_slow=True)
        if most_kg := limits.max_imbalance:
            sides = [
                Term("tanks", name, "indicated_mass_kg", 1.0 if side == "left" else -1.0)
                for name in system.of(Tank)
                if (side := side_of(name))
            ]
            slack_kg = QUANTITY_HYSTERESIS_SHARE * most_kg
            unbalanced = Test(sides, slack_kg - most_kg, most_kg - slack_kg, slack_kg, negated=True)
            yield Caution("imbalance", unbalanced)


def _bores_at_nodes(system: Header) -> dict[str, float]:
    bores_m: dict[str, float] = {}
    for part in system.components.values():
        bore_m = part.tubes[0][1] if isinstance(part, Pipe) else getattr(part, "bore", 0.0)
        for node in nodes_of(part) if bore_m else ():
            bores_m[node] = max(bores_m.get(node, 0.0), bore_m)
    return bores_m
