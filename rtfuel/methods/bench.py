"""What the tests of a part and of a pump share: the fluid, repeated runs, the printed entry."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtfuel.description.system import FORMAT, System
from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import Table, read_table
from rtfuel.files.text import PathLike
from rtfuel.files.toml import validate
from rtfuel.fuels import FUELS, Fuel, fuel_among
from rtfuel.methods.report import ROUNDING, Check, bounded, shown
from rtfuel.units import parse_quantity

Floats = NDArray[np.float64]

MAX_READINGS = 100_000
REPEATABILITY = 0.05
SAME_FLOW = 0.02  # two readings of one flow, each good to 1%

FLOW = Column(
    "flow", ("volume_flow", "mass_flow"), ("flow rate", "q", "fuel flow"), span=(0.0, np.inf)
)
TEMPERATURE = Column("temperature", "temperature", ("fuel temperature", "temp"), required=False)
_DIRECTION = Column("direction", "text", required=False)
_IS_RISING = dict.fromkeys(["rising", "up", "increasing"], True)
_IS_RISING |= dict.fromkeys(["falling", "down", "decreasing"], False)


@dataclass(frozen=True)
class Fluid:
    """The fluid on the bench: a fuel, or figures of its own, which win over the fuel's."""

    fuel: Fuel | None
    temperature_k: float | None
    density_kg_m3: float | None
    viscosity_m2_s: float | None

    @classmethod
    def checked(
        cls, fuel: object, temperature: object, density: object, viscosity: object = None
    ) -> "Fluid":
        if fuel is None and density is None:
            raise InputError("fuel: name the fuel on the bench, or give its density")
        return cls(
            None if fuel is None else fuel_among(FUELS, fuel, "fuel"),
            None
            if temperature is None
            else parse_quantity(temperature, "temperature", "temperature"),
            None if density is None else bounded(density, "density", "density", 400, 2000, "kg/m3"),
            None
            if viscosity is None
            else bounded(viscosity, "viscosity", "kinematic_viscosity", 0.1, 1e4, "cSt"),
        )

    def temperatures_k(self, table: Table) -> Floats | None:
        if "temperature" in table:
            return table["temperature"]
        return None if self.temperature_k is None else np.full(len(table), self.temperature_k)

    def densities_kg_m3(self, table: Table) -> Floats:
        if self.density_kg_m3 is not None:
            return np.full(len(table), self.density_kg_m3)
        fuel, temperatures_k = self._fuel_at(table, "density")
        return np.array([fuel.density_kg_m3(t) for t in temperatures_k])

    def viscosities_m2_s(self, table: Table) -> Floats:
        if self.viscosity_m2_s is not None:
            return np.full(len(table), self.viscosity_m2_s)
        fuel, temperatures_k = self._fuel_at(table, "viscosity")
        return np.array([fuel.viscosity_m2_s(t) for t in temperatures_k])

    def flows_m3_s(self, table: Table) -> Floats:
        is_mass = table.dimensions["flow"] == "mass_flow"
        flows = table["flow"] / self.densities_kg_m3(table) if is_mass else table["flow"]
        table.require("flow", flows >= 0.0, "is negative")
        possible = (flows == 0.0) | ((flows >= 1e-10) & (flows <= 100.0))
        table.require("flow", possible, "is outside 0.36 mL/h to 100 m3/s; check the unit")
        return flows

    def _fuel_at(self, table: Table, wanted: str) -> tuple[Fuel, list[float]]:
        temperatures_k = self.temperatures_k(table)
        if self.fuel is None:
            raise InputError(f"{wanted}: give it, or name the fuel on the bench")
        if temperatures_k is None:
            raise InputError(
                f"{table.path}: has no temperature column; add one, or give the fuel's temperature"
            )
        for row in (int(temperatures_k.argmin()), int(temperatures_k.argmax())):
            place = f"{table.path}: line {table.lines[row]}: " if "temperature" in table else ""
            self.fuel.check_temperature(temperatures_k[row], f"{place}temperature")
        return self.fuel, temperatures_k.tolist()


