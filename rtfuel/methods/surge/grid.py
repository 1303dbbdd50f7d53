"""A manifold cut into reaches, and one closure run on it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rtfuel.errors import InputError
from rtfuel.kernel.tables import Table
from rtfuel.laws.friction import bore_area_m2
from rtfuel.methods.bench import Floats
from rtfuel.methods.report import bounded, shown
from rtfuel.methods.surge.boundaries import regulator_opening
from rtfuel.methods.surge.characteristics import march, tabulate_friction
from rtfuel.methods.surge.hydraulics import MAX_SPEED_M_S, Hydraulics, Steady
from rtfuel.methods.surge.manifold import Branch
from rtfuel.methods.surge.parts import Pipe, Valve
from rtfuel.methods.surge.tables import FRICTION_POINTS, POINT_COLUMNS, Grid
from rtfuel.parts.check_valve import CheckValve

MAX_TRACE_ROWS = 10_000

_DEFAULT_REACHES = 200
_GOOD_ROUNDING = 0.02
_WORK_BETWEEN_SIGNALS = 20_000_000  # jitted code does not hear Ctrl-C


class Reaches:
    """The time step, and each pipe's travel time rounded to whole steps."""

    def __init__(self, hydraulics: Hydraulics, step_s: float | None) -> None:
        travels_s = {
            name: hydraulics.travel_s(pipe) for name, pipe in hydraulics.manifold.pipe.items()
        }
        self.shortest_pipe = min(travels_s, key=travels_s.__getitem__)
        times_s, shortest_s = np.array(list(travels_s.values())), travels_s[self.shortest_pipe]
        if step_s is None:
            fewest = math.ceil(_DEFAULT_REACHES * shortest_s / times_s.sum())
            choices = [shortest_s / count for count in range(fewest, 2 * fewest + 2)]
            step_s = min(choices, key=lambda step: max(_rounding(times_s, step), _GOOD_ROUNDING))
        self.step_s = bounded(step_s, "time_step", "time", 1e-8, 100, "s")
        if self.step_s > 1.1 * shortest_s:
            raise InputError(
                f"time_step: a wave crosses the pipe {self.shortest_pipe!r} in "
                f"{shown(shortest_s, 'ms')}; the step cannot be longer than that"
            )
        self.rounding = _rounding(times_s, self.step_s)
        self.counts = {name: round(time_s / self.step_s) for name, time_s in travels_s.items()}
        self.total = sum(self.counts.values())


def _rounding(times_s: Floats, step_s: float) -> float:
    return float(abs(np.round(times_s / step_s) * step_s / times_s - 1.0).max())


