"""An aircraft with an input and a start of its own, which no interface can know beforehand."""

import rtfuel


def twin_with_a_bug_and_a_start():
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    tables.setdefault("number", {})["bug_kg"] = {"normal": "90 kg"}
    tables.setdefault("start", {})["parked"] = {
        "set": {"bus_left": "off"},
        "inputs": {"bug_kg": "30 kg"},
    }
    return rtfuel.Aircraft.from_dict(tables)
