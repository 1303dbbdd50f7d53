"""A kernel's local variables.

A name has one C variable for each family of values that it holds, and that has the widest of their
types. So a function is translated again until no type widens any more.
"""

from rtfuel.export.translator.spelling import Names
from rtfuel.export.translator.values import (
    Type,
    UntranslatableError,
    Value,
    described,
    family,
    is_in_c,
    joined,
    stored,
)

Scope = dict[str, frozenset[object]]  # the families that each name may hold at one place


class Variables:
    def __init__(self, taken: list[str]) -> None:
        self._names = Names(*taken)
        self.declared: dict[tuple[object, object], Value] = {}
        self.scope: Scope = {}
        self.has_widened = False

    def read(self, name: str) -> Value:
        values = [self.declared[name, held] for held in self.scope[name]]
        if len(values) > 1:
            kinds = " or ".join(sorted(described(value.type) for value in values))
            raise UntranslatableError(f"{name} may be {kinds}: give each its own name or call")
        return values[0]

    def bind(self, name: str, kind: Type) -> Value:
        """The variable to assign such a value to."""
        self.scope[name] = frozenset([family(kind)])
        return self.variable(name, name, kind)

    def variable(self, owner: object, name: str, kind: Type) -> Value:
        """`owner` is a name, or the place in the source that needs a temporary."""
        key, kind = (owner, family(kind)), stored(kind)
        if key not in self.declared:
            self.declared[key] = Value(kind, self._names.new(name) if is_in_c(kind) else "")
        elif (wider := joined(self.declared[key].type, kind)) != self.declared[key].type:
            self.declared[key] = self.declared[key]._replace(type=wider)
            self.has_widened = True
        return self.declared[key]

    def merge(self, other: Scope) -> None:
        """Where another path joins this one."""
        for name, families in other.items():
            self.scope[name] = self.scope.get(name, families) | families
