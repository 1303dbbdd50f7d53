"""Compiles stored surfaces into the kernel's tables for one plant."""

from collections.abc import Sequence

import numpy as np

from rtfuel.errors import InputError, quoted
from rtfuel.toolkit.rows import Rows
from rtfuel_surrogates.surfaces.kernel.lanes import LANES
from rtfuel_surrogates.surfaces.kernel.tables import (
    FUEL_INPUT_COUNT,
    MAX_INPUTS,
    OFF,
    USUAL,
    Surrogate,
)
from rtfuel_surrogates.surfaces.layout import Layout, is_head, layout_of
from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing
from rtfuel_surrogates.surfaces.schema import MAX_RIDGES, Placement, Surface


def wire(
    plumbing: Plumbing, placements: Sequence[Placement] = (), surfaces: Sequence[Surface] = ()
) -> Surrogate:
    """Raises InputError if a placement does not fit the plumbing."""
    tables, state = _Builder(), plumbing.plant.state
    tables.add("choice", end_count=len(plumbing.ends))
    link_count = len(plumbing.nodes_of)
    tables.add(
        "flow_signals",
        first_offset=state.offset_of("links", 0, "flow_m3_s"),
        end_offset=state.offset_of("links", link_count, "flow_m3_s"),
    )
    for link in plumbing.tanks:
        tables.add("tanks", can_rest=link in plumbing.restful_tanks)
    for branch, (from_tank, to_tank) in plumbing.lines.items():
        tables.add("lines", branch=branch, from_tank=from_tank, to_tank=to_tank)

    rows: dict[int | None, int] = {None: 0}
    seen: set[Circuit] = set()
    for placement in placements:
        circuit, layout = _resolved(plumbing, placement, surfaces)
        if circuit in seen:
            raise InputError(f"the circuit of {quoted(placement.end)} is there twice")
        seen.add(circuit)
        if placement.surface is not None and placement.surface not in rows:
            rows[placement.surface] = tables.add_surface(surfaces[placement.surface])
        _add_circuit(tables, plumbing, circuit, layout, rows[placement.surface])
    return tables.built(links=link_count, chosen=len(placements))


def wire_alone(surface: Surface) -> Surrogate:
    """Only what it takes to evaluate one surface."""
    tables = _Builder()
    tables.add_surface(surface)
    return tables.built()


def placement_of(
    plumbing: Plumbing, circuit: Circuit, layout: Layout | None = None, surface: int | None = None
) -> Placement:
    names = plumbing.link_names
    end, off = (
        names[min(circuit.links & plumbing.ends)],
        sorted(map(names.__getitem__, circuit.off)),
    )
    if layout is None:
        return Placement(end=end, off=off)
    return Placement(
        end=end,
        off=off,
        surface=surface,
        reference=names[layout.reference],
        inputs=[names[link] for link in layout.inputs],
        flows=[names[link] for link in layout.flows],
        pressures=[plumbing.node_names[node] for node in layout.pressures],
    )


def _resolved(
    plumbing: Plumbing, placement: Placement, surfaces: Sequence[Surface]
) -> tuple[Circuit, Layout]:
    links, nodes = plumbing.plant.names["links"], plumbing.plant.names["nodes"]
    misfit = InputError(f"the circuit of {quoted(placement.end)} does not fit the aircraft")
    if links.get(placement.end) not in plumbing.ends or not set(placement.off) <= links.keys():
        raise misfit
    off = {links[name] for name in placement.off}
    circuit = plumbing.circuit(links[placement.end], off)
    if not off <= set(plumbing.switches(circuit)) or circuit.is_still != (
        placement.surface is None
    ):
        raise misfit
    if placement.surface is None:
        engines = circuit.links & plumbing.engines.keys()
        flows = circuit.links & {*plumbing.ends, *plumbing.watched_links} - engines
        sensed = circuit.nodes & plumbing.sensed_nodes
        return circuit, Layout(0, sorted(engines), sorted(flows), sorted(sensed))

    if placement.surface >= len(surfaces) or not plumbing.can_have_surface(circuit):
        raise misfit
    surface, wanted = surfaces[placement.surface], layout_of(plumbing, circuit)
    layout = Layout(
        links.get(placement.reference or "", -1),
        [links.get(name, -1) for name in placement.inputs],
        [links.get(name, -1) for name in placement.flows],
        [nodes.get(name, -1) for name in placement.pressures],
    )
    if not (
        sorted([layout.reference, *layout.inputs]) == sorted([wanted.reference, *wanted.inputs])
        and is_head(plumbing, layout.reference)
        and (sorted(layout.flows), sorted(layout.pressures)) == (wanted.flows, wanted.pressures)
        and len(surface.axes) == FUEL_INPUT_COUNT + len(layout.inputs)
        and len(surface.outputs) == len(layout.flows) + len(layout.pressures)
    ):
        raise misfit
    return circuit, layout


