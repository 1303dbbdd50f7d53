"""The blocks of memory of an aircraft: the kernel's own tables, and those of every kind."""

from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.parts.catalogue import KINDS


class AircraftModel(Model, more=[kind.constants for kind in KINDS.values()]):
    pass


class AircraftState(State, more=[kind.variables for kind in KINDS.values()]):
    pass
