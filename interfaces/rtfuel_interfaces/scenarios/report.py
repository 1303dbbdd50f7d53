"""Scenarios and their results, in words and as a plot."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from rtfuel_interfaces.history.table import History
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.reading import bundled_names, read_scenario

_LISTED_COLUMNS = 20
_LISTED_PASSES = 4


def bundled_scenarios() -> list[Message]:
    found = map(read_scenario, bundled_names())
    return [{"name": s.name, "aircraft": s.tables.aircraft, "title": s.tables.title} for s in found]


def listing_text(scenarios: list[Message]) -> str:
    width = max(len(scenario["name"]) for scenario in scenarios)
    return "\n".join(f"{scenario['name']:{width}}  {scenario['title']}" for scenario in scenarios)


def run_text(result: Message) -> str:
    state, checks = result["state"], result["expectations"]
    setting = [result["aircraft"], result["variant"], result["fuel"], f"{result['rate_hz']} Hz"]
    lines = [result["title"] or result["scenario"], ", ".join(filter(None, setting))]
    if recorder := result["recorder"]:
        lines.append(f"From the recorder: {', '.join(recorder['inputs'])}")
        if unused := recorder["unused_columns"]:
            more = ", ..." * (len(unused) > _LISTED_COLUMNS)
            lines.append(f"Columns not used: {', '.join(unused[:_LISTED_COLUMNS])}{more}")
    lines.append("")
    lines += [f"{e['time_s']:9.1f} s  {e['kind']:11}  {e['text']}" for e in result["events"]]
    lines.append(
        f"{state['time_s']:9.1f} s  {'end':11}  {state['mass_kg']:.1f} kg aboard, "
        f"{state['burned_kg']:.1f} kg burned, {state['lost_kg']:.1f} kg lost"
    )
    lines += [f"Never triggered: {name}" for name in result["never_triggered"]]
    lines += [f"{name} for {s:.1f} s in all" for name, s in state["exceedances_s"].items()]
    if unconverged := state["solver"]["unconverged_steps"]:
        lines.append(f"{unconverged} steps did not converge")
    met = sum(check["passed"] for check in checks)
    verdict = f"{'PASSED' if result['passed'] else 'FAILED'}: {met} of {len(checks)} checks met"
    return "\n".join([*lines, "", *_check_lines(checks), verdict if checks else "No expectations"])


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


def plot_run(history: History, result: Message, path: Path) -> None:
    from rtfuel_interfaces.history.plot import plot_history

    failures = [
        (f"failed: {check['signal']}", check["first_failure_s"])
        for check in result["expectations"]
        if not check["passed"]
    ]
    actions = [(e["text"], e["time_s"]) for e in result["events"] if e["kind"] == "action"]
    title = f"{result['title'] or result['scenario']} ({result['aircraft']})"
    plot_history(history, path, title, actions=actions, failures=failures)
