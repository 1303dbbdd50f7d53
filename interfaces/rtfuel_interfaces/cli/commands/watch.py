"""`rtfuel watch`."""

import contextlib
import time
from collections.abc import Iterator
from typing import Annotated

from rich.console import RenderableType

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import chosen_signals, connection, options, state_view
from rtfuel_interfaces.cli.commands import RUN
from rtfuel_interfaces.client import Client, NoReplyError, Subscriber
from rtfuel_interfaces.protocol import DEFAULT_CONTROL

PANEL = RUN
_PERIOD_S = 0.1
_LOG_PERIOD_S = 1.0  # when the output is a pipe or a file
_PATIENCE_S = 1.0

_Pictures = Iterator[RenderableType | None]  # None while the server is silent


def command(
    units: state_view.UnitsOption = state_view.Units.METRIC,
    duration: Annotated[
        float | None, options.quantity("--duration", "time", "Stop after this long.", "s")
    ] = None,
    read: chosen_signals.Read = None,
    control: connection.Control = DEFAULT_CONTROL,
    publish: connection.Publish = None,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Show a running server live, until Ctrl-C. It waits for a server that is not there."""
    from rich.live import Live

    if read and publish is not None:
        raise InputError("--read asks the control socket; leave --publish out")
    end_s = time.monotonic() + (float("inf") if duration is None else duration)
    console = state_view.console()
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        if publish is None:
            client = connection.connect(control, key, server_key, _PATIENCE_S)
            pictures = _asked(stack.enter_context(client), units, read)
        else:
            subscriber = Subscriber(publish, keys=connection.client_keys(key, server_key))
            pictures = _overheard(stack.enter_context(subscriber), units)
        live = Live(console=console, auto_refresh=False)
        if console.is_terminal:
            stack.enter_context(live)
        for heard in pictures:
            picture = state_view.render_silence(publish or control) if heard is None else heard
            if console.is_terminal:
                live.update(picture, refresh=True)
            else:
                console.print(picture, "")
            if (remaining_s := end_s - time.monotonic()) <= 0:
                return
            time.sleep(min(_PERIOD_S if console.is_terminal else _LOG_PERIOD_S, remaining_s))


def _asked(client: Client, units: state_view.Units, read: list[str] | None) -> _Pictures:
    """Asking, unlike listening, also shows a lockstep server that nobody steps."""
    description, epoch = None, None
    while True:
        try:
            state = connection.state_with_status(client)
            if description is None or client.epoch != epoch:
                description, epoch = client.describe(), client.epoch
            if read:
                values = chosen_signals.read_matching(client, read, description)
                yield state_view.render_signals(values, units, description)
            else:
                yield state_view.render(state, units, description)
        except NoReplyError:
            description = None
            yield None


def _overheard(subscriber: Subscriber, units: state_view.Units) -> _Pictures:
    while True:
        state = subscriber.latest(_PATIENCE_S)
        yield None if state is None else state_view.render(state, units, None)
