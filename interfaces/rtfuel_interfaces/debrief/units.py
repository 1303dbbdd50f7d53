"""The two systems of units that the station shows."""

from rtfuel.errors import unknown_name

# A name, its size in SI and its zero in SI.
UNITS: dict[str, dict[str, tuple[str, float, float]]] = {
    "metric": {
        "length": ("m", 1.0, 0.0),
        "pressure": ("kPa abs", 1000.0, 0.0),
        "mass_flow": ("kg/h", 1 / 3600, 0.0),
        "mass": ("kg", 1.0, 0.0),
        "temperature": ("°C", 1.0, 273.15),
    },
    "us": {
        "length": ("ft", 0.3048, 0.0),
        "pressure": ("psia", 6894.757293168, 0.0),
        "mass_flow": ("PPH", 0.45359237 / 3600, 0.0),
        "mass": ("lb", 0.45359237, 0.0),
        "temperature": ("°F", 5 / 9, 273.15 - 32 * 5 / 9),
    },
}


def check_units(units: str) -> None:
    if units not in UNITS:
        raise unknown_name("units", "system of units", units, UNITS)
