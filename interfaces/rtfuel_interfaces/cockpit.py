"""What a crew can see and touch, worked out from the reply to `describe`."""

import re
from typing import NamedTuple

from rtfuel_interfaces.protocol import Message

PLAIN_HOST = "plain flight"
"""The name of the host that flies at whatever the station sets."""

_APU = re.compile(r"(^|[_-])apu([_\d-]|$)", re.IGNORECASE)
# The model knows these from true values that no cockpit senses.
_UNSENSED = (
    "under_pressure",
    "over_pressure",
    "vapor_margin",
    "vapor_liquid_ratio",
    "short_term_vapor_liquid_ratio",
    "negative_g_time",
)


class Lamp(NamedTuple):
    label: str
    level: str
    """Warning, caution or advisory."""
    is_in_cockpit: bool


class Gauge(NamedTuple):
    label: str
    signal: str
    dimension: str
    full_scale: float | None


def words(name: str) -> str:
    return name.replace("_", " ").replace(".", " ")


def lamps_of(description: Message) -> dict[str, Lamp]:
    """For each name that can stand in a state's `warnings`."""
    return {
        name: Lamp(
            words(name),
            "warning" if name.endswith(".low_pressure") else "caution",
            name.rpartition(".")[2] not in _UNSENSED,
        )
        for name in description["warnings"]
    }


def gauges_of(description: Message, density_kg_m3: float) -> list[Gauge]:
    parts = description["components"].items()
    contents = [
        Gauge(words(n), f"tanks.{n}.indicated_mass_kg", "mass", p["capacity_m3"] * density_kg_m3)
        for n, p in parts
        if p["kind"] == "tank"
    ]
    flows = [
        Gauge(f"{words(name)} flow", f"engines.{name}.fuel_flow_kg_s", "mass_flow", None)
        for name, part in parts
        if part["kind"] == "engine"
    ]
    return contents + flows


def switches_of(description: Message) -> dict[str, list[str]]:
    return {
        name: part["positions"]
        for name, part in description["components"].items()
        if part["positions"] and part["kind"] != "rule" and part.get("crew", True)
    }


def main_engines(description: Message) -> list[str]:
    return [
        name
        for name, part in description["components"].items()
        if part["kind"] == "engine" and not (part.get("apu") or _APU.search(name))
    ]


def value_at(state: Message, signal: str) -> float:
    table, name, field = signal.split(".")
    return float(state[table][name][field])
