"""What passes between an adapter and the coupling. Indices are the host's; values are SI."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple


class Reading(NamedTuple):
    """One frame of the host. None stands for what it does not say."""

    static_pressure_pa: float
    load_factor: tuple[float, float, float]
    """Forward, right, up."""
    time_scale: float
    """0 in a pause."""
    demands_kg_s: Mapping[int, float]
    tanks_kg: Mapping[int, float]
    capacities_kg: Mapping[int, float]
    """Of the same tanks: 0 for one that the aircraft lacks, and all 0 if the host does not say."""
    reserves_kg: Mapping[int, float]
    """The least that a tank must hold, or the host stops an engine that we still feed."""
    sources: Mapping[str, float]
    """The variables that the mapping reads."""
    fuel_frozen: bool = False
    changes_kg: Mapping[int, float] = {}
    """What the host itself has done to its tanks since the last reading, its burn included."""
    poured_kg: Mapping[int, float] = {}
    """Beside that, what it says that it has pumped into them. Negative if out of them."""
    outside_temperature_k: float | None = None
    true_airspeed_m_s: float | None = None
    height_above_ground_m: float | None = None
    shaft_speeds: Mapping[int, float] = {}
    """By engine, as a share of its rated speed. It counts once it has been above 0."""


class EngineOrders(NamedTuple):
    starved: bool
    low_pressure: bool
    gauge_pressure_pa: float
    supplied_share: float = 1.0
    """Of its demand. Below 1, an engine that is not starved runs on at part power."""

    @property
    def is_short(self) -> bool:
        return self.starved or self.supplied_share < 1.0


class Orders(NamedTuple):
    """What the host is to take over from the fuel model."""

    tanks_kg: Mapping[int, float]
    engines: Mapping[int, EngineOrders]
    outputs: Mapping[str, float]
    """By the name of the host's variable, in the mapping's units."""
    paused: bool
    """An instructor has frozen the model."""
    unshown_offset_m: float
    """How far to the right the fuel's centre of gravity lies, where `tanks_kg` cannot show it."""


class Outcome(Enum):
    """Of a frame on a short cut."""

    DONE = auto()
    STEPPED = auto()
    """The model has made its frame, but the host has been given nothing."""
    REFUSED = auto()
