"""A signal's name ends in its unit, so a client can read a value for it without the model."""

from rtfuel import units

ENDINGS = {
    "_kg_s": ("mass_flow", "kg/s"),
    "_m3_s": ("volume_flow", "m3/s"),
    "_kg_m3": ("density", "kg/m3"),
    "_m_s": ("speed", "m/s"),
    "_w": ("power", "W"),
    "_pa": ("pressure_difference", "Pa"),
    "_m3": ("volume", "m3"),
    "_kg": ("mass", "kg"),
    "_m": ("length", "m"),
    "_s": ("time", "s"),
    "_v": ("voltage", "V"),
    "_k": ("temperature", "K"),
    **dict.fromkeys((".nx", ".ny", ".nz"), ("load_factor", "g")),
}
_PRESSURE_DIFFERENCES = ("_rise_pa", "_drop_pa", "_margin_pa", ".gauge_pressure_pa")


def _dimension_and_unit(signal: str) -> tuple[str, str]:
    name = "_s" if signal.startswith("exceedances_s.") else f".{signal}"
    found = (measure for ending, measure in ENDINGS.items() if name.endswith(ending))
    return next(found, ("ratio", ""))


def dimension_of(signal: str) -> str:
    return _dimension_and_unit(signal)[0]


def unit_of(signal: str) -> str:
    return _dimension_and_unit(signal)[1]


def is_absolute_pressure(signal: str) -> bool:
    return signal.endswith("_pa") and not f".{signal}".endswith(_PRESSURE_DIFFERENCES)


def parse_level(signal: str, value: object, field: str) -> tuple[float, bool]:
    """A value of this signal in SI, and whether it is a gauge pressure."""
    if is_absolute_pressure(signal):
        return units.parse_pressure(value, field)
    return units.parse_quantity(value, dimension_of(signal), field), False


def parse_difference(signal: str, value: object, field: str) -> float:
    dimension = dimension_of(signal).replace("temperature", "temperature_difference")
    return units.parse_quantity(value, dimension, field)
