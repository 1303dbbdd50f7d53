"""A manifold file, read and checked: a tree of parts that grows from one source."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field

from rtfuel import units
from rtfuel.errors import InputError, suggestion
from rtfuel.files.text import MEGABYTE, PathLike
from rtfuel.files.toml import Section, check_format, problems_error, read_toml, validate
from rtfuel.fuels import FUELS, Fuel, fuel_among
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA
from rtfuel.methods.surge.parts import Damper, Pipe, Source, Tank, Valve
from rtfuel.parts.check_valve import CheckValve
from rtfuel.parts.fitting import Fitting
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Level, Name, Point, within

FORMAT = "rtfuel-manifold"
ALL_TANKS = "all"

_UP_TO_500, _UP_TO_50 = Field(max_length=500), Field(max_length=50)


class Branch(NamedTuple):
    """A part, turned to lead away from the source."""

    name: str
    part: Inline
    upstream: str
    downstream: str


class Manifold(Section):
    format: str
    version: int
    title: Annotated[str, Field(max_length=200)] = ""
    notes: str = ""
    default_fuel: str = "jet-a1"
    default_fuel_temperature: units.Temperature = 288.15
    ambient_pressure: Annotated[units.AbsolutePressure, within(1e3, 1e6, "1 kPa to 1 MPa")] = (
        SEA_LEVEL_PRESSURE_PA
    )
    limit: Level
    isolation_valve: Name | None = None
    stations: Annotated[tuple[Name, ...], _UP_TO_50] = ()
    nodes: dict[Name, Point] = Field({})
    fuel: Annotated[dict[Name, Fuel], _UP_TO_50] = Field({})

    source: Source
    pipe: Annotated[dict[Name, Pipe], _UP_TO_500, Field(min_length=1)]
    fitting: Annotated[dict[Name, Fitting], _UP_TO_500] = Field({})
    check_valve: Annotated[dict[Name, CheckValve], _UP_TO_500] = Field({})
    valve: Annotated[dict[Name, Valve], _UP_TO_500]
    tank: Annotated[dict[Name, Tank], _UP_TO_50, Field(min_length=1)]
    damper: Annotated[dict[Name, Damper], _UP_TO_50] = Field({})

    @cached_property
    def parts(self) -> list[tuple[str, Inline]]:
        kinds = (self.pipe, self.fitting, self.check_valve, self.valve)
        return [(name, part) for kind in kinds for name, part in kind.items()]

    @cached_property
    def parts_at(self) -> dict[str, list[tuple[str, Inline]]]:
        found = defaultdict(list)
        for name, part in self.parts:
            for node in (part.from_node, part.to_node):
                found[node].append((name, part))
        return dict(found)

    @cached_property
    def feeds(self) -> dict[str, Branch]:
        """The part that leads to each node from the source's side, nearest the source first."""
        feeds, reached = dict[str, Branch](), [self.source.node]
        for node in reached:
            for name, part in self.parts_at.get(node, ()):
                other = part.to_node if part.from_node == node else part.from_node
                if other != self.source.node and other not in feeds:
                    feeds[other] = Branch(name, part, node, other)
                    reached.append(other)
        return feeds

    @cached_property
    def branches(self) -> dict[str, Branch]:
        return {branch.name: branch for branch in self.feeds.values()}

    @cached_property
    def heights_m(self) -> dict[str, float]:
        """A node that is not listed is level with the one before it."""
        heights = {self.source.node: self.nodes.get(self.source.node, (0.0, 0.0, 0.0))[2]}
        for node, feed in self.feeds.items():
            heights[node] = self.nodes[node][2] if node in self.nodes else heights[feed.upstream]
        return heights

    def path_to(self, node: str) -> list[Branch]:
        path = []
        while node in self.feeds:
            path.append(self.feeds[node])
            node = path[-1].upstream
        return path[::-1]

    def absolute_pa(self, level: units.Pressure) -> float:
        return level.absolute_pa(self.ambient_pressure)

    def find_fuel(self, name: object, field: str) -> Fuel:
        return fuel_among(FUELS | self.fuel, name, field)


