"""The wire protocol, server, client, command line, host bridges and instructor station."""

from rtfuel_interfaces.client import Client, NoReplyError, Subscriber
from rtfuel_interfaces.keys import ClientKeys
from rtfuel_interfaces.scenarios.running import Run, run_scenario
from rtfuel_interfaces.server.process import ServerProcess

__all__ = [
    "Client",
    "ClientKeys",
    "NoReplyError",
    "Run",
    "ServerProcess",
    "Subscriber",
    "run_scenario",
]
