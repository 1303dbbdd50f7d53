"""The whole state as bytes: a mark, a checksum, then msgpack."""

import hashlib
from typing import Any
from weakref import WeakKeyDictionary

import msgpack

from rtfuel.compiler.plant import MAX_ARMED_FAULTS, Plant
from rtfuel.errors import InputError, quoted
from rtfuel.files.text import MEGABYTE
from rtfuel.files.toml import check_format
from rtfuel.kernel.declarations import LARGEST
from rtfuel.runtime.configuration import Configuration
from rtfuel.runtime.faults import Faults, Injection, Progress
from rtfuel.runtime.stored_state import StoredState, Values
from rtfuel.runtime.values import number

FORMAT = "rtfuel-snapshot"
MAX_SNAPSHOT_BYTES = 32 * MEGABYTE

_MARK = b"RTFS"
_CHECKSUM_BYTES = 16
_STORED_STATES: WeakKeyDictionary[Plant, StoredState] = WeakKeyDictionary()


def pack_snapshot(plant: Plant, faults: Faults, header: dict[str, Any]) -> bytes:
    tables = _stored_state(plant).packed()
    injections = [[*injection, *progress] for injection, progress in faults.pending()]
    body = {"format": FORMAT, "version": 1, **header, "tables": tables, "injections": injections}
    return sealed(msgpack.packb(body))


def sealed(body: bytes) -> bytes:
    return _MARK + _checksum(body) + body


def unpack_snapshot(snapshot: object) -> dict[str, Any]:
    if not isinstance(snapshot, bytes | bytearray | memoryview):
        raise InputError(f"snapshot: expected binary, not {quoted(snapshot)}", "bad_type")
    if len(snapshot) > MAX_SNAPSHOT_BYTES:
        raise InputError(f"snapshot: is larger than the limit of {MAX_SNAPSHOT_BYTES} bytes")
    data, start = bytes(snapshot), len(_MARK) + _CHECKSUM_BYTES
    if not data.startswith(_MARK):
        raise InputError("snapshot: is not an rtfuel snapshot")
    if data[len(_MARK) : start] != _checksum(data[start:]):
        raise InputError("snapshot: is damaged or cut short: its checksum does not match")
    try:
        body = dict(msgpack.unpackb(data[start:]))
    except (ValueError, TypeError):
        raise InputError("snapshot: is damaged: it cannot be decoded") from None
    check_format(body, "snapshot", FORMAT)
    return body


def restore_state(configuration: Configuration, body: dict[str, Any]) -> None:
    """Everything is checked before anything is written."""
    plant, faults = configuration.plant, configuration.faults
    stored = _stored_state(plant)
    try:
        if stored.is_laid_out_like(body["tables"]):
            values = stored.checked(body["tables"])
        else:
            values = _completed(configuration, stored, body["tables"])
        if len(body["injections"]) > MAX_ARMED_FAULTS:
            raise InputError("it has too many armed faults")
        pending = [_read_injection(faults, entry) for entry in body["injections"]]
    except InputError as error:
        raise InputError(f"snapshot: is damaged: {error}") from None
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("snapshot: is damaged: its tables do not fit the aircraft") from None

    stored.write(values)
    plant.state.chosen.fuel = configuration.fuel_row
    faults.set_pending(pending)


def _completed(configuration: Configuration, stored: StoredState, tables: Any) -> Values:
    """What another release did not store comes from a reset at the same height and temperature."""
    state = configuration.plant.state
    if "mass_kg" not in tables["tanks"]["fields"]:
        raise InputError("it does not say what the tanks hold")
    saved = state.as_bytes.copy()
    try:
        configuration.reset({}, {}, 0)
        stored.write(stored.checked(tables))
        inputs = {
            "static_pressure_pa": float(state.inputs.static_pressure_pa),
            "fuel_temperature_k": float(state.fuel.temperature_k),
        }
        configuration.reset({}, inputs, 0)
        stored.write(stored.checked(tables))
        configuration.settle_panel()
        return stored.checked(tables)
    finally:
        state.as_bytes[:] = saved


def _stored_state(plant: Plant) -> StoredState:
    if plant not in _STORED_STATES:
        _STORED_STATES[plant] = StoredState(plant)
    return _STORED_STATES[plant]


def _checksum(body: bytes) -> bytes:
    return hashlib.sha256(body).digest()[:_CHECKSUM_BYTES]


def _read_injection(faults: Faults, entry: Any) -> tuple[Injection, Progress]:
    target, fault, severity, when, waits, started, start_s, start_severity, *drawn = entry
    injection = faults.checked(target, fault, severity, dict(when))
    return injection, Progress(
        waits is True
        and started is not True
        and bool(injection.when.keys() & {"signal", "target"}),
        started is True,
        number("start_s", start_s, 0.0, LARGEST),
        number("start_severity", start_severity, 0.0, 1.0),
        number("delay_s", drawn[0] if drawn else injection.when.get("after_s", 0.0), 0.0, LARGEST),
    )
