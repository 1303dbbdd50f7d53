"""What a crew can see and touch, worked out from the reply to `describe`."""

import re
from collections import Counter
from collections.abc import Mapping
from statistics import fmean
from typing import Any, NamedTuple

from rtfuel.units import from_unit
from rtfuel_interfaces.protocol import Message

PLAIN_HOST = "plain flight"
"""The name of the host that flies at whatever the station sets."""

_APU = re.compile(r"(^|[_-])apu([_\d-]|$)", re.IGNORECASE)
# The model knows its other cautions from true values that no cockpit senses.
_SENSED = ("low_pressure", "in_use", "low", "bypass", "low_fuel", "imbalance", "cold_fuel")
_LAMP_LAG_S = 0.5
_GROUND_WORK = {("pylon", "refit")}  # positions that no switch in a cockpit has


class Lamp(NamedTuple):
    label: str
    level: str
    """Warning, caution or advisory; or limit, for a caution that the crew are not shown."""
    signal: str | None = None
    """Without one, it is lit while its name stands in the state's `warnings`."""
    shown_by: tuple[str, ...] = ()
    """The lamps that say the same, as long as they work."""


class Gauge(NamedTuple):
    label: str
    signal: str
    dimension: str
    low: float = 0.0
    high: float | None = None
    unit: tuple[str, float, float] | None = None
    """Of its dial: a name, its size in SI and its zero in SI."""


class Dial(NamedTuple):
    """A number that the crew set."""

    label: str
    dimension: str
    unit: str


class Panel(NamedTuple):
    lamps: dict[str, Lamp]
    switches: dict[str, list[str]]
    """Their positions."""
    dials: dict[str, Dial]
    edges: list[tuple[str, bool, str, str]]
    """A rule, whether it acts as it starts or as it ends, the switch that it moves, and where."""
    titles: dict[str, str]
    """Of the lamps and gauges as parts, whose names alone would pass for what they show."""


def panel_of(description: Message) -> Panel:
    parts, inputs = description["components"], description["inputs"]
    crews = {name: part for name, part in parts.items() if part["crew"] and part["kind"] != "rule"}
    return Panel(
        _lamps_of(description),
        {
            name: [each for each in part["positions"] if (part["kind"], each) not in _GROUND_WORK]
            for name, part in crews.items()
            if part["positions"]
        },
        {
            name: Dial(entry["text"].removesuffix("."), entry["dimension"], entry["unit"])
            for name, entry in inputs.items()
            if name in crews and not crews[name]["positions"]
        },
        [
            (name, key == "select", switch, position)
            for name, part in parts.items()
            for key in ("select", "select_at_end")
            for switch, position in part.get(key, {}).items()
        ],
        {
            name: f"{instrument['label']} {kind}"
            for kind in ("lamp", "gauge")
            for name, instrument in description[f"{kind}s"].items()
        },
    )


def words(name: str) -> str:
    return name.replace("_", " ").replace(".", " ")


def _lamps_of(description: Message) -> dict[str, Lamp]:
    """The aircraft's lamps, then its other cautions. One with no lamps shows those it can sense."""
    own, parts = description["lamps"], description["components"]
    labels = Counter(lamp["label"] for lamp in own.values())
    lamps = {
        name: Lamp(
            lamp["label"] + f" ({words(name)})" * (labels[lamp["label"]] > 1),
            lamp["level"],
            lamp["signal"],
        )
        for name, lamp in own.items()
    }
    for name in description["warnings"]:
        shown_by = tuple(each for each, lamp in own.items() if lamp["warning"] == name)
        is_sensed = not own and name.rpartition(".")[2] in _SENSED
        level = "warning" if name.endswith(".low_pressure") else "caution"
        is_shown = not shown_by and (is_sensed or name in parts)
        lamps.setdefault(name, Lamp(words(name), level if is_shown else "limit", None, shown_by))
    return lamps


def with_lit_lamps(lamps: Mapping[str, Lamp], state: Message, before: Message) -> Message:
    """The state with `lit`, which has a caution of a lamp only if that lamp has stayed dark."""
    time_s, known_s = state["time_s"], before.get("on_since_s", {})
    since_s = {name: min(known_s.get(name, time_s), time_s) for name in state["warnings"]}
    on = [
        name
        for name, lamp in lamps.items()
        if (value_at(state, lamp.signal) if lamp.signal else name in state["warnings"])
    ]
    lit = [
        name
        for name in on
        if not (own := lamps[name].shown_by)
        or (set(own).isdisjoint(on) and time_s - since_s[name] > _LAMP_LAG_S)
    ]
    return state | {"lit": lit, "on_since_s": since_s}


def gauges_of(description: Message, density_kg_m3: float) -> list[Gauge]:
    """The aircraft's own; and one for each tank or engine, if it has none for contents or flow."""
    parts, nodes = description["components"], description["nodes"]

    def from_left(kind: str) -> list[str]:
        names = [name for name, part in parts.items() if part["kind"] == kind]
        return sorted(names, key=lambda n: fmean([nodes[at][1] for at in parts[n]["nodes"]] or [0]))

    gauges = [_own_gauge(gauge) for gauge in description["gauges"].values()]
    measured = {gauge.dimension for gauge in gauges}
    for name in () if measured & {"mass", "volume"} else from_left("tank"):
        full_kg = parts[name]["capacity_m3"] * density_kg_m3
        gauges.append(Gauge(words(name), f"tanks.{name}.indicated_mass_kg", "mass", high=full_kg))
    for name in () if measured & {"mass_flow", "volume_flow"} else from_left("engine"):
        gauges.append(Gauge(f"{words(name)} flow", f"engines.{name}.fuel_flow_kg_s", "mass_flow"))
    return gauges


def _own_gauge(described: Message) -> Gauge:
    gauge = Gauge(*(described[key] for key in ("label", "signal", "dimension", "low", "high")))
    if not (unit := described["unit"]):
        return gauge
    zero = from_unit(0.0, unit)
    return gauge._replace(unit=(unit, from_unit(1.0, unit) - zero, zero))


def main_engines(description: Message) -> list[str]:
    return [
        name
        for name, part in description["components"].items()
        if part["kind"] == "engine" and not (part.get("apu") or _APU.search(name))
    ]


def value_at(state: Message, signal: str) -> Any:
    """None if the state lacks it, as that of another aircraft may."""
    table, name, field = signal.split(".")
    return state.get(table, {}).get(name, {}).get(field)
