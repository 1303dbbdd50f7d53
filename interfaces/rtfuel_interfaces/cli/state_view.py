"""A state as the terminal shows it, for `rtfuel status` and `rtfuel watch`."""

import io
import sys
from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Annotated, Any

import typer
from rich.console import Console, Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rtfuel.files.text import printable
from rtfuel_interfaces.cli.chosen_signals import measure_of
from rtfuel_interfaces.protocol import Message


class Units(StrEnum):
    METRIC = "metric"
    US = "us"


UnitsOption = Annotated[
    Units, typer.Option("--units", help="metric: kPa, kg, kg/h, m. us: psia, lb, PPH, ft.")
]

_UNITS = {
    "absolute_pressure": {Units.METRIC: "kPa", Units.US: "psia"},
    "pressure_difference": {Units.METRIC: "kPa", Units.US: "psi"},
    "mass": {Units.METRIC: "kg", Units.US: "lb"},
    "mass_flow": {Units.METRIC: "kg/h", Units.US: "pph"},
    "volume": {Units.METRIC: "L", Units.US: "US gal"},
    "volume_flow": {Units.METRIC: "L/h", Units.US: "US gal/h"},
    "length": {Units.METRIC: "m", Units.US: "ft"},
    "temperature": {Units.METRIC: "degC", Units.US: "degF"},
}
_ALARM = "bold red"
_CAUTION = "yellow"


def console() -> Console:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit a narrow code page
    return Console(markup=False, highlight=False, emoji=False)


def render(state: Message, units: Units, description: Message | None) -> RenderableType:
    return Group(
        _heading(state, description),
        _flight(state, units),
        Text(),
        _engines(state, units),
        Text(),
        _contents(state, units, description["components"] if description else {}),
        Text(),
        _lists(state),
    )


def render_signals(values: dict[str, float], units: Units, description: Message) -> RenderableType:
    table = _table("Signal", "Value")
    for name, value in values.items():
        measure = measure_of(name, description)
        if measure["dimension"] == "flag":
            shown = "true" if value else "false"
        elif measure["dimension"] in _UNITS:
            shown = _amount(value, measure["dimension"], units, 2)
        else:
            shown = f"{value:z.6g} {measure['unit']}".rstrip()
        table.add_row(_text(name), _text(shown))
    return table


def render_silence(address: str) -> RenderableType:
    return Text(f"Nothing from a server at {address}; waiting.", _ALARM)


def condition_text(when: Mapping[str, Any]) -> str:
    """A fault's `when` in words."""
    words = [f"at {when['at_s']:g} s"] if when.get("at_s") is not None else []
    if when.get("after_s"):
        words.append(f"after {when['after_s']:g} s")
    if when.get("within_s"):
        words.append(f"at random within {when['within_s']:g} s")
    if when.get("target"):
        words.insert(0, f"when {when['target']} is set to {when['position']}")
    if when.get("signal"):
        sides = [
            f"{side} {when[side]:g}" for side in ("above", "below") if when.get(side) is not None
        ]
        words.insert(0, f"when {when['signal']} is {' and '.join(sides)}")
    if when.get("ramp_s"):
        words.append(f"growing over {when['ramp_s']:g} s")
    return ", ".join(words)


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words, keep=""), style)


def _amount(si_value: float, dimension: str, units: Units, decimals: int = 1) -> str:
    from rtfuel.units import to_unit

    unit = _UNITS[dimension][units]
    return f"{to_unit(si_value, unit):z.{decimals}f} {unit}"


def _heading(state: Message, description: Message | None) -> Text:
    facts = [description["aircraft"]] if description else []
    facts += [state["fuel"]["name"], f"{state['time_s']:.1f} s", f"frame {state['frame']}"]
    server = state.get("server", {})
    if "late_frames" in server:
        facts += [f"{server['late_frames']} late", f"inputs {server['input_age_s']:.1f} s old"]
    else:
        facts.append("lockstep")
    if server.get("host") == "live" and server["host_name"]:
        facts.append(f"host {server['host_name']}")
    heading = _text(", ".join(facts), "bold")
    for notice in _notices(state):
        heading.append(_text(f"  {notice}", _CAUTION))
    return heading


