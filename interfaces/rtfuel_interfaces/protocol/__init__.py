"""Version 1 of the wire protocol, as docs/protocol.md describes it."""

from typing import Any

Message = dict[str, Any]

VERSION = 1
DEFAULT_CONTROL = "tcp://127.0.0.1:5570"
DEFAULT_PUBLISH = "tcp://127.0.0.1:5571"

MAX_REQUEST_BYTES = 1 << 20
"""A longer request is refused with `too_large`."""

MAX_PART_BYTES = 16 << 20
"""ZeroMQ drops a peer that sends a longer part, and no reply is possible."""

HOST_SILENCE_S = 2.0
"""A host that sends nothing for this long is lost, and another may take its place."""
