"""The C source of one aircraft: the written files, and those that are generated."""

import hashlib
import inspect
from collections.abc import Callable
from importlib import resources
from typing import Any, NamedTuple

from rtfuel.export.compilers import EXACT_FLAGS, FAST_FLAGS
from rtfuel.export.entries import ENTRIES
from rtfuel.export.translator.program import Call, translate
from rtfuel.export.translator.spelling import c_string, commented, wrapped
from rtfuel.export.translator.values import BOOL, FLOAT, INT, BlockType, Type, literal
from rtfuel.export.variables import Kind, Variable, variables_of
from rtfuel.simulation import Simulation

MARK = "Written by rtfuel export"
"""Every file starts with this, which tells it from one of the user's."""

_NUMBERS: dict[object, Type] = {bool: BOOL, int: INT, float: FLOAT}


class Source(NamedTuple):
    description: dict[str, Any]
    variables: list[Variable]
    stamp: str
    files: dict[str, str]


def written(name: str) -> str:
    return (resources.files("rtfuel.export") / "c" / name).read_text(encoding="utf-8")


def source_of(sim: Simulation) -> Source:
    """`sim` must be as it was made."""
    plant, description, variables = sim._plant, sim.describe(), variables_of(sim)
    blocks = {"model": plant.model, "tight": plant.tight_network, "leaky": plant.leaky_network}
    calls = list(map(_call, ENTRIES))
    translation = translate(calls, blocks | {"state": plant.state}, ["state"], seldom=["leaky"])
    files = {name: written(name) for name in ("fuelsys.h", "fuelsys.c", "fuelsys_arithmetic.inc")}
    files |= {
        "fuelsys_tables.inc": _heading("the aircraft's figures") + translation.tables,
        "fuelsys_kernels.inc": _heading("rtfuel's kernels, from Python") + translation.kernels,
    }
    table = _variable_table(variables)
    fuel_row = f"#define FUEL_ROW {plant.names['fuels'][description['fuel']]}\n"
    digest = hashlib.sha256("".join([*files.values(), table, fuel_row]).encode()).hexdigest()
    stamp = digest[:16]

    texts = [description[key] or "" for key in ("aircraft", "title", "variant", "fuel")]
    about = [*map(c_string, [*texts, stamp]), str(sim.rate_hz), "VARIABLE_COUNT"]
    files["fuelsys_variables.inc"] = "".join(
        [
            _heading("what a host sets and reads", description["title"], description["notes"]),
            table,
            fuel_row,
            f'#define FMU_TOKEN "{token_of(stamp)}"\n\n',
            "static const fuelsys_about about_this_export = {\n",
            *(f"    {item},\n" for item in about),
            "};\n",
        ]
    )
    return Source(description, variables, stamp, files)


def token_of(stamp: str) -> str:
    """What ties an FMU's description to its code, in the form of a GUID."""
    digits = hashlib.sha256((stamp + written("fuelsys_fmu.inc")).encode()).hexdigest()
    return f"{{{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:32]}}}"


def cmake_file() -> str:
    flags = "\n".join(wrapped(" ".join([*FAST_FLAGS, *EXACT_FLAGS]), 4))
    return written("CMakeLists.txt").replace("@FLAGS@", flags)


def _call(entry: Callable[..., Any]) -> Call:
    """A parameter that is no number is the block of its name."""
    function = getattr(entry, "py_func", entry)
    parameters = inspect.signature(function).parameters.values()
    return function, tuple(_NUMBERS.get(p.annotation) or BlockType(p.name) for p in parameters)


def _heading(subject: str, *notes: str) -> str:
    text = "\n\n".join([f"{MARK}: {subject}.", *filter(None, notes)])
    return f"/* {commented(text)} */\n\n"


def _variable_table(variables: list[Variable]) -> str:
    settable_count = sum(variable.kind is not Kind.SIGNAL for variable in variables)
    lines = [
        f"#define VARIABLE_COUNT {len(variables)}",
        f"#define SETTABLE_COUNT {settable_count} /* these come first */",
        "",
    ]
    lists = dict.fromkeys(variable.choices for variable in variables if variable.choices)
    list_names = {choices: f"choices_{i}" for i, choices in enumerate(lists)}
    for choices, name in list_names.items():
        texts = ", ".join(map(c_string, choices))
        lines.append(f"static const char *const {name}[] = {{{texts}}};")
    lines += ["", "static const Variable variables[VARIABLE_COUNT] = {"]
    for v in variables:
        limits = f"{literal(float(v.low)).text}, {literal(float(v.high)).text}"
        lines += [
            f"    {{{{{c_string(v.name)}, {c_string(v.unit)},",
            f"      {c_string(v.text)},",
            f"      FUELSYS_{v.kind.name}, {limits}, {list_names.get(v.choices, 'NULL')}}},"
            f" {v.action}, {v.row}, {literal(v.type is not float).text}}},",
        ]
    return "\n".join([*lines, "};", "", ""])
