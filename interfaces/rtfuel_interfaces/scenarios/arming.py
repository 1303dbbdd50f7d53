"""Arms a scenario's faults on a running server."""

from rtfuel.errors import InputError, RtfuelError, quoted
from rtfuel.runtime.triggers import checked_when
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.conditions import fault_request
from rtfuel_interfaces.scenarios.reading import Problems, Scenario


def is_for(scenario: Scenario, description: Message) -> bool:
    """By name, so that a drill still serves an aircraft whose figures have been tuned."""
    if isinstance(scenario.aircraft, str):
        return bool(scenario.aircraft == description["aircraft"])
    from rtfuel import Aircraft

    try:
        return bool(Aircraft.load(scenario.aircraft).name == description["aircraft"])
    except InputError:  # the file need not be on the instructor's machine
        return bool(scenario.aircraft.stem == description["aircraft"])


def arm(scenario: Scenario, client: Client) -> list[Message]:
    """Times count from now. The aircraft and all the faults are checked before one is sent."""
    from rtfuel.compiler.plant import MAX_ARMED_FAULTS

    faults = scenario.tables.fault
    if not faults:
        raise InputError(f"{scenario.path}: has no faults to arm")
    description, state = client.describe(), client.state()
    if not is_for(scenario, description):
        raise InputError(
            f"{scenario.path}: aircraft: is for {quoted(scenario.tables.aircraft)}, "
            f"and the server flies {quoted(description['aircraft'])}"
        )
    problems, requests = Problems(scenario.path), []
    for index, fault in enumerate(faults):
        with problems.at(f"fault[{index}]"):
            requests.append(fault_request(fault, description, state["time_s"]))
            checked_when(requests[-1]["when"], description["signals"])
    problems.refuse()
    if len(faults) > (room := MAX_ARMED_FAULTS - len(state["armed_faults"])):
        raise InputError(
            f"{scenario.path}: has {len(faults)} faults, and the server has room for {room}"
        )
    for count, request in enumerate(requests):
        try:
            client.fail(**request)
        except RtfuelError as error:
            raise RtfuelError(f"{error}; {count} of {len(faults)} faults were armed") from None
    return requests