def _notices(state: Message) -> Iterator[str]:
    server, time_scale = state.get("server", {}), state["inputs"]["time_scale"]
    if "late_frames" in server and time_scale != 1:
        yield f"TIME x{time_scale:g}" if time_scale else "PAUSED"
    if state["frozen"]["all"] or state["frozen"]["fuel"]:
        yield "FROZEN" if state["frozen"]["all"] else "FUEL FROZEN"
    if server.get("host") == "left":
        yield "HOST LEFT"
    elif server.get("host_lost") or server.get("host") == "lost":
        yield "HOST LOST"
    if server.get("host_conflict"):
        yield "TWO HOSTS ARE STEPPING"
    if server.get("recording", "off") != "off":
        cause = server.get("recording_error") or "see the server's messages"
        yield "RECORDING" if server["recording"] == "on" else f"RECORDING FAILED: {cause}"
    if not state["solver"]["converged"]:
        yield "NOT CONVERGED"


def _flight(state: Message, units: Units) -> Text:
    inputs = state["inputs"]
    altitude = _amount(inputs["pressure_altitude_m"], "length", units, 0)
    masses = ", ".join(
        f"{label} {_amount(state[key], 'mass', units)}"
        for label, key in (("aboard", "mass_kg"), ("burned", "burned_kg"), ("lost", "lost_kg"))
    )
    return _text(f"{altitude}, nz {inputs['nz']:+z.2f}; {masses}")


def _table(name: str, *numbers: str) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(name, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _engines(state: Message, units: Units) -> Table:
    table = _table("Engine", "Inlet (abs)", "Demand", "Flow", "V/L")
    table.add_column(overflow="fold")
    for name, engine in state["engines"].items():
        alarm = "STARVED" if engine["starved"] else "LOW PRESSURE" if engine["low_pressure"] else ""
        table.add_row(
            _text(name),
            _amount(engine["inlet_pressure_pa"], "absolute_pressure", units),
            _amount(engine["demand_kg_s"], "mass_flow", units),
            _amount(engine["fuel_flow_kg_s"], "mass_flow", units),
            f"{engine['vapor_liquid_ratio']:.2f}",
            _text(alarm, _ALARM),
        )
    return table


def _contents(state: Message, units: Units, components: Message) -> Table:
    table = _table("Contents", "Mass", "Full")
    table.add_column()
    table.add_column(overflow="fold")
    for name, part in (*state["tanks"].items(), *state["accumulators"].items()):
        capacity_m3 = components.get(name, {}).get("capacity_m3")
        fill = part["volume_m3"] / capacity_m3 if capacity_m3 else None
        note = "feeding" if part.get("feeding") else ""
        if note and part["time_to_empty_s"] is not None:
            note += f", empty in {part['time_to_empty_s']:.0f} s"
        table.add_row(
            _text(name),
            _amount(part["mass_kg"], "mass", units),
            "" if fill is None else f"{fill:.0%}",
            ""
            if fill is None
            else ProgressBar(1, fill, 20, complete_style="cyan", finished_style="cyan"),
            _text(note, _CAUTION),
        )
    return table


def _lists(state: Message) -> Table:
    faults = [f"{f['target']} {f['fault']} ({f['severity']:.0%})" for f in state["faults"]]
    armed = [
        f"{f['target']} {f['fault']} {condition_text(f['when'])}" for f in state["armed_faults"]
    ]
    positions = [f"{name}={position}" for name, position in state["positions"].items()]
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column(overflow="fold")
    for label, items, style in [
        ("Warnings", state["warnings"], _ALARM),
        ("Faults", faults, _CAUTION),
        ("Armed", armed, ""),
        ("Positions", positions, ""),
    ]:
        table.add_row(label, _text("; ".join(items), style) if items else "none")
    return table
