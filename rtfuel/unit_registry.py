"""The units that rtfuel knows, in any letter case, and what each may measure.

pint does the algebra on a registry of our own, which loads far faster than its default one and has
no names that surprise (there, "C" is a coulomb and "gal" silently American).
"""

import difflib
import functools
import re
import unicodedata
from typing import Any, NamedTuple

from rtfuel.errors import InputError, quoted

_DEFINITIONS = """
m = [length] = _ = meter = meters = metre = metres
kg = [mass] = _ = kgs = kilogram = kilograms
s = [time] = _ = sec = secs = second = seconds
k = [temperature] = _ = kelvin = degk
a = [current] = _ = amp = amps = ampere = amperes
rad = [angle] = _ = radian = radians
km = 1000 * m
cm = 0.01 * m
dm = 0.1 * m
mm = 0.001 * m = _ = millimeter = millimeters = millimetre = millimetres
um = 1e-6 * m = _ = micron = microns
inch = 0.0254 * m = _ = in = inches
ft = 0.3048 * m = _ = foot = feet
kft = 1000 * ft
nmi = 1852 * m
l = 0.001 * m ** 3 = _ = liter = liters = litre = litres = ltr
ml = 0.001 * l = _ = cc
usgal = 231 * inch ** 3
impgal = 4.54609 * l
g = 0.001 * kg = _ = gram = grams
t = 1000 * kg = _ = tonne = tonnes
lb = 0.45359237 * kg = _ = lbs = lbm = pound = pounds
slug = 9.80665 / 0.3048 * lb
us = 1e-6 * s
ms = 0.001 * s = _ = msec = millisecond = milliseconds
min = 60 * s = _ = mins = minute = minutes
h = 3600 * s = _ = hr = hrs = hour = hours
day = 24 * h = _ = days
hz = 1 / s
rpm = 1 / min
deg = 0.017453292519943295 * rad = _ = degree = degrees
degc = k = _ = c = celsius
degf = 5 / 9 * k = _ = f = fahrenheit
degr = 5 / 9 * k = _ = rankine
n = kg * m / s ** 2
lbf = 9.80665 * lb * m / s ** 2
kgf = 9.80665 * n
pa = n / m ** 2 = _ = pascal = pascals
hpa = 100 * pa = _ = mbar = mb
kpa = 1e3 * pa
mpa = 1e6 * pa
gpa = 1e9 * pa
bar = 1e5 * pa
atm = 101325 * pa
psi = lbf / inch ** 2
ksi = 1000 * psi
psf = lbf / ft ** 2
mmhg = 133.322387415 * pa
inhg = 25.4 * mmhg
mmwater = 9.80665 * pa
inwater = 25.4 * mmwater
pph = lb / h
pps = lb / s
kgh = kg / h = _ = kgph
lbh = lb / h
lph = l / h
lpm = l / min
lps = l / s
usgph = usgal / h
usgpm = usgal / min
impgph = impgal / h
impgpm = impgal / min
kt = nmi / h = _ = kts = kn = knot = knots = ktas
fps = ft / s
fpm = ft / min
cst = mm ** 2 / s = _ = centistokes
cp = 0.001 * pa * s = _ = centipoise
w = n * m / s = _ = watt = watts
kw = 1000 * w
hp = 550 * ft * lbf / s = _ = shp
v = w / a = _ = volt = volts = vdc
ma = 0.001 * a
percent = 0.01 = _ = pct = pcnt
""".strip().splitlines()

