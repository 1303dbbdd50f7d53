"""The signals and cautions of an aircraft, from the declarations of its parts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rtfuel.description.system import System
from rtfuel.errors import unknown_name
from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.state import WHOLE_AIRCRAFT_TABLES, State
from rtfuel.parts.catalogue import KINDS
from rtfuel.parts.rule.rule import Rule
from rtfuel.toolkit.cautions import Caution, Term, Test
from rtfuel.toolkit.component import signals_of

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
        for name in names_by_kind.get(kind, ()):
            for field, (table, _) in signals_of(part).items():
                signals[f"{part.group}.{name}.{field}"] = Term(table, name, field)
            if part.has_flow_signal:
                flows[f"links.{name}.flow_m3_s"] = Term("links", name, "flow_m3_s")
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
    return cautions


def warnings_of(system: System, cautions: Sequence[Caution]) -> list[str]:
    of_rules = [name for name, rule in system.of(Rule).items() if rule.warning]
    return [caution.name for caution in cautions] + of_rules


def all_signals(system: System, cautions: Sequence[Caution]) -> dict[str, Term]:
    return {
        **part_signals({kind: getattr(system, kind) for kind in KINDS}),
        **{f"warnings.{n}": Term("rules", n, "active") for n in warnings_of(system, cautions)},
        **{f"exceedances_s.{c.name}": Term("rules", c.name, "total_met_s") for c in cautions},
    }


def caution_problems(system: System) -> Iterator[str]:
    """Which cautions there are depends on figures, so their names are checked last."""
    watched = [
        (name, signal)
        for name, rule in system.of(Rule).items()
        for condition in (*rule.all_of, *rule.any_of, *rule.reset)
        for signal in (condition.signal, condition.minus)
        if signal and signal.startswith(CAUTION_GROUPS)
    ]
    signals = all_signals(system, cautions_of(system)) if watched else {}
    for name, signal in watched:
        if signal not in signals:
            yield str(unknown_name(f"rule.{name}", "signal", signal, signals))
