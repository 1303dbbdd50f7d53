"""Which host flies an aircraft."""


def host_arguments(aircraft_name: str, *, plain: bool) -> list[object]:
    return ["rtfuel_interfaces.training.plain_flight", "{control}"]
