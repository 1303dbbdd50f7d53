"""`rtfuel watch`."""

import contextlib
import time
from collections.abc import Iterator
from typing import Annotated

from rtfuel_interfaces.cli import connection, options, state_view
from rtfuel_interfaces.cli.commands import RUN
from rtfuel_interfaces.client import Client, NoReplyError, Subscriber
from rtfuel_interfaces.protocol import DEFAULT_CONTROL, Message

PANEL = RUN
_PERIOD_S = 0.1
_LOG_PERIOD_S = 1.0  # when the output is a pipe or a file
_PATIENCE_S = 1.0

_View = tuple[Message | None, Message | None]  # a state and its description, where known


def command(
    units: state_view.UnitsOption = state_view.Units.METRIC,
    duration: Annotated[
        float | None, options.quantity("--duration", "time", "Stop after this long.", "s")
    ] = None,
    control: connection.Control = DEFAULT_CONTROL,
    publish: connection.Publish = None,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Show a running server live, until Ctrl-C. It waits for a server that is not there."""
    from rich.live import Live

    end_s = time.monotonic() + (float("inf") if duration is None else duration)
    console = state_view.console()
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        if publish is None:
            client = connection.connect(control, key, server_key, _PATIENCE_S)
            views = _asked(stack.enter_context(client))
        else:
            subscriber = Subscriber(publish, keys=connection.client_keys(key, server_key))
            views = _overheard(stack.enter_context(subscriber))
        live = Live(console=console, auto_refresh=False)
        if console.is_terminal:
            stack.enter_context(live)
        for state, description in views:
            if state is None:
                picture = state_view.render_silence(publish or control)
            else:
                picture = state_view.render(state, units, description)
            if console.is_terminal:
                live.update(picture, refresh=True)
            else:
                console.print(picture, "")
            if (remaining_s := end_s - time.monotonic()) <= 0:
                return
            time.sleep(min(_PERIOD_S if console.is_terminal else _LOG_PERIOD_S, remaining_s))


def _asked(client: Client) -> Iterator[_View]:
    """Asking, unlike listening, also shows a lockstep server that nobody steps."""
    description, epoch = None, None
    while True:
        try:
            state = connection.state_with_status(client)
            if description is None or client.epoch != epoch:
                description, epoch = client.describe(), client.epoch
            yield state, description
        except NoReplyError:
            description = None
            yield None, None


def _overheard(subscriber: Subscriber) -> Iterator[_View]:
    while True:
        yield subscriber.latest(_PATIENCE_S), None
