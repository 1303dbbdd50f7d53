"""What a bridge tells its user."""

import logging

_MAX_NOTICES = 100

PART_POWER = "an engine gets only part of its fuel, but the host goes on giving it full power"

log = logging.getLogger("rtfuel.bridge")


class Notices:
    """Call it in every frame in which something holds: it is said once."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __call__(self, notice: str, detail: str = "") -> None:
        if notice not in self._said and len(self._said) < _MAX_NOTICES:
            self._said.add(notice)
            log.warning("%s%s", notice, detail)
