"""Solves one circuit alone at many points, which gives what its surface is fitted to."""

from typing import NamedTuple

import numpy as np

from rtfuel.kernel.network import UNBOUNDED_M3_S
from rtfuel.kernel.tables import Table
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA
from rtfuel_surrogates.surfaces.envelope import Envelope, Floats, Points
from rtfuel_surrogates.surfaces.kernel.readings import filter_input, fuel_inputs
from rtfuel_surrogates.surfaces.kernel.sampling import read_points, solve_points
from rtfuel_surrogates.surfaces.layout import Layout, is_head
from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing
from rtfuel_surrogates.surfaces.wiring import wire

# A dry outlet passes this much, so that the pressure behind it does not depend on its history.
_SEEPAGE_M3_S = 1e-11
# The points are scattered a little past what the envelope gives, so that they fill a volume.
_SCATTER = {"density_kg_m3": 0.015, "viscosity_m2_s": 0.1}
_SCATTER_PA = 100.0
_DEMAND_MARGIN = 1.15
_SHARED_PUMP_SHARE = 0.85  # of the flow at which its head is gone


class Samples(NamedTuple):
    inputs: Floats
    outputs: Floats
    densities_kg_m3: Floats


class Sampler:
    def __init__(self, plumbing: Plumbing, envelope: Envelope) -> None:
        self._plumbing, self._envelope, self._plant = plumbing, envelope, plumbing.plant
        self._surrogate = wire(plumbing)

    def sample(
        self, circuit: Circuit, layout: Layout, random: np.random.Generator, count: int
    ) -> Samples:
        """Fewer than `count` come back: those that could never feed an engine are left out."""
        plumbing = self._plumbing
        points = self._envelope.draw(random, count)
        for name, share in _SCATTER.items():
            points["fuel", name] *= random.uniform(1.0 - share, 1.0 + share, (count, 1))
        density, viscosity = (points["fuel", name][:, 0] for name in _SCATTER)
        readings = self._store_readings([layout.reference, *layout.inputs], points, random)
        readings |= {
            k: self._reading(k, points, random) for k in layout.inputs if k not in readings
        }
        zero_pa = readings[layout.reference]
        readings = {k: v - zero_pa if is_head(plumbing, k) else v for k, v in readings.items()}

        results = self._solve(circuit, layout, points, readings)
        flows, pressures = np.hsplit(results, [len(layout.flows)])
        flows[np.abs(flows) < 100 * _SEEPAGE_M3_S] = 0.0
        for link in readings.keys() & plumbing.filters.keys():
            if (engine := plumbing.engine_behind(circuit, link)) is not None:
                readings[link] = np.vectorize(filter_input)(readings[link], readings[engine])
        per_density = {*plumbing.jets, *(link for link in readings if is_head(plumbing, link))}
        inputs = [readings[k] / density if k in per_density else readings[k] for k in layout.inputs]
        fuel = np.array(list(map(fuel_inputs, density.tolist(), viscosity.tolist())))
        heads_pa = [values for link, values in readings.items() if is_head(plumbing, link)]
        vacuum_pa = np.min(heads_pa, axis=0) - SEA_LEVEL_PRESSURE_PA
        kept = np.isfinite(results).all(axis=1) & (vacuum_pa < pressures.T).all(axis=0)
        kept &= np.abs(flows).max(axis=1) <= self._most_flow_m3_s(circuit)
        if engines := circuit.links & plumbing.engines.keys():
            kept &= np.any([readings[engine] for engine in engines], axis=0)  # as in the kernel
        outputs = np.column_stack([flows, pressures / density[:, None]])
        return Samples(np.column_stack([fuel, *inputs])[kept], outputs[kept], density[kept])

    def _most_flow_m3_s(self, circuit: Circuit) -> float:
        """One pump that feeds several engines is left to the solver as its curve falls away."""
        plumbing, model = self._plumbing, self._plant.model
        pumps = (circuit.links - circuit.off) & plumbing.pumps.keys()
        if len(pumps) != 1 or len(circuit.links & plumbing.engines.keys()) < 2:
            return UNBOUNDED_M3_S
        last_point = model.impellers[plumbing.pumps[min(pumps)]].end_point - 1
        return _SHARED_PUMP_SHARE * float(model.points[last_point].x)

    def _store_readings(
        self, links: list[int], points: Points, random: np.random.Generator
    ) -> dict[int, Floats]:
        plant, count = self._plant, len(points["inputs", "nz"])
        model, state = plant.model, plant.state
        density_kg_m3 = points["fuel", "density_kg_m3"]
        shares = np.minimum(random.uniform(0.0, 1.2, (count, len(model.accumulators))), 1.0)
        units_kg = shares * model.accumulators.capacity_m3 * density_kg_m3
        tanks_kg = np.minimum(points["tanks", "mass_kg"], model.tanks.brim_m3 * density_kg_m3)
        stores = {("accumulators", "mass_kg"): units_kg, ("tanks", "mass_kg"): tanks_kg}
        state.clear()
        state.controls.selected = model.controls.normal_position
        state.accumulators.fault_valve_stuck_closed = 1.0  # their air is drawn below
        heads = [link for link in links if is_head(self._plumbing, link)]
        readings = np.empty((count, len(heads)))
        tables = (model, plant.tight_network, state, self._surrogate)
        read_points(*tables, *self._envelope.flat(points | stores), np.array(heads), readings)

        found = {}
        for link, pressures_pa in zip(heads, readings.T, strict=True):
            found[link] = pressures_pa + random.normal(0.0, _SCATTER_PA, count)
            if link in self._plumbing.accumulators:
                most_pa = model.deck_rows.bleed_pa.max()
                found[link] += most_pa * random.random(count) ** 2
        return found

    def _reading(self, link: int, points: Points, random: np.random.Generator) -> Floats:
        """Of an engine, a filter or an ejector."""
        plumbing, model = self._plumbing, self._plant.model
        density_kg_m3 = points["fuel", "density_kg_m3"][:, 0]
        if link in plumbing.filters:
            return points["filters", "fault_blocked"][:, plumbing.filters[link]]
        if link in plumbing.jets:
            shut_off_m = model.points.y[model.impellers.first_point].max(initial=0.0)
            most_pa = model.ejectors[plumbing.jets[link]].pressure_ratio * shut_off_m * 1e4
            return np.asarray(
                most_pa * np.maximum(random.uniform(-0.2, 1.0, len(density_kg_m3)), 0)
            )
        row = plumbing.engines[link]
        engine = model.engines[row]
        deck = model.deck_rows[engine.first_deck_row :][
            : engine.deck_altitudes * engine.deck_powers
        ]
        shares = np.clip(random.uniform(-0.02, 1.0, len(density_kg_m3)), 0.0, 1.0)
        return np.asarray(shares * _DEMAND_MARGIN * deck.flow_kg_s.max() / density_kg_m3)

    def _solve(
        self, circuit: Circuit, layout: Layout, points: Points, readings: dict[int, Floats]
    ) -> Floats:
        plumbing, plant = self._plumbing, self._plant
        network, state = plant.tight_network, plant.state
        indices = [state.offset_of("fuel", 0, name) // 8 for name in _SCATTER]
        columns = [points["fuel", name][:, 0] for name in _SCATTER]
        laws = {
            (supply, "rise_pa"): readings[plumbing.head_link(circuit, supply)]
            for supply in plumbing.supplies(circuit)
        }
        for link in layout.inputs:
            if link in plumbing.engines:
                laws[link, "min_flow_m3_s"] = laws[link, "max_flow_m3_s"] = readings[link]
            for table, rows, field in (
                ("filters", plumbing.filters, "blockage"),
                ("ejectors", plumbing.jets, "rise_pa"),
            ):
                if link in rows:
                    indices.append(state.offset_of(table, rows[link], field) // 8)
                    columns.append(readings[link])
        result_offsets = [state.offset_of("links", link, "flow_m3_s") for link in layout.flows]
        result_offsets += [state.offset_of("nodes", n, "piezometric_pa") for n in layout.pressures]

        self._isolate(circuit)
        results = np.full((len(columns[0]), len(result_offsets)), np.nan)
        solve_points(
            plant.model,
            network,
            state,
            np.array([network.offset_of("laws", link, field) // 8 for link, field in laws]),
            np.column_stack(list(laws.values())),
            np.array(indices),
            np.column_stack(columns),
            np.array(result_offsets) // 8,
            results,
        )
        self._free_laws()
        return results

    def _isolate(self, circuit: Circuit) -> None:
        """Every tank is at zero pressure, and a supply's own rise stands for its store's."""
        plumbing, state = self._plumbing, self._plant.state
        working = circuit.links - circuit.off
        state.clear()
        state.gates.opening = [link in working for link in plumbing.gates]
        state.float_valves.opening = [link in working for link in plumbing.float_valves]
        state.pumps.effective_speed = [link in working for link in plumbing.pumps]
        laws = self._free_laws()
        stores = {*plumbing.ports, *plumbing.accumulators} - working
        for link in {*stores, *plumbing.engines, *plumbing.rests(circuit)}:
            is_dry = link in circuit.off and link in plumbing.outlets
            laws["max_flow_m3_s"][link] = _SEEPAGE_M3_S if is_dry else 0.0
            laws["min_flow_m3_s"][link] = -UNBOUNDED_M3_S if is_dry else 0.0

    def _free_laws(self) -> Table:
        laws = self._plant.tight_network.arrays["laws"]
        laws[:] = 0
        laws["min_flow_m3_s"], laws["max_flow_m3_s"] = -UNBOUNDED_M3_S, UNBOUNDED_M3_S
        return laws