def _add_circuit(
    tables: Rows, plumbing: Plumbing, circuit: Circuit, layout: Layout, surface: int
) -> None:
    runs = ("condition", "input", "flow", "pressure", "rest")
    firsts = {f"first_{run}": tables.count(f"{run}s") for run in runs}
    for link in plumbing.switches(circuit):
        tables.add("conditions", link=link, setting=OFF if link in circuit.off else USUAL)
    for link in layout.inputs:
        engine = plumbing.engine_behind(circuit, link) if link in plumbing.filters else None
        tables.add(
            "inputs",
            link=link,
            engine_link=engine or 0,
            is_filter=engine is not None,
            is_pressure=is_head(plumbing, link) or link in plumbing.jets,
            is_relative=is_head(plumbing, link),
            is_demand=link in plumbing.engines,
        )
    supplies = plumbing.supplies(circuit)
    for link in layout.flows:
        tables.add("flows", link=link, is_supply=link in supplies)
    for node in layout.pressures:
        tables.add("pressures", node=node)
    for link in plumbing.rests(circuit):
        tables.add("rests", link=link, node=plumbing.faced_nodes[link])
    tables.add(
        "circuits",
        **firsts,
        **{f"end_{run}": tables.count(f"{run}s") for run in runs},
        reference_link=layout.reference,
        surface=surface,
        end_count=len(circuit.links & plumbing.ends),
        has_surface=not circuit.is_still,
        has_engine=bool(circuit.links & plumbing.engines.keys()),
    )


class _Builder(Rows):
    def __init__(self) -> None:
        super().__init__()
        self._numbers: list[float] = []
        self._most_outputs = 0

    def add_surface(self, surface: Surface) -> int:
        """Returns its row."""
        padding = [0.0] * (-len(surface.ridges) % LANES)
        row = self.add(
            "surfaces",
            input_count=len(surface.axes),
            ridge_blocks=(len(surface.ridges) + len(padding)) // LANES,
            output_count=len(surface.outputs),
            first_axis=self.count("axes"),
            first_output=self.count("outputs"),
            first_weight=self._add_matrix([[*r.weights, *r.range] for r in surface.ridges]),
            first_coefficient=self._add_matrix([o.coefficients + padding for o in surface.outputs]),
        )
        for axis in surface.axes:
            low, high = axis.range
            self.add("axes", centre=axis.centre, per_scale=1.0 / axis.scale, low=low, high=high)
        for output in surface.outputs:
            (rest_low, rest_high), (low, high) = output.zero_within, output.range
            self.add("outputs", rest_low=rest_low, rest_high=rest_high, low=low, high=high)
        self._most_outputs = max(self._most_outputs, len(surface.outputs))
        return row

    def _add_matrix(self, rows: list[list[float]]) -> int:
        """In blocks of `LANES` rows, each column by column. Returns where it starts."""
        first = len(self._numbers)
        for start in range(0, len(rows), LANES):
            block = np.array(rows[start : start + LANES])
            self._numbers += np.pad(block, [(0, LANES - len(block)), (0, 0)]).T.ravel().tolist()
        return first

    def built(self, **lengths: int) -> Surrogate:
        lengths |= {"point": MAX_INPUTS, "scaled": 1 + MAX_INPUTS, "ramps": MAX_RIDGES + LANES}
        lengths |= {"values": self._most_outputs + LANES, "numbers": len(self._numbers)}
        surrogate = self.filled(Surrogate, lengths)
        surrogate.numbers[:] = self._numbers
        return surrogate
