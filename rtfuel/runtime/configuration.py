"""One variant of an aircraft with one fuel, ready to run."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import fuel_of
from rtfuel.frame import operations
from rtfuel.frame.step import settle
from rtfuel.jit import bound
from rtfuel.runtime.faults import Faults, Injection
from rtfuel.runtime.frame_models import FrameModel, RunFrame
from rtfuel.runtime.inputs import Inputs
from rtfuel.runtime.loading import checked_contents
from rtfuel.runtime.report import Report
from rtfuel.runtime.signals import Signals
from rtfuel.runtime.values import name_in

_PINHOLE_SEVERITY = 2e-4  # too small to lower the pressure that drives it


class Configuration:
    def __init__(self, plant: Plant, variant: str | None, fuel: str, model: FrameModel) -> None:
        self.plant = plant
        self.variant = variant
        self.fuel = fuel
        self.fuel_row = plant.names["fuels"][fuel]
        self._fuel = fuel_of(plant.system, fuel)[1]
        self.inputs = Inputs(plant, self._fuel)
        self.signals = Signals(plant)
        self.faults = Faults(plant, self.inputs)
        self.packet = Report(plant, self.faults, fuel).packet
        blocks = plant.model, plant.state
        self.steps_due = bound(operations.steps_due, blocks, 0.0)
        self.load = bound(operations.load, blocks, 0, 0.0)
        self.load_total = bound(operations.load_total, blocks, 0.0)
        self.settle_panel = bound(operations.settle_panel, blocks)
        self.freeze = bound(operations.freeze, (plant.state,), True, True)
        self._begin_reset = bound(operations.begin_reset, blocks, 0, np.uint64(0))
        self._apply_start = bound(operations.apply_start, blocks, 0)
        self._fill_tank = bound(operations.fill_tank, blocks, 0, 0.0)
        self._run_tight = model.prepare(plant, plant.tight_network, variant, fuel)
        self._run_leaky = model.prepare(plant, plant.leaky_network, variant, fuel)

    @property
    def run_frame(self) -> RunFrame:
        return self._run_leaky if self.plant.state.fault_flags.leaking else self._run_tight

    @cached_property
    def full_leaks_kg_s(self) -> dict[tuple[str, str], float]:
        """What each small leak loses for its severity, at idle and full on the ground."""
        plant, state, fuel = self.plant, self.plant.state, self._fuel
        leaks = [pair for pair, (_, fault) in plant.faults.items() if fault.is_leak]
        temperature_k = plant.system.default_fuel_temperature
        temperature_k = min(max(temperature_k, fuel.min_temperature), fuel.max_temperature)
        saved = state.as_bytes.copy()
        try:
            self.reset({}, {"fuel_temperature_k": temperature_k}, 0)
            for target, fault in leaks:
                self.faults.insert(Injection(target, fault, _PINHOLE_SEVERITY, {}))
            settle(plant.model, plant.network, state)
            flows = state.links.flow_m3_s * state.fuel.density_kg_m3 / _PINHOLE_SEVERITY
            rows = plant.names["links"]
            return {pair: float(f"{flows[rows[f'{pair[0]}:leak']]:.3g}") for pair in leaks}
        finally:
            state.as_bytes[:] = saved

    def reset(
        self, tanks_m3: object, inputs: Mapping[str, Any], seed: int, start: object = None
    ) -> None:
        plant, starts = self.plant, self.plant.system.start
        start_number, temperature_k = 0, plant.system.default_fuel_temperature
        if start is not None:
            start = name_in("start", "start", start, starts)
            start_number = 1 + list(starts).index(start)
            given = dict(starts[start].flat_inputs())
            temperature_k = given.get("fuel_temperature_k", temperature_k)
        capacities_m3 = plant.model.tanks.capacity_m3
        volumes_m3 = checked_contents(plant, "tanks_m3", tanks_m3, capacities_m3.__getitem__)
        if "fuel_temperature_k" not in inputs:
            self._fuel.check_temperature(temperature_k, "fuel_temperature_k")
        writes = self.inputs.checked(inputs)

        self._begin_reset(self.fuel_row, seed)
        self._apply_start(start_number)
        self.inputs.write(writes)
        for row, volume_m3 in volumes_m3.items():
            self._fill_tank(row, volume_m3)
        operations.finish_reset(plant.model, plant.state)
        settle(plant.model, plant.tight_network, plant.state)
