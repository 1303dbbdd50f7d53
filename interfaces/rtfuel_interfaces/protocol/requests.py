"""The operations and their fields, and the reading of a request.

Only a request's shape is checked here. `Simulation` checks the names and ranges inside it.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import msgpack

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel_interfaces.protocol import MAX_REQUEST_BYTES, VERSION, Message

MAX_ID_LENGTH = 256
MAX_ENTRIES = 1024
"""In one map or list."""
MAX_CONTAINERS = 64
"""Maps and lists in one request."""

TYPES: dict[str, tuple[type, ...]] = {
    "number": (float, int),
    "integer": (int,),
    "string": (str,),
    "boolean": (bool,),
    "map": (dict,),
    "list": (list,),
    "binary": (bytes,),
}


@dataclass(frozen=True)
class Operation:
    """The fields of an operation, each with its key in `TYPES`."""

    required: dict[str, str] = field(default_factory=dict)
    optional: dict[str, str] = field(default_factory=dict)
    only_reads: bool = False


OPERATIONS = {
    "describe": Operation(only_reads=True),
    "inputs": Operation({"inputs": "map"}, {"read": "list"}),
    "step": Operation({"dt_s": "number"}, {"inputs": "map", "read": "list"}),
    "state": Operation({}, {"read": "list"}, only_reads=True),
    "status": Operation(only_reads=True),
    "network": Operation(only_reads=True),
    "set": Operation({"target": "string", "position": "string"}),
    "fail": Operation(
        {"target": "string", "fault": "string"}, {"severity": "number", "when": "map"}
    ),
    "clear": Operation({}, {"target": "string", "fault": "string"}),
    "reset": Operation(
        {},
        {
            "fuel": "string",
            "fuel_temperature_k": "number",
            "variant": "string",
            "tanks_m3": "map",
            "inputs": "map",
            "seed": "integer",
            "start": "string",
        },
    ),
    "load": Operation({}, {"tanks_kg": "map", "tanks_m3": "map", "total_kg": "number"}),
    "freeze": Operation({"what": "string", "on": "boolean"}),
    "snapshot": Operation(only_reads=True),
    "restore": Operation({"snapshot": "binary"}),
    "leave": Operation(only_reads=True),
}


def unpack_request(data: bytes) -> Message:
    """The map in a request's bytes, decoded in bounded time and memory."""
    if len(data) > MAX_REQUEST_BYTES:
        message = f"the request has {len(data)} bytes; the limit is {MAX_REQUEST_BYTES}"
        raise InputError(message, "too_large")
    containers = 0

    def counted(container: Any) -> Any:
        nonlocal containers
        containers += 1
        if containers > MAX_CONTAINERS:
            message = f"the request has more than {MAX_CONTAINERS} maps and lists"
            raise InputError(message, "too_large")
        return container

    try:
        request = msgpack.unpackb(
            data,
            object_hook=counted,
            list_hook=counted,
            max_map_len=MAX_ENTRIES,
            max_array_len=MAX_ENTRIES,
        )
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        cause = str(error)[:100] or "it is malformed or nested too deeply"
        raise InputError(f"the request is not a msgpack map: {cause}", "bad_message") from None
    if type(request) is not dict:
        message = f"the request must be a msgpack map, not {quoted(request)}"
        raise InputError(message, "bad_message")
    return request


def checked_id(value: object) -> object:
    """An `id` that is safe to echo: no reply may hold NaN, or be large."""
    if (
        value is None
        or isinstance(value, int)
        or (isinstance(value, float) and math.isfinite(value))
        or (isinstance(value, str | bytes) and len(value) <= MAX_ID_LENGTH)
    ):
        return value
    raise InputError(
        f"id: expected a finite number, or a string or binary of up to {MAX_ID_LENGTH}, "
        f"not {quoted(value)}",
        "bad_type",
    )


def checked_host(value: object) -> str | Literal[False] | None:
    if value is None or value is False or (type(value) is str and 0 < len(value) <= MAX_ID_LENGTH):
        return value
    raise InputError(
        f"host: expected a name of up to {MAX_ID_LENGTH} characters, or false, not {quoted(value)}",
        "bad_type",
    )


def parse_request(request: Message) -> tuple[str, Message]:
    """The operation's name, and its fields. An optional field that is nil counts as left out."""
    if request.get("v", VERSION) != VERSION:
        message = f"v: this server speaks version {VERSION}, not {quoted(request['v'])}"
        raise InputError(message, "bad_version")
    op = request.get("op")
    if type(op) is not str:
        if op is None:
            raise InputError(f"op: missing; one of {', '.join(OPERATIONS)}", "missing_field")
        raise InputError(f"op: expected a string, not {quoted(op)}", "bad_type")
    operation = OPERATIONS.get(op)
    if operation is None:
        raise unknown_name("op", "operation", op, OPERATIONS)
    fields = {}
    for name, value in request.items():
        kind = operation.required.get(name) or operation.optional.get(name)
        if kind is None:
            if name not in ("op", "id", "v", "host"):
                valid = [*operation.required, *operation.optional, "id", "host"]
                raise unknown_name(op, "field", name, valid)
        elif type(value) in TYPES[kind]:
            fields[name] = value
        elif value is not None or name in operation.required:
            fields[name] = _converted(name, kind, value)
    for name in operation.required:
        if name not in fields:
            raise InputError(f"{name}: missing; {op} needs it", "missing_field")
    return op, fields


def _converted(name: str, kind: str, value: object) -> object:
    """MATLAB and Lua have one type of number, and cannot tell an empty map from an empty list."""
    if kind == "integer" and isinstance(value, float) and value.is_integer():
        return int(value)
    if kind in ("map", "list") and value in ([], {}):
        return TYPES[kind][0]()
    raise InputError(f"{name}: expected {kind}, not {quoted(value)}", "bad_type")
