"""What the state holds: every signal at its own path, and the lists beside them."""

import functools
from typing import Any

from rtfuel.compiler.plant import Plant
from rtfuel.description.watching import CAUTION_GROUPS
from rtfuel.parts.catalogue import KINDS
from rtfuel.runtime.faults import Faults
from rtfuel.runtime.packet import Packet, Slot
from rtfuel.toolkit.component import positions_of, signals_of

STATE_VERSION = 1
_NOT_AT_THEIR_PATHS = ("links.", *CAUTION_GROUPS)


def _with_nil(tree: dict[str, Any], path: list[str]) -> dict[str, Any]:
    return tree | {path[0]: _with_nil(tree[path[0]], path[1:]) if path[1:] else None}


class Report:
    def __init__(self, plant: Plant, faults: Faults, fuel_name: str) -> None:
        self._plant, self._faults = plant, faults
        self._positions = {
            name: (row, positions_of(plant.system.components[name]))
            for name, row in plant.names["controls"].items()
            if name in plant.system.components
        }
        self._solver = self._slots("solver", "converged", "iterations", "unconverged_steps")
        self._cautions = {name: self._slot("rules", name, "total_met_s") for name in plant.cautions}
        self._warnings = {name: plant.locate(term)[0] for name, term in plant.warnings.items()}
        # Signals that are nil at times: each one's path, and the offset of the flag that it needs.
        self._conditional: list[tuple[list[str], int]] = []
        fixed = self._fixed(fuel_name)
        groups = dict.fromkeys(path[0] for path, _ in self._conditional)
        self._changing_groups = {group: fixed.pop(group) for group in groups}
        self.packet = Packet(plant.model, plant.state, fixed, self._changing, self._watched())

    def _slot(self, table: str, row: str | None, field: str) -> Slot:
        kind = self._plant.state.arrays[table].dtype[field].kind
        return Slot(self._plant.offset(table, row, field), kind)

    def _slots(self, table: str, *fields: str) -> dict[str, Any]:
        return {field: self._slot(table, None, field) for field in fields}

    def _fixed(self, fuel_name: str) -> dict[str, Any]:
        plant = self._plant
        fixed: dict[str, Any] = {
            "v": STATE_VERSION,
            **self._slots("clock", "frame"),
            **{kind.group: {} for kind in KINDS.values() if signals_of(kind)},
            "fuel": {"name": fuel_name},
            "cg_m": list(self._slots("centre_of_gravity", "x_m", "y_m", "z_m").values()),
        }
        for signal, (table, row, field, _) in plant.signals.items():
            if not signal.startswith(_NOT_AT_THEIR_PATHS):
                *parents, last = path = signal.split(".")
                place = functools.reduce(lambda up, key: up.setdefault(key, {}), parents, fixed)
                place[last] = self._slot(table, row, field)
                if flag := plant.state.declarations[table].fields[field].only_while:
                    self._conditional.append((path, plant.offset(table, row, flag)))
        return fixed

    def _changing(self) -> dict[str, Any]:
        plant, faults, arrays = self._plant, self._faults, self._plant.state.arrays
        rules, counted = plant.names["rules"], arrays["rules"]["total_met_s"].tolist()
        flags = plant.state.as_bytes.data
        selected = arrays["controls"]["selected"].tolist()
        model = "surrogate" if plant.state.solver.by_surrogate else "solver"
        groups = self._changing_groups
        for path, flag_offset in self._conditional:
            if not plant.state.as_bytes[flag_offset]:
                groups = _with_nil(groups, path)
        return {
            **groups,
            "positions": {
                name: names[selected[row]] for name, (row, names) in self._positions.items()
            },
            "warnings": [name for name, offset in self._warnings.items() if flags[offset]],
            "exceedances_s": {
                name: slot for name, slot in self._cautions.items() if counted[rules[name]]
            },
            "faults": [
                {
                    "target": target,
                    "fault": fault,
                    "severity": Slot(faults.offsets[target, fault], "f"),
                }
                for target, fault in faults.active()
            ],
            "armed_faults": [
                injection._asdict()
                for injection, (_, started, *_) in faults.pending()
                if not started
            ],
            "solver": {"model": model, **self._solver},
        }

    def _watched(self) -> list[tuple[int, bool]]:
        plant = self._plant
        flags = [
            plant.offset("solver", None, "by_surrogate"),
            plant.offset("fault_flags", None, "armed_count"),
            *(flag_offset for _, flag_offset in self._conditional),
            *(plant.offset("controls", name, "selected") for name in self._positions),
            *self._warnings.values(),
        ]
        floats = [
            *(slot.offset for slot in self._cautions.values()),
            *self._faults.offsets.values(),
        ]
        return [(offset, True) for offset in flags] + [(offset, False) for offset in floats]
