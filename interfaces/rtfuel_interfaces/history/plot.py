"""The plot of a run: the flight, what the engines got, the contents, the faults and warnings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rtfuel.plotting import LIMIT_COLOR, panels
from rtfuel_interfaces.history.table import LIST_SEPARATOR, History

_MAX_LEGEND_ENTRIES = 12
_MAX_LANES = 30
_DASHES = ("-", "--")  # the two sides of an aircraft often lie on top of each other
_MAX_MARK_CHARACTERS = 48

_Marks = Sequence[tuple[str, float]]
_Spans = list[tuple[float, float]]


class Lane(NamedTuple):
    name: str
    color: str
    spans: _Spans
    """Each a start and a length."""


def plot_history(
    history: History,
    path: str | Path,
    title: str,
    time: str = "time_s",
    actions: _Marks = (),
    failures: _Marks = (),
    more_charts: Sequence[tuple[str, float, Mapping[str, Sequence[float]]]] = (),
) -> None:
    """`time` names the column to plot against. Actions and failures are marked at their times."""
    numbers, time_s = history.numbers, history.numbers[time]
    pressures = {
        **history.of("engines", "inlet_pressure_pa"),
        "vapor pressure": numbers["fuel.vapor_pressure_pa"],
    }
    charts: list[tuple[str, float, Mapping[str, Sequence[float]]]] = [
        ("Altitude, m", 1.0, {"": numbers["inputs.pressure_altitude_m"]}),
        ("Load factor", 1.0, {axis: numbers[f"inputs.{axis}"] for axis in ("nz", "ny", "nx")}),
        ("Inlet, kPa abs", 1e-3, pressures),
        ("Fuel flow, kg/h", 3600.0, history.of("engines", "fuel_flow_kg_s")),
        ("Tanks, kg", 1.0, history.of("tanks", "mass_kg")),
        ("Accumulators, L", 1e3, history.of("accumulators", "volume_m3")),
    ]
    charts = [chart for chart in (*charts, *more_charts) if chart[2]]
    width_s = 0.005 * (time_s[-1] - time_s[0])
    marks = [
        Lane(text, color, [(at_s, width_s)])
        for color, entries in (("black", failures), ("tab:blue", actions))
        for text, at_s in entries[: _MAX_LANES // 3]
    ]
    lanes = marks + _lanes(history, time_s)
    heights = [0.5, 0.5, *[0.8] * (len(charts) - 2), max(0.3, 0.13 * len(lanes))]
    with panels(path, len(heights), title, heights) as axes:
        for panel, (label, scale, lines) in zip(axes, charts, strict=False):
            draw_lines(panel, {n: (time_s, np.asarray(v) * scale) for n, v in lines.items()})
            panel.set_ylabel(label)
        draw_lanes(axes[-1], lanes)
        axes[-1].set_xlabel(f"{time.removesuffix('_s').capitalize()}, s")


def draw_lines(panel: Axes, lines: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> None:
    drawn = [
        panel.plot(time_s, values, _DASHES[index % len(_DASHES)])[0]
        for index, (time_s, values) in enumerate(lines.values())
    ]
    if any(lines) and len(lines) <= _MAX_LEGEND_ENTRIES:
        panel.legend(drawn, list(lines), loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)


def _lanes(history: History, time_s: Sequence[float]) -> list[Lane]:
    lanes = [
        Lane(name, color, spans)
        for column, color in (("faults", "dimgray"), ("warnings", LIMIT_COLOR))
        for name, spans in _spans(history.texts[column], time_s).items()
    ]
    return lanes[:_MAX_LANES]


def _spans(column: Sequence[str], time_s: Sequence[float]) -> dict[str, _Spans]:
    spans: dict[str, _Spans] = {}
    since_s: dict[str, float] = {}
    for text, now_s in zip([*column, ""], [*time_s, time_s[-1]], strict=True):
        names = text.split(LIST_SEPARATOR) if text else []
        for name in names:
            since_s.setdefault(name, now_s)
            spans.setdefault(name, [])
        for name in since_s.keys() - names:
            start_s = since_s.pop(name)
            spans[name].append((start_s, now_s - start_s))
    return spans


def draw_lanes(panel: Axes, lanes: Sequence[Lane]) -> None:
    for row, (_, color, spans) in enumerate(lanes):
        panel.broken_barh(spans, (row - 0.3, 0.6), color=color)
    names = [lane.name[:_MAX_MARK_CHARACTERS] for lane in lanes] or ["no faults or warnings"]
    panel.set_yticks(range(len(names)), names, fontsize="small")
    panel.set_ylim(len(names) - 0.5, -0.5)
    panel.yaxis.tick_right()
