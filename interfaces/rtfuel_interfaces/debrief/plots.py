"""The debrief's figure. It runs in elapsed time, and is lettered with the station's clock."""

import io
import threading
from collections import defaultdict
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from rtfuel.plotting import LIMIT_COLOR, panels
from rtfuel_interfaces.cockpit import words
from rtfuel_interfaces.debrief.lesson import CHARTS, Lesson, clock
from rtfuel_interfaces.debrief.units import UNITS
from rtfuel_interfaces.history.plot import Lane, draw_lanes, draw_lines

_COLOURS = {
    "fault": "#6f42c1",
    "starved": LIMIT_COLOR,
    "warning": LIMIT_COLOR,
    "caution": "#d98a00",
    "limit": "#8a96a3",
    "advisory": "#3a8f5c",
    "crew": "tab:blue",
}
_TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 86_400)
# In SI. Without them, a steady flight's last digits would fill their plots.
_LEAST_SPANS = {"length": 200.0, "g": 1.0, "pressure": 20_000.0, "temperature": 5.0}
_MAX_TICKS = 9
_MAX_LANES = 40
_MAX_MARKS = 60
_SAME_CLOCK_S = 0.01
_DRAWING = threading.Lock()  # matplotlib's style is global


def figure_svg(lesson: Lesson, units: str) -> bytes:
    series, end_s = _series(lesson), max(lesson.elapsed_s, 1.0)
    charts = [chart for chart in CHARTS if chart.title in series]
    lanes = _lanes(lesson, end_s)
    heights = [max(0.25, 0.11 * len(lanes)), *(0.3 if c.table == "inputs" else 0.6 for c in charts)]
    marks = [event for event in lesson.events if event.kind in ("fault", "crew", "jump")]
    with _DRAWING, panels(svg := io.BytesIO(), len(heights), heights=heights) as axes:
        draw_lanes(axes[0], lanes)
        for panel, chart in zip(axes[1:], charts, strict=True):
            unit, size, zero = UNITS[units].get(chart.dimension, ("g", 1.0, 0.0))
            lines = series[chart.title].items()
            draw_lines(panel, {name: (at_s, (si - zero) / size) for name, (at_s, si) in lines})
            low, high = panel.get_ylim()
            margin = max(_LEAST_SPANS.get(chart.dimension, 0.0) / size - (high - low), 0.0) / 2
            panel.set_ylim(low - margin, high + margin)
            panel.set_ylabel(f"{chart.title},\n{unit}", fontsize="small")
            for event in marks[:_MAX_MARKS]:
                colour = _COLOURS.get(event.kind, "black")
                panel.axvline(event.elapsed_s, color=colour, linewidth=0.7, alpha=0.5)
        _letter_clock(axes, lesson, end_s)
    return svg.getvalue()


def _series(lesson: Lesson) -> dict[str, dict[str, np.ndarray]]:
    """By chart and part: a row of times over a row of values."""
    series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for stretch in lesson.stretches:
        table = np.array(stretch.rows).T
        for (title, name), values in zip(stretch.columns, table[2:], strict=False):
            earlier = series[title].get(words(name), np.empty((2, 0)))
            series[title][words(name)] = np.hstack([earlier, [table[0], values]])
    return series


def _lanes(lesson: Lesson, end_s: float) -> list[Lane]:
    least_s = 0.004 * end_s
    lanes: dict[str, Lane] = {}
    since_s: dict[str, float] = {}

    def close(subject: str, at_s: float) -> None:
        start_s = since_s.pop(subject)
        lanes[subject].spans.append((start_s, max(at_s - start_s, least_s)))

    for event in lesson.events:
        if event.kind in _COLOURS:
            name = event.subject or event.text
            lanes.setdefault(name, Lane(name, _COLOURS[event.kind], []))
            since_s.setdefault(name, event.elapsed_s)
            if event.kind == "crew":
                close(name, event.elapsed_s)
        elif event.subject in since_s:
            close(event.subject, event.elapsed_s)
    for subject in list(since_s):
        close(subject, end_s)
    return list(lanes.values())[:_MAX_LANES]


def _letter_clock(axes: list[Axes], lesson: Lesson, end_s: float) -> None:
    """Ticks stand at round times of the clock, which starts anew after each jump."""
    runs: list[tuple[float, float]] = []  # when it starts, and how far the clock is behind
    for elapsed_s, time_s, *_ in (row for stretch in lesson.stretches for row in stretch.rows):
        if not runs or abs(elapsed_s - time_s - runs[-1][1]) > _SAME_CLOCK_S:
            runs.append((elapsed_s, elapsed_s - time_s))
    step_s = next((s for s in _TICKS_S if end_s / s <= _MAX_TICKS), end_s / _MAX_TICKS)
    ticks: dict[float, str] = {}
    for (start_s, behind_s), (stop_s, _) in pairwise([*runs, (end_s + _SAME_CLOCK_S, 0.0)]):
        first_s = np.ceil((start_s - behind_s - _SAME_CLOCK_S) / step_s) * step_s
        for time_s in np.arange(first_s, stop_s - behind_s, step_s):
            if time_s + behind_s - max(ticks, default=-step_s) > 0.7 * step_s:
                ticks[time_s + behind_s] = clock(max(time_s, 0.0))
    axes[-1].set_xticks(list(ticks), list(ticks.values()))
    axes[-1].set_xlim(0, 1.005 * end_s)
    axes[-1].set_xlabel("The station's clock")
    axes[0].tick_params(labeltop=True)
