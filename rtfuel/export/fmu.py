"""An FMU for co-simulation: its description in XML, and the archive."""

import io
import math
import re
import zipfile
from importlib import metadata
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rtfuel.export.compilers import Target
from rtfuel.export.source import Source, token_of, written
from rtfuel.export.variables import Kind, Variable
from rtfuel.unit_registry import find_unit

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_STRUCTURED_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)
_BASE_UNITS = {"mass": "kg", "length": "m", "time": "s", "current": "A", "temperature": "K"}
_BASE_UNITS |= {"angle": "rad"}
_TYPES = {
    2: {float: "Real", int: "Integer", bool: "Boolean"},
    3: {float: "Float64", int: "Int32", bool: "Boolean"},
}
_LARGEST_INT = 2**31 - 1


def identifier_of(source: Source) -> str:
    """The binary's name, which must also be a name in C."""
    name = re.sub(r"\W+", "_", source.description["aircraft"], flags=re.ASCII).strip("_")[:64]
    return name if name[:1].isalpha() else f"aircraft_{name}"


def folder_of(target: Target, version: int) -> str:
    """FMI 2 names no processor, so one such FMU cannot hold two for one system."""
    system = target.system.replace("macos", "darwin")
    if version == 3:
        return f"binaries/{target.processor}-{system}"
    return f"binaries/{system.replace('windows', 'win')}{32 if target.processor == 'x86' else 64}"


def sources_of(source: Source, version: int) -> dict[str, str]:
    return source.files | {name: written(name) for name in ("fuelsys_fmu.inc", f"fmi{version}.c")}


