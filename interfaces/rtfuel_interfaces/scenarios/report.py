"""Scenarios and their results, in words and as a plot."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from rtfuel.files.text import printable
from rtfuel.units import from_unit, to_unit
from rtfuel_interfaces.history.table import History
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.log_gauges import Gauge, difference_in
from rtfuel_interfaces.scenarios.reading import bundled_names, read_scenario

_LISTED_COLUMNS = 20
_LISTED_PASSES = 4
_PLOTTED_GAUGES = 8


def bundled_scenarios() -> list[Message]:
    found = map(read_scenario, bundled_names())
    return [{"name": s.name, "aircraft": s.tables.aircraft, "title": s.tables.title} for s in found]


def listing_text(scenarios: list[Message]) -> str:
    width = max(len(scenario["name"]) for scenario in scenarios)
    return "\n".join(f"{scenario['name']:{width}}  {scenario['title']}" for scenario in scenarios)


def opening_text(result: Message) -> str:
    """What is known before the flight."""
    setting = [result["aircraft"], result["variant"], result["fuel"], f"{result['rate_hz']} Hz"]
    lines = [result["title"] or result["scenario"], ", ".join(filter(None, setting))]
    if recorder := result["recorder"]:
        lines += _log_lines(recorder)
    return "\n".join([*lines, ""])


def _log_lines(log: Message) -> Iterator[str]:
    layout = f"in the layout of {log['layout']}" if log["layout"] else "in no known layout"
    yield f"From the recorder: {log['rows']} rows, {layout}"
    yield from _aligned(
        ["input", "column", "unit", "range"],
        *(
            [
                c["input"],
                c["column"],
                c["unit"],
                f"{c['low']:z.6g} to {c['high']:z.6g} {c['range_in']}",
            ]
            for c in log["columns"]
        ),
    )
    yield from (f"Assumed: {text}" for text in log["assumed"])
    yield from (f"Note: {text}" for text in log["notes"])
    if unused := log["unused_columns"]:
        more = ", ..." * (len(unused) > _LISTED_COLUMNS)
        yield f"Columns not used: {', '.join(unused[:_LISTED_COLUMNS])}{more}"


def _compared_lines(compared: list[Message]) -> list[str]:
    rows = [["at the end", "column", "log", "ours", "ours - log", "mean", "largest"]]
    for entry in compared:
        unit = entry["shown_in"]
        ends = [entry["log_at_end"], entry["ours_at_end"]]
        differences = [ends[1] - ends[0], entry["mean_difference"], entry["largest_difference"]]
        cells = [f"{to_unit(value, unit):z.2f}" for value in ends]
        cells += [f"{difference_in(value, unit):+z.2f}" for value in differences]
        cells[-1] += f" at {entry['largest_at_s']:.1f} s"
        rows.append([f"{entry['name']}, {unit}", entry["column"], *cells])
    return ["", "Beside the log's own readings:", *_aligned(*rows)] if compared else []


def _aligned(*rows: list[str]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (printable(cell).ljust(width) for cell, width in zip(row, widths, strict=True))
        yield f"  {'  '.join(cells)}".rstrip()


def outcome_text(result: Message) -> str:
    state, checks = result["state"], result["expectations"]
    lines = [f"{e['time_s']:9.1f} s  {e['kind']:11}  {e['text']}" for e in result["events"]]
    lines.append(
        f"{state['time_s']:9.1f} s  {'end':11}  {state['mass_kg']:.1f} kg aboard, "
        f"{state['burned_kg']:.1f} kg burned, {state['lost_kg']:.1f} kg lost"
    )
    lines += [f"Never triggered: {name}" for name in result["never_triggered"]]
    lines += [f"{name} for {s:.1f} s in all" for name, s in state["exceedances_s"].items()]
    if unconverged := state["solver"]["unconverged_steps"]:
        lines.append(f"{unconverged} steps did not converge")
    if result["recorder"]:
        lines += _compared_lines(result["recorder"]["compared"])
    met, master = sum(check["passed"] for check in checks), result.get("against")
    lines += ["", *_check_lines(checks)]
    if checks:
        lines.append(f"{_verdict(met == len(checks))}: {met} of {len(checks)} checks met")
    if master:
        lines += _master_lines(master)
    return "\n".join(lines if checks or master else [*lines, "No expectations"])


def _verdict(passed: bool) -> str:
    return "PASSED" if passed else "FAILED"


def _master_lines(master: Message) -> Iterator[str]:
    failed = [column for column in master["columns"] if not column["passed"]]
    failed.sort(key=lambda column: column["first_failure_s"])
    yield from (f"  FAIL  {problem}" for problem in master["problems"])
    yield from (f"  FAIL  {column['text']}" for column in failed[:_LISTED_COLUMNS])
    if len(failed) > _LISTED_COLUMNS:
        yield f"  and {len(failed) - _LISTED_COLUMNS} more"
    if master["not_compared"]:
        yield f"{len(master['not_compared'])} columns are not in the master, and were not compared"
    count = len(master["columns"])
    yield (
        f"{_verdict(master['passed'])} against {master['master']}: "
        f"{count - len(failed)} of {count} columns in tolerance at {master['rows']} times"
    )


def _check_lines(checks: list[Message]) -> Iterator[str]:
    """The many passes of one pattern take one line."""
    for _, group in groupby(checks, lambda check: check["expect"]):
        found = list(group)
        if found[0]["note"]:
            yield found[0]["note"]
        passes = [check for check in found if check["passed"]]
        if len(passes) > _LISTED_PASSES:
            yield f"  ok    {passes[0]['text']}; and {len(passes) - 1} more"
            found = [check for check in found if not check["passed"]]
        yield from (f"  {'ok' if c['passed'] else 'FAIL':4}  {c['text']}" for c in found)


def plot_run(history: History, result: Message, path: Path, gauges: Sequence[Gauge]) -> None:
    from rtfuel_interfaces.history.plot import plot_history

    failures = [
        (f"failed: {check['signal']}", check["first_failure_s"])
        for check in result["expectations"]
        if not check["passed"]
    ]
    actions = [(e["text"], e["time_s"]) for e in result["events"] if e["kind"] == "action"]
    title = f"{result['title'] or result['scenario']} ({result['aircraft']})"
    charts = [chart for gauge in gauges[:_PLOTTED_GAUGES] for chart in _charts(gauge, history)]
    plot_history(history, path, title, actions=actions, failures=failures, more_charts=charts)


def _charts(gauge: Gauge, history: History) -> Iterator[tuple[str, float, dict[str, list[float]]]]:
    times_s, *pair = gauge.pairs()
    if not len(times_s):
        return
    logged, ours = (
        (np.interp(history.numbers["time_s"], times_s, values) - from_unit(0.0, gauge.unit))
        for values in pair
    )
    lines = {"ours": ours.tolist(), "log": logged.tolist(), "ours - log": (ours - logged).tolist()}
    yield f"{gauge.name.capitalize()},\n{gauge.unit}", difference_in(1.0, gauge.unit), lines
