"""The signals and cautions of an aircraft, from the declarations of its parts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rtfuel.description.system import System
from rtfuel.errors import unknown_name
from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.state import WHOLE_AIRCRAFT_TABLES, State
from rtfuel.parts.catalogue import KINDS
from rtfuel.parts.gauge.gauge import gauges_of_tanks
from rtfuel.parts.lamp import Lamp
from rtfuel.parts.rule.rule import Rule, Watcher
from rtfuel.toolkit.cautions import Caution, Term, Test, is_set
from rtfuel.toolkit.component import Component, signals_of
from rtfuel.toolkit.limits import LIMITED_CAUTIONS

CAUTION_GROUPS = ("warnings.", "exceedances_s.")
WHOLE_AIRCRAFT = {
    declared.name or prefix + field: Term(table, None, field)
    for table, prefix in WHOLE_AIRCRAFT_TABLES.items()
    for field, declared in State.declarations[table].fields.items()
    if isinstance(declared, Signal)
}


def part_signals(names_by_kind: Mapping[str, Iterable[str]]) -> dict[str, Term]:
    """All but those of cautions, with the field that holds each."""
    signals, flows = dict(WHOLE_AIRCRAFT), {}
    for kind, part in KINDS.items():
        fields = {signal: field for field, signal in part.signal_names.items()}
        own = signals_of(part)
        for name in names_by_kind.get(kind, ()):
            for signal, (table, _) in own.items():
                term = Term(table, name, fields.get(signal, signal))
                signals[f"{part.group}.{name}.{signal}"] = term
            if part.has_flow_signal:
                flows[f"links.{name}.flow_m3_s"] = Term("links", name, "flow_m3_s")
    for name in names_by_kind.get("number", ()):
        signals[f"inputs.{name}"] = Term("numbers", name, "value")
    return signals | flows


def declared_signal(term: Term) -> Signal:
    tables = (State.declarations, *(kind.variables for kind in KINDS.values()))
    signal: Signal = next(t[term.table] for t in tables if term.table in t).fields[term.field]
    return signal


def cautions_of(system: System) -> list[Caution]:
    """From the engines back to the tanks."""
    cautions = [caution for part in reversed(KINDS.values()) for caution in part.cautions(system)]
    if (most_s := system.limits.max_negative_g_time) is not None:
        too_long = Test([WHOLE_AIRCRAFT["negative_g_s"]], low=most_s)
        cautions.append(Caution("negative_g_time", too_long))
    gauges = gauges_of_tanks(system)
    return [_only_with_power(caution, gauges) for caution in cautions]


def _only_with_power(caution: Caution, gauges: Mapping[str, str]) -> Caution:
    """A gauge without power reads zero, which is no sign of low fuel."""
    tanks = (term.row or "" for term in caution.test.terms if term.field.startswith("indicated_"))
    read = dict.fromkeys(gauges[tank] for tank in tanks if tank in gauges)
    powered = (is_set("gauges", gauge, "powered") for gauge in read)
    return caution._replace(only_while=(*caution.only_while, *powered))


def warnings_of(system: System, cautions: Sequence[Caution]) -> dict[str, Term]:
    rules = [caution.name for caution in cautions]
    rules += [name for name, rule in system.of(Rule).items() if rule.warning]
    lamps = (name for name, lamp in system.of(Lamp).items() if lamp.warning(name) == name)
    return {name: Term("rules", name, "active") for name in rules} | {
        name: Term("lamps", name, "lit") for name in lamps
    }


def all_signals(system: System, cautions: Sequence[Caution]) -> dict[str, Term]:
    return {
        **part_signals({kind: getattr(system, kind) for kind in KINDS}),
        **{f"warnings.{name}": term for name, term in warnings_of(system, cautions).items()},
        **{f"exceedances_s.{c.name}": Term("rules", c.name, "total_met_s") for c in cautions},
    }


def caution_problems(system: System) -> Iterator[str]:
    """Which cautions there are depends on figures, so their names are checked last."""
    watched = [
        (f"{part.kind}.{name}", signal)
        for name, part in system.components.items()
        for signal in signals_read_by(part)
        if signal.startswith(CAUTION_GROUPS)
    ]
    shown = {name: lamp.shows for name, lamp in system.of(Lamp).items() if lamp.shows}
    if not watched and not shown:
        return
    cautions = cautions_of(system)
    signals, warnings = all_signals(system, cautions), warnings_of(system, cautions)
    for place, signal in watched:
        if signal not in signals:
            yield str(unknown_name(place, "signal", signal, signals))
    for name, caution in shown.items():
        part, _, ending = caution.rpartition(".")
        lacks_limit = ending in LIMITED_CAUTIONS and (not part or part in system.components)
        if (caution not in warnings and not lacks_limit) or caution == name:
            others = [warning for warning in warnings if warning != name]
            yield str(unknown_name(f"lamp.{name}.shows", "caution", caution, others))


def signals_read_by(part: Component) -> Iterator[str]:
    yield from part.names_under(part.signal_keys)
    for condition in part.conditions if isinstance(part, Watcher) else ():
        yield from (signal for signal, _ in condition.weighted)