def read_readings(path: PathLike, columns: Iterable[Column]) -> Table:
    table = read_table(path, [FLOW, *columns, TEMPERATURE, _DIRECTION], measured=True)
    if len(table) > MAX_READINGS:
        raise InputError(f"{path}: has more than the limit of {MAX_READINGS} readings")
    return table


def rising_rows(table: Table, flows: Floats) -> NDArray[np.bool_]:
    """From the `direction` column, or else from the order in which the flows were taken."""
    if "direction" in table:
        words = [word.lower() for word in table.text["direction"]]
        known = np.array([word in _IS_RISING for word in words])
        table.require("direction", known, "write rising or falling")
        return np.array([_IS_RISING[word] for word in words])
    rising, settled, has_moved = np.ones(len(flows), bool), flows[0], False
    for row in range(1, len(flows)):
        rising[row] = rising[row - 1]
        if abs(flows[row] - settled) > SAME_FLOW * max(flows[row], settled):
            rising[row if has_moved else 0 : row + 1] = flows[row] > settled
            settled, has_moved = flows[row], True
    return rising


def same_flow_groups(flows: Floats) -> list[NDArray[np.intp]]:
    """The rows at each distinct flow, from the lowest flow up."""
    order = np.argsort(flows, kind="stable")
    ordered, groups, start = flows[order], [], 0
    while start < len(order):
        end = int(np.searchsorted(ordered, ordered[start] * (1.0 + SAME_FLOW), side="right"))
        groups.append(order[start:end])
        start = end
    return groups


def mean_at_each_flow(flows: Floats, values: Floats) -> tuple[Floats, Floats]:
    groups = same_flow_groups(flows)
    return np.array([flows[g].mean() for g in groups]), np.array([values[g].mean() for g in groups])


def repeatability(flows: Floats, shares: Floats, rising: NDArray[np.bool_]) -> Check | None:
    """The widest gap between readings at one flow, or between rising and falling runs.

    `shares` are departures from a smooth curve, so that the trend with flow is no gap.
    """
    gaps = [
        (float(np.ptp(shares[rows])), float(flows[rows].mean()))
        for rows in same_flow_groups(flows)
        if len(rows) > 1
    ]
    if rising.any() and not rising.all():
        for run in (rising, ~rising):
            others = mean_at_each_flow(flows[~run], shares[~run])
            between = np.interp(flows[run], *others, left=np.nan, right=np.nan)
            spanned = ~np.isnan(between)
            gaps += zip(abs(shares[run] - between)[spanned], flows[run][spanned], strict=True)
    if not gaps:
        return None
    gap, flow = max(gaps)
    detail = f"runs differ by up to {gap:.1%}, at {shown(flow, 'L/h')}; the limit is 5%"
    return Check("repeatability", bool(gap <= REPEATABILITY + ROUNDING), detail)


def aircraft_entry(kind: str, name: str, nodes: tuple[str, str], keys: Mapping[str, Any]) -> str:
    """A table to paste into an aircraft file, checked as the aircraft's reader will check it."""
    if nodes[0] == nodes[1]:
        raise InputError("the entry: from and to must be different nodes")
    table = {"from": nodes[0], "to": nodes[1], **keys}
    validate(System, {"format": FORMAT, "version": 1, kind: {name: table}}, "the entry")
    # Names are checked and quantities are ours, so JSON's spelling of each value is also TOML's.
    lines = [f"{key} = {_toml_value(value)}" for key, value in table.items()]
    return "\n".join([f"[{kind}.{name if name.isascii() else _toml_value(name)}]", *lines, ""])


def _toml_value(value: object) -> str:
    if isinstance(value, list):
        return "[\n" + "".join(f"    {json.dumps(row)},\n" for row in value) + "]"
    return json.dumps(value, ensure_ascii=False)