def archive(source: Source, version: int, binaries: dict[Target, bytes]) -> bytes:
    files = {"modelDescription.xml": _xml(_model_description(source, version))}
    files |= {f"sources/{n}": text.encode() for n, text in sources_of(source, version).items()}
    if version == 3:
        files["sources/buildDescription.xml"] = _xml(_build_description(source))
    for target, binary in binaries.items():
        files[f"{folder_of(target, version)}/{identifier_of(source)}{target.suffix}"] = binary
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as zipped:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same export is the same file
            entry.external_attr = 0o100644 << 16
            zipped.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _xml(root: Element) -> bytes:
    ElementTree.indent(root)
    text = ElementTree.tostring(root, "unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def _add(parent: Element | None, tag: str, /, **attributes: object) -> Element:
    """Attributes that are None are left out."""
    texts = {
        key: str(value).lower() if isinstance(value, bool) else _NOT_XML.sub(" ", str(value))
        for key, value in attributes.items()
        if value is not None
    }
    return Element(tag, texts) if parent is None else ElementTree.SubElement(parent, tag, texts)


def _model_description(source: Source, version: int) -> Element:
    about, variables = source.description, source.variables
    setting = ", ".join(filter(None, [about["variant"], about["fuel"], f"{about['rate_hz']} Hz"]))
    is_structured = all(_STRUCTURED_NAME.fullmatch(variable.name) for variable in variables)
    root = _add(
        None,
        "fmiModelDescription",
        fmiVersion=f"{version}.0",
        modelName=about["aircraft"],
        **{"guid" if version == 2 else "instantiationToken": token_of(source.stamp)},
        description=f"{about['title'] or about['aircraft']} ({setting}). {about['notes']}".strip(),
        version=source.stamp,
        generationTool=f"rtfuel {metadata.version('rtfuel')}",
        variableNamingConvention="structured" if is_structured else "flat",
    )
    step_s = 1.0 / about["rate_hz"]
    _add_capabilities(root, identifier_of(source), version, step_s)
    _add_units(root, variables)
    _add_enumerations(root, variables, version)
    _add(_add(root, "LogCategories"), "Category", name="logStatusError")
    _add(root, "DefaultExperiment", startTime=0.0, stopTime=60.0, stepSize=step_s)

    listed = _add(root, "ModelVariables")
    for reference, variable in enumerate(variables):
        _add_variable(listed, reference, variable, version)
    if version == 3:
        time = {"name": "time", "unit": "s", "description": "The master's time."}
        _add(listed, "Float64", **time, valueReference=len(variables), causality="independent")

    # Inputs reach the model at the next step, so no output depends on one directly.
    structure = _add(root, "ModelStructure")
    outputs = [i for i, variable in enumerate(variables) if variable.kind is Kind.SIGNAL]
    for tag, dependencies in (("Output", ""), ("InitialUnknown", None)):
        if version == 2:
            group = _add(structure, f"{tag}s")
            for reference in outputs:
                _add(group, "Unknown", index=reference + 1, dependencies=dependencies)
        else:
            for reference in outputs:
                _add(structure, tag, valueReference=reference, dependencies=dependencies)
    return root


def _add_capabilities(root: Element, identifier: str, version: int, step_s: float) -> None:
    state = "FMUstate" if version == 2 else "FMUState"
    flags: dict[str, object] = {f"canGetAndSet{state}": True, f"canSerialize{state}": True}
    flags["canHandleVariableCommunicationStepSize"] = True
    if version == 2:
        flags["canNotUseMemoryManagementFunctions"] = True
    else:
        flags["fixedInternalStepSize"] = step_s
    simulation = _add(root, "CoSimulation", modelIdentifier=identifier, **flags)
    if version == 2:
        _add(_add(simulation, "SourceFiles"), "File", name="fmi2.c")


def _add_units(root: Element, variables: list[Variable]) -> None:
    units = _add(root, "UnitDefinitions")
    for name in sorted({"s", *(variable.unit for variable in variables)} - {""}):
        unit = find_unit(name)
        powers = {_BASE_UNITS[base.strip("[]")]: int(n) for base, n in unit.dimensionality.items()}
        factor = None if unit.factor == 1.0 else unit.factor
        _add(_add(units, "Unit", name=name), "BaseUnit", **powers, factor=factor)


def _add_enumerations(root: Element, variables: list[Variable], version: int) -> None:
    lists = {
        f"{variable.name}.choices": variable.choices for variable in variables if variable.choices
    }
    if not lists:
        return
    types = _add(root, "TypeDefinitions")
    for name, choices in lists.items():
        if version == 2:
            enumeration = _add(_add(types, "SimpleType", name=name), "Enumeration")
        else:
            enumeration = _add(types, "EnumerationType", name=name)
        for value, choice in enumerate(choices):
            _add(enumeration, "Item", name=choice, value=value)


def _add_variable(parent: Element, reference: int, variable: Variable, version: int) -> None:
    causality, variability = {
        Kind.RESET_OPTION: ("parameter", "fixed"),
        Kind.LOAD: ("parameter", "tunable"),
        Kind.SIGNAL: ("output", None),
    }.get(variable.kind, ("input", None))
    text, start = variable.text, variable.start
    typed: dict[str, object] = {"unit": variable.unit or None}
    if variable.kind is Kind.OPTIONAL_INPUT:
        typed["max"] = variable.high
        text += f" A value below {variable.low:g} leaves it to the model."
        if math.isnan(start):
            start = min(variable.low, 0.0) - 1.0
    elif variable.choices:
        typed = {"declaredType": f"{variable.name}.choices"}
    elif variable.type is int:
        typed = {"min": 0, "max": min(int(variable.high), _LARGEST_INT)}
    elif variable.type is float and causality != "output":
        typed["min"] = variable.low
        typed["max"] = max(variable.high, start) if math.isfinite(variable.high) else None
    if causality != "output":
        typed["start"] = variable.type(start)
    common = {
        "name": variable.name,
        "valueReference": reference,
        "description": text,
        "causality": causality,
        "variability": variability or ("continuous" if variable.type is float else "discrete"),
    }
    tag = "Enumeration" if variable.choices else _TYPES[version][variable.type]
    if version == 2:
        _add(_add(parent, "ScalarVariable", **common), tag, **typed)
    else:
        _add(parent, tag, **common, **typed)


def _build_description(source: Source) -> Element:
    root = _add(None, "fmiBuildDescription", fmiVersion="3.0")
    build = _add(root, "BuildConfiguration", modelIdentifier=identifier_of(source))
    _add(_add(build, "SourceFileSet", language="C99"), "SourceFile", name="fmi3.c")
    _add(build, "Library", name="m", external=True, description="C's mathematical functions")
    return root