def read_manifold(path: PathLike) -> Manifold:
    data = read_toml(path, MEGABYTE)
    check_format(data, path, FORMAT)
    manifold = validate(Manifold, data, path, {"folder": Path(path).parent})
    for find_problems in (_name_problems, _tree_problems, _valve_problems):  # each needs the last
        if problems := list(find_problems(manifold)):
            raise problems_error(path, problems)
    return manifold


def _name_problems(manifold: Manifold) -> Iterator[str]:
    kinds: dict[str, str] = {}
    for name, part in manifold.parts:
        if kinds.setdefault(name, part.kind) != part.kind:
            yield f"{part.kind}.{name}: a {kinds[name]} already has this name"
    if ALL_TANKS in manifold.tank:
        yield f"tank.{ALL_TANKS}: this is the name of the case with every tank; choose another"
    nodes = [("source.node", manifold.source.node)]
    nodes += [(f"tank.{name}.node", tank.node) for name, tank in manifold.tank.items()]
    nodes += [(f"damper.{name}.node", damper.node) for name, damper in manifold.damper.items()]
    nodes += [("stations", node) for node in manifold.stations]
    for key, node in [*nodes, *(("nodes", node) for node in manifold.nodes)]:
        if node not in manifold.parts_at:
            yield f"{key}: no part joins the node {node!r}; {suggestion(node, manifold.parts_at)}"
    valves: list[tuple[str, str | None]] = [("isolation_valve", manifold.isolation_valve)]
    valves += [(f"tank.{name}.valve", tank.valve) for name, tank in manifold.tank.items()]
    for key, valve in valves:
        if valve is not None and valve not in manifold.valve:
            yield f"{key}: unknown valve {valve!r}; {suggestion(valve, manifold.valve)}"
    try:
        fuel = manifold.find_fuel(manifold.default_fuel, "default_fuel")
        fuel.check_temperature(manifold.default_fuel_temperature, "default_fuel_temperature")
    except InputError as error:
        yield str(error)


def _tree_problems(manifold: Manifold) -> Iterator[str]:
    source, tank_nodes = manifold.source.node, [tank.node for tank in manifold.tank.values()]
    for name, part in manifold.parts:
        if name not in manifold.branches:
            in_tree = part.from_node == source or part.from_node in manifold.feeds
            cause = (
                "closes a loop; a manifold may only branch"
                if in_tree
                else "has no path to the source"
            )
            yield f"{part.kind}.{name}: {cause}"
        elif isinstance(part, CheckValve) and manifold.branches[name].upstream != part.from_node:
            yield f"check_valve.{name}: faces the source; swap from and to"
    if not all(isinstance(part, Pipe) for _, part in manifold.parts_at[source]):
        yield f"source.node: only pipes may join {source!r}; put the hose in as a pipe"
    for name, tank in manifold.tank.items():
        if len(manifold.parts_at[tank.node]) > 1 or [source, *tank_nodes].count(tank.node) > 1:
            yield f"tank.{name}.node: {tank.node!r} must be the end of one branch, for it alone"
    for name, damper in manifold.damper.items():
        if damper.node in tank_nodes or manifold.absolute_pa(damper.precharge) < 1e3:
            yield f"damper.{name}: needs a precharge above vacuum, and a node that is not a tank's"
    for node, parts in manifold.parts_at.items():
        if node not in tank_nodes and not any(isinstance(part, Pipe) for _, part in parts):
            name, part = parts[0]
            yield (
                f"{part.kind}.{name}: no pipe or tank is at its node {node!r}; add the pipe, or "
                "add neighbouring losses into one k"
            )


def _valve_problems(manifold: Manifold) -> Iterator[str]:
    paths = {
        name: {branch.name for branch in manifold.path_to(tank.node)}
        for name, tank in manifold.tank.items()
    }
    for name, tank in manifold.tank.items():
        if [served for served, path in paths.items() if tank.valve in path] != [name]:
            yield f"tank.{name}.valve: {tank.valve!r} must be on the way to this tank and no other"
        if manifold.isolation_valve and manifold.isolation_valve not in paths[name]:
            yield f"isolation_valve: {manifold.isolation_valve!r} is not on the way to {name!r}"
