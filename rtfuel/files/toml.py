"""The one reader for TOML files, and validation that lists every problem at once."""

import difflib
import re
import tomllib
import typing
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from rtfuel.errors import InputError, quoted, suggestion
from rtfuel.files.text import MAX_TEXT_BYTES, PathLike, read_text

MAX_LISTED_PROBLEMS = 100

Model = TypeVar("Model", bound=BaseModel)

# tomllib's time and memory grow with the square of the number of parts in a dotted key.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}"""
)
_SYNTAX_HINTS = [
    (r"[“”‘’]", 'use straight quotes (")'),
    (r"=\s*[+-]?\d+,\d+\s*$", "write a number with a decimal point and no thousands mark"),
    (r"=\s*[+-]?[\d.,]+\s*[A-Za-z°%]", 'put a quantity in quotes, as in "3 m"'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r'"[^"]*\\', "write a path with / or in single quotes"),
    (r"=\s*[A-Za-z]", "put text in quotes"),
]
_EXPECTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text in quotes",
}


class Section(BaseModel):
    """A table in a user's file: unknown keys and NaN are refused, and it cannot be changed."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        populate_by_name=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def read_toml(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> dict[str, Any]:
    return parse_toml(read_text(path, max_bytes), path)


def parse_toml(text: str, path: PathLike) -> dict[str, Any]:
    text = text.replace("\u00a0", " ")  # no-break spaces come with text pasted from a page
    if _ENDLESS_KEY.search(text):
        raise InputError(f"{path}: not valid TOML: a key is nested too deeply")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_hint(text, error)}") from None
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: it is nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: not valid TOML: a number has too many digits") from None


def check_format(
    data: Mapping[str, Any], path: PathLike, format_name: str, versions: Collection[int] = (1,)
) -> int:
    """The file's version, once its `format` and `version` keys are ones that we read."""
    found, version, newest = data.get("format"), data.get("version"), max(versions)
    if found is None:
        raise InputError(
            f'{path}: format: missing; start the file with format = "{format_name}" '
            f"and version = {newest}"
        )
    if found != format_name:
        raise InputError(f"{path}: format: expected {format_name!r}, not {quoted(found)}")
    if version is None:
        raise InputError(f"{path}: version: missing; add version = {newest}")
    if isinstance(version, str) and version in map(str, versions):
        raise InputError(f"{path}: version: is a number; write version = {version}, without quotes")
    if type(version) is not int or version not in versions:
        newer = "; upgrade rtfuel" if type(version) is int and version > newest else ""
        known = ", ".join(map(str, sorted(versions)))
        raise InputError(f"{path}: version: {quoted(version)} is not one we read ({known}){newer}")
    return version


def validate(
    model_class: type[Model], data: object, path: PathLike, context: dict[str, Any] | None = None
) -> Model:
    """`data` as a model, or one error with a line for each problem: "file: dotted.key: cause"."""
    try:
        return model_class.model_validate(data, context=context)
    except ValidationError as error:
        details = error.errors(include_url=False)
    # A list whose items were refused is not also too short.
    spoiled = {detail["loc"][:end] for detail in details for end in range(len(detail["loc"]))}
    details = [d for d in details if d["type"] != "too_short" or d["loc"] not in spoiled]
    lines = [_problem(model_class, data, detail) for detail in details[:MAX_LISTED_PROBLEMS]]
    if len(details) > MAX_LISTED_PROBLEMS:
        lines.append(f"and {len(details) - MAX_LISTED_PROBLEMS} more problems")
    raise problems_error(path, [line for problem in lines for line in problem.splitlines()])


def problems_error(path: PathLike, problems: Sequence[str]) -> InputError:
    """One error for several problems in a file, each given as "dotted.key: cause"."""
    return InputError("\n".join(f"{path}: {problem}" for problem in dict.fromkeys(problems)))


def _syntax_hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()[:200]
    if not line:
        return ""
    if re.search("overwrite|twice", str(error)):
        return f": {quoted(line)}; that name is already used above"
    hints = [f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line)]
    return f": {quoted(line)}{hints[0] if hints else ''}"


def _problem(model_class: type[BaseModel], data: object, detail: ErrorDetails) -> str:
    kind, location = detail["type"], detail["loc"]
    if kind == "extra_forbidden":
        keys = _keys_at(model_class, location[:-1])
        is_like_one = difflib.get_close_matches(str(location[-1])[:80].lower(), keys, cutoff=0.5)
        hint = suggestion(location[-1], keys) if is_like_one else f"the keys are {', '.join(keys)}"
        cause = f"unknown key; {hint}"
    elif kind == "missing":
        cause = "missing"
    elif kind in ("value_error", "assertion_error"):
        cause = str(detail.get("ctx", {}).get("error", detail["msg"]))
    elif kind in _EXPECTED:
        cause = f"expected {_EXPECTED[kind]}, not {quoted(detail['input'])}"
    elif detail["msg"].startswith("Input should"):
        cause = f"{detail['msg'].removeprefix('Input ')}, not {quoted(detail['input'])}"
    else:
        text = detail["msg"].replace(" after validation", "").replace("Tuple", "List")
        cause = text[:1].lower() + text[1:300]
    key = _dotted_key(data, location, kind == "missing")
    return "\n".join(f"{key}: {line}" if key else line for line in cause.splitlines())


def _dotted_key(data: Any, location: Sequence[int | str], ends_missing: bool) -> str:
    """The place as the user wrote it, without the names that pydantic gives to union members."""
    key = ""
    for depth, part in enumerate(location, 1):
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, Mapping) and part in data):
            data = data[part]
        elif not (ends_missing and depth == len(location)):
            continue
        if isinstance(part, int):
            key += f"[{part}]"
        else:
            key += "." + (part if part.isprintable() and 0 < len(part) <= 80 else quoted(part))
    return key.removeprefix(".")


def _keys_at(model_class: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    models = [model_class]
    for part in location:
        fields = [
            field
            for model in models
            for name, field in model.model_fields.items()
            if part in (name, field.alias)
        ]
        if fields:  # any other part is an entry's name, an index or a union member
            models = [model for field in fields for model in _models_in(field.annotation)]
        else:
            models = [model for model in models if model.__name__ == part] or models
    keys = (field.alias or name for model in models for name, field in model.model_fields.items())
    return list(dict.fromkeys(keys))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    arguments = typing.get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in arguments:
        yield from _models_in(argument)