_NAMES = frozenset(
    name for line in _DEFINITIONS for name in (line.split(" = ")[:1] + line.split(" = ")[3:])
)
_KELVIN_AT_ZERO = dict.fromkeys(["degc", "c", "celsius"], 273.15) | dict.fromkeys(
    ["degf", "f", "fahrenheit"], 459.67 * 5 / 9
)
_GALLONS = {"gal", "gals", "gallon", "gallons", "gpm", "gph"}
_MAX_UNIT_CHARACTERS = 40
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"_per_|\s+per\s+", "/"),
        (r"(?:°|\bdeg(?:rees?)?)[\s_.]*(c|f|k|r)(?:elsius|ahrenheit)?\b", r"deg\1"),
        (r"°", "deg"),
        (r"%(?:\s*rpm$)?", "percent"),
        (r"μ", "u"),
        (r"^(ft|feet|m)[\s_]*(?:baro|msl|asl|std|wgs)$", r"\1"),
        (r"\bk[\s_]+pa\b", "kpa"),
        (r'^(?:"|”|′′)$', "inch"),
        (r"\bmpa[\s·*._]*s\b", "cp"),
        (r"\bu\.?s\.?[\s_]*(?:gal(?:lon)?s?|g)(?![a-z])", "usgal"),
        (r"\b(?:imp(?:erial)?\.?|uk)[\s_]*gal(?:lon)?s?(?![a-z])", "impgal"),
        (r"\bgal(?:lon)?s?[\s_]*\(?(us|imp)(?![a-z])\)?", r"\1gal"),
        (r"\b(us|imp)[\s_]+(gp[mh])\b", r"\1\2"),
        (r"\b(in|mm)(?:ch(?:es)?)?[\s_.]*hg", r"\1hg"),
        (r"\b(in|mm)[\s_.]*h2o", r"\1water"),
        (r"\bsq[\s_.]*([a-z]+)", r"\g<1>2"),
        (r"\bcu[\s_.]+([a-z]+)", r"\g<1>3"),
        (r"/\s*\((\w+)[\s·*.]+(\w+)\)", r"/\1/\2"),
        (r"_", "/"),  # as in a header: flow_l_h, density_kg_m3
        (r"\^|\*\*", ""),
    ]
]
_DATUM = re.compile(
    r"(.+?)[\s_,]*\(?(?<![a-z])(a|abs|absolute|g|gauge|gage|d|diff|differential)\)?"
    r"|(psi|psf|bar|mbar|pa|kpa|mpa|inhg)([agd])"
)
_FACTOR = re.compile(r"\s*([/*·.]?)\s*([a-z]+)(-?[1-4])?(?![a-z\d])")


class Dimension(NamedTuple):
    si_unit: str
    example: str


DIMENSIONS = {
    "length": Dimension("m", "m"),
    "area": Dimension("m2", "cm2"),
    "volume": Dimension("m3", "L"),
    "mass": Dimension("kg", "kg"),
    "time": Dimension("s", "s"),
    "frequency": Dimension("hz", "Hz"),
    "angle": Dimension("rad", "deg"),
    "speed": Dimension("m/s", "m/s"),
    "acceleration": Dimension("m/s2", "m/s2"),
    "load_factor": Dimension("", "g"),
    "temperature": Dimension("k", "degC"),
    "temperature_difference": Dimension("k", "degC"),
    "pressure": Dimension("pa", "psi"),
    "pressure_difference": Dimension("pa", "psi"),
    "absolute_pressure": Dimension("pa", "psia"),
    "gauge_pressure": Dimension("pa", "psig"),
    "volume_flow": Dimension("m3/s", "L/h"),
    "mass_flow": Dimension("kg/s", "pph"),
    "density": Dimension("kg/m3", "kg/m3"),
    "kinematic_viscosity": Dimension("m2/s", "cSt"),
    "dynamic_viscosity": Dimension("pa s", "cP"),
    "force": Dimension("n", "N"),
    "current": Dimension("a", "A"),
    "voltage": Dimension("v", "V"),
    "power": Dimension("w", "W"),
    "ratio": Dimension("", "%"),
}
# What a pressure may be measured from: a(bsolute), g(auge), d(ifferential), or nothing stated.
_DATUMS = {
    "pressure": ("", "a"),
    "pressure_difference": ("", "d", "g"),
    "absolute_pressure": ("", "a"),
    "gauge_pressure": ("", "g"),
}


