"""What a field of `State` means beyond its type: its range, and who reads or writes it.

The state on the wire, `describe`, mappings, snapshots' checks, exports and the manual follow these.
"""

from typing import Any, NamedTuple

import numpy as np

LARGEST = 1e15


class Ranged(NamedTuple):
    """A float, with whatever a run can reach. A plain `FLOAT` is never negative."""

    low: float
    high: float


SHARE = Ranged(0.0, 1.0)
SIGNED = Ranged(-LARGEST, LARGEST)
POSITIVE = Ranged(1e-15, LARGEST)
CARRY = Ranged(-1.0, LARGEST)  # what rounding dropped from a running sum


class Signal(NamedTuple):
    """A field that stands in the state, and that rules, armed faults and hosts can read."""

    text: str
    kind: type | Ranged = np.float64
    only_while: str | None = None
    """A flag in the same row. While that is false, the state has nil for this."""
    name: str | None = None
    """For one of the whole aircraft that is not named after its field."""


class Fault(NamedTuple):
    """A field named `fault_NAME`, which holds that fault's severity. 0 is healthy."""

    text: str
    default_severity: float = 1.0
    is_leak: bool = False
    """It needs the links that `Circuit.add_leak` adds."""


# What setting an input does besides writing its field: see `set_input`.
STORES, WAKES, SELECTS, SETS_ALTITUDE, SETS_PRESSURE, SETS_FUEL_TEMPERATURE = range(6)


class Input(NamedTuple):
    """A number from the host, which holds until it is set again."""

    text: str
    table: str
    field: str
    low: float
    high: float
    default: float | None = None
    """What a reset sets it to. With none, its field starts at zero."""
    flag: tuple[str, bool] | None = None
    """A flag in the same row that says who set the field, and the value that this gives it."""
    can_release: bool = False
    """Nil clears the flag, and hands the field back to the model."""
    effect: int = STORES
    row: str | None = None
    """For one whose own name does not end in that of its row."""

    @property
    def limits(self) -> Ranged:
        return Ranged(self.low, self.high)


def kind_of(field: object) -> Any:
    """A declared field's range, or else its numpy type."""
    if isinstance(field, Signal):
        return field.kind
    return SHARE if isinstance(field, Fault) else field