class Closure:
    """One valve's closing, from a steady flow. Each `run` starts afresh."""

    def __init__(
        self,
        hydraulics: Hydraulics,
        reaches: Reaches,
        steady: Steady,
        valve: str,
        shut_valves: Sequence[str],
    ) -> None:
        self._hydraulics, self._reaches, self._steady = hydraulics, reaches, steady
        manifold = self._manifold = hydraulics.manifold
        self._nodes = {node: index for index, node in enumerate(manifold.heights_m)}
        links = self._links = [
            branch for branch in manifold.branches.values() if branch.name not in manifold.pipe
        ]
        ends = np.cumsum([reaches.counts[name] + 1 for name in manifold.pipe]).tolist()
        self._spans = dict(zip(manifold.pipe, pairwise([0, *ends]), strict=True))
        self.stations = self._stations(valve, shut_valves)
        supply, stroke = hydraulics.supply_curve(), manifold.valve[valve].stroke
        self.grid = grid = Grid(
            {
                "supply": len(supply),
                "stroke": len(stroke),
                "pipes": len(manifold.pipe),
                "resistances": len(manifold.pipe) * FRICTION_POINTS,
                **dict.fromkeys(POINT_COLUMNS, ends[-1]),
                "nodes": len(self._nodes),
                "links": len(links),
                "dampers": len(manifold.damper),
                "stations": len(self.stations),
                "traces_pa": len(self.stations) * (MAX_TRACE_ROWS + 1),
            }
        )
        _fill_curve(grid.supply, supply)
        _fill_curve(grid.stroke, stroke)
        self._fill_setup(links, valve)
        self._fill_source()
        self._fill_nodes()
        for index, (name, pipe) in enumerate(manifold.pipe.items()):
            self._fill_pipe(index, manifold.branches[name], pipe)
        for index, link in enumerate(links):
            self._fill_link(index, link, link.name in shut_valves)
        grid.stations[:] = list(self.stations.values())
        grid.traces_pa[: len(self.stations)] = grid.highest_pa[grid.stations]
        _set(grid.setup, peak_pa=grid.highest_pa.max(), peak_point=grid.highest_pa.argmax())
        tabulate_friction(grid)
        self._start = grid.as_bytes.copy()

    def prepare(self, closing_s: float, duration_s: float) -> int:
        """Go back to the steady flow, and give the number of steps to take."""
        steps = math.ceil(duration_s / self._reaches.step_s - 1e-6)
        self.grid.as_bytes[:] = self._start
        _set(self.grid.setup, closing_s=closing_s, stride=math.ceil(steps / MAX_TRACE_ROWS))
        return steps

    def run(self, closing_s: float, duration_s: float) -> None:
        grid, steps = self.grid, self.prepare(closing_s, duration_s)
        at_a_time = max(_WORK_BETWEEN_SIGNALS // len(grid.levels_pa), 1)
        for first in range(1, steps + 1, at_a_time):
            if not grid.setup.vapor_step:
                march(grid, first, min(first + at_a_time - 1, steps))
        self._steps_taken = int(grid.setup.vapor_step) or steps

    def traces(self) -> tuple[Floats, Floats]:
        """The times, and a row of pressures for each."""
        stride, width = int(self.grid.setup.stride), len(self.stations)
        rows = self._steps_taken // stride + 1
        pressures_pa = self.grid.traces_pa[: rows * width].reshape(rows, width).copy()
        return np.arange(rows, dtype=float) * stride * self._reaches.step_s, pressures_pa

    def relieved_m3(self) -> dict[str, float]:
        """What each valve with surge relief has let through by it."""
        return {
            link.name: float(row.relieved_m3)
            for link, row in zip(self._links, self.grid.links, strict=True)
            if row.relief_crack_pa
        }

    def place_of(self, point: int) -> str:
        name, (first, end) = next(span for span in self._spans.items() if point < span[1][1])
        branch = self._manifold.branches[name]
        if point in (first, end - 1):
            return f"node {branch.upstream if point == first else branch.downstream}"
        along_m = self._manifold.pipe[name].length * (point - first) / (end - 1 - first)
        return f"pipe {name}, {shown(along_m, 'm', 3)} from {branch.upstream}"

    def _point_at(self, node: str) -> int | None:
        for name, part in self._manifold.parts_at[node]:
            if isinstance(part, Pipe):
                first, end = self._spans[name]
                return first if self._manifold.branches[name].upstream == node else end - 1
        return None

    def _stations(self, valve: str, shut_valves: Sequence[str]) -> dict[str, int]:
        manifold = self._manifold
        inlet, tank_nodes = (
            manifold.branches[valve].upstream,
            [t.node for t in manifold.tank.values()],
        )
        dead_ends = [
            n for n in manifold.feeds if len(manifold.parts_at[n]) == 1 and n not in tank_nodes
        ]
        dead_ends += [manifold.branches[shut].upstream for shut in shut_valves]
        stations = {
            "source": self._point_at(manifold.source.node),
            "midway": self._midway_to(inlet),
            "valve": self._point_at(inlet),
        }
        stations |= {f"dead_end.{node}": self._point_at(node) for node in dead_ends}
        stations |= {f"node.{node}": self._point_at(node) for node in manifold.stations}
        return {name: point for name, point in stations.items() if point is not None}

    def _midway_to(self, node: str) -> int:
        pipes = [
            (name, part)
            for name, part, *_ in self._manifold.path_to(node)
            if isinstance(part, Pipe)
        ]
        left_m = 0.5 * sum(pipe.length for _, pipe in pipes)
        while left_m > pipes[0][1].length:
            left_m -= pipes.pop(0)[1].length
        name, pipe = pipes[0]
        return self._spans[name][0] + round(self._reaches.counts[name] * left_m / pipe.length)

    def _fill_setup(self, links: list[Branch], valve: str) -> None:
        hydraulics = self._hydraulics
        links_at = Counter(node for link in links for node in (link.upstream, link.downstream))
        _set(
            self.grid.setup,
            step_s=self._reaches.step_s,
            closing_link=[link.name for link in links].index(valve),
            links_share_nodes=max(links_at.values()) > 1,
            density_kg_m3=hydraulics.density_kg_m3,
            viscosity_m2_s=hydraulics.viscosity_m2_s,
            vapor_pressure_pa=hydraulics.vapor_pressure_pa,
        )

    def _fill_source(self) -> None:
        source, row, flow = self._manifold.source, self.grid.source, self._steady.source_flow_m3_s
        _set(row, node=self._nodes[source.node], one_way=source.check_valve, opening=1.0)
        if regulator := source.regulator:
            _set(
                row,
                regulated=True,
                set_level_pa=self._hydraulics.regulated_level_pa(regulator),
                quadratic_pa_s2_m6=self._hydraulics.quadratic_pa_s2_m6(regulator),
                response_s=regulator.response_time,
            )
            row.opening = regulator_opening(self.grid, flow)

    def _fill_nodes(self) -> None:
        hydraulics, manifold = self._hydraulics, self._manifold
        for name, tank in manifold.tank.items():
            row = self.grid.nodes[self._nodes[tank.node]]
            _set(row, is_tank=True, tank_level_pa=hydraulics.tank_level_pa(name))
        for row, damper in zip(self.grid.dampers, manifold.damper.values(), strict=True):
            datum_pa = hydraulics.datum_pa(damper.node)
            _set(
                row,
                node=self._nodes[damper.node],
                volume_m3=damper.volume,
                precharge_pa=manifold.absolute_pa(damper.precharge),
                datum_pa=datum_pa,
                pressure_pa=self._steady.levels_pa[damper.node] - datum_pa,
            )

    def _fill_pipe(self, index: int, branch: Branch, pipe: Pipe) -> None:
        hydraulics, (first, end) = self._hydraulics, self._spans[branch.name]
        count, ends = end - first - 1, (branch.upstream, branch.downstream)
        most_m3_s = MAX_SPEED_M_S * bore_area_m2(pipe.bore)
        _set(
            self.grid.pipes[index],
            first=first,
            last=end - 1,
            upstream=self._nodes[branch.upstream],
            downstream=self._nodes[branch.downstream],
            impedance=hydraulics.impedance_pa_s_m3(pipe),
            reach_m=pipe.length / count,
            bore_m=pipe.bore,
            roughness_m=pipe.roughness,
            reach_quadratic_pa_s2_m6=hydraulics.quadratic_pa_s2_m6(pipe) / count,
            places_per_root_flow=(FRICTION_POINTS - 1) / math.sqrt(most_m3_s),
        )
        grid, span, (start, finish) = self.grid, slice(first, end), ends
        levels_pa, datum_pa = self._steady.levels_pa, hydraulics.datum_pa
        grid.flows_m3_s[span] = self._steady.flows_m3_s[branch.name]
        grid.levels_pa[span] = np.linspace(levels_pa[start], levels_pa[finish], count + 1)
        grid.datums_pa[span] = np.linspace(datum_pa(start), datum_pa(finish), count + 1)
        grid.highest_pa[span] = grid.lowest_pa[span] = grid.levels_pa[span] - grid.datums_pa[span]
        if grid.lowest_pa[span].min() <= hydraulics.vapor_pressure_pa:
            raise InputError(
                f"pipe.{branch.name}: is at or below vapor pressure in steady flow, before any "
                "valve moves; check the heights, the tanks' pressures and the fuel's temperature"
            )

    def _fill_link(self, index: int, link: Branch, is_shut: bool) -> None:
        row = self.grid.links[index]
        _set(
            row,
            upstream=self._nodes[link.upstream],
            downstream=self._nodes[link.downstream],
            quadratic_pa_s2_m6=self._hydraulics.quadratic_pa_s2_m6(link.part),
            opening=0.0 if is_shut else 1.0,
            flow_m3_s=self._steady.flows_m3_s[link.name],
        )
        if isinstance(link.part, CheckValve):
            _set(row, one_way=True, crack_pa=link.part.crack_pressure)
        elif isinstance(link.part, Valve) and (relief := link.part.relief):
            _set(row, relief_crack_pa=relief.crack_pressure, relief_response_s=relief.response_time)


def _set(row: Any, **values: object) -> None:
    for name, value in values.items():
        row[name] = value


def _fill_curve(rows: Table, points: Sequence[tuple[float, float]]) -> None:
    rows.x, rows.y = np.array(points).T
    rows.slope[:-1] = np.diff(rows.y) / np.diff(rows.x)