class Unit(NamedTuple):
    """SI value = factor × value + offset."""

    factor: float
    offset: float
    dimensionality: Any
    datum: str = ""
    needs_datum: bool = False


class UnknownUnitError(InputError):
    """The text is no unit at all, as opposed to an ambiguous one or one of the wrong kind."""


@functools.lru_cache(maxsize=1024)
def conversion(unit: str, dimensions: tuple[str, ...]) -> tuple[float, float, str]:
    """Factor and offset to SI, and the first of `dimensions` that `unit` measures."""
    if "load_factor" in dimensions and unit.strip().lower() in ("g", "gs"):
        return 1.0, 0.0, "load_factor"
    found = find_unit(unit)
    for dimension in dimensions:
        if found.dimensionality != find_unit(DIMENSIONS[dimension].si_unit).dimensionality:
            continue
        if found.needs_datum and dimension in ("absolute_pressure", "gauge_pressure"):
            choices = "psia or psig" if len(dimensions) > 1 else DIMENSIONS[dimension].example
            raise InputError(
                f"{quoted(unit)} is ambiguous here: it may be absolute or gauge; write {choices}"
            )
        if found.datum in _DATUMS.get(dimension, ("",)):
            return found.factor, found.offset if dimension == "temperature" else 0.0, dimension
    wanted = " or ".join(
        f"{name.replace('_', ' ')} (such as {DIMENSIONS[name].example})" for name in dimensions
    )
    raise InputError(f"{quoted(unit)} is not a unit of {wanted}")


@functools.lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit:
    if len(text) > _MAX_UNIT_CHARACTERS:
        raise UnknownUnitError(f"unknown unit {quoted(text)}")
    if text.strip() == "mPa":
        raise InputError("'mPa' is ambiguous: write MPa for megapascals, or use Pa")
    spelled = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().strip()
    if marked := _DATUM.fullmatch(spelled):
        unit = _compound(marked[1] or marked[3], text)
        if unit.dimensionality == find_unit("pa").dimensionality:
            return unit._replace(datum=(marked[2] or marked[4])[0], needs_datum=False)
    if spelled.startswith("delta_"):
        return _compound(spelled.removeprefix("delta_"), text)._replace(offset=0.0)
    return _compound(spelled, text)


def _compound(spelled: str, typed: str) -> Unit:
    for pattern, replacement in _RESPELLINGS:
        spelled = pattern.sub(replacement, spelled)
    spelled = "" if spelled in ("-", "1", "ratio", "fraction") else spelled.rstrip(".")
    spelled = spelled[1:] if spelled.startswith("1/") else spelled
    registry = _registry()
    product, position = registry.Unit(""), 0
    while position < len(spelled):
        part = _FACTOR.match(spelled, position)
        if not part or part[2] not in _NAMES:
            raise _refusal(part[2] if part else spelled, typed)
        exponent = int(part[3] or 1) * (-1 if part[1] == "/" else 1)
        product, position = product * registry.Unit(part[2]) ** exponent, part.end()
    factor = float(registry.get_root_units(product)[0])
    offset = _KELVIN_AT_ZERO.get(spelled, 0.0)
    return Unit(factor, offset, product.dimensionality, needs_datum=spelled == "psi")


def _refusal(name: str, typed: str) -> InputError:
    if name in _GALLONS:
        return InputError(
            f"{quoted(typed)} is ambiguous: a US gallon is 3.785 L and an imperial one 4.546 L; "
            f"write 'US {name}' or 'imp {name}'"
        )
    nearest = difflib.get_close_matches(name, sorted(_NAMES | {"psia", "psig"}), n=1)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
    return UnknownUnitError(f"unknown unit {quoted(typed)}{hint}")


@functools.cache
def _registry() -> Any:
    import pint  # only on the first unit, so that a command that parses none does not wait for it

    return pint.UnitRegistry(_DEFINITIONS)
