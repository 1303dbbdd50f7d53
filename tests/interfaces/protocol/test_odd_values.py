"""Every value of every kind of request, replaced in turn by values that break naive code."""

import math

import msgpack

from tests.fuzz.targets import requests

ODD_VALUES = [
    *(None, True, "", "\0" * 300, b"x", [], [[1]], {}, {b"": 1}, {"": None}),
    *(0, -1, 2**64 - 1, -(2**63), 5e-324, 1e308, -math.inf, math.nan),
    *(msgpack.ExtType(5, b"x"), msgpack.Timestamp(1)),
]


def variations(fields):
    for key, value in fields.items():
        others = {name: item for name, item in fields.items() if name != key}
        yield others
        yield {**others, key.encode(): value}
        inner = variations(value) if isinstance(value, dict) else ()
        if isinstance(value, list):
            inner = [[*value, odd] for odd in ODD_VALUES]
        for replacement in (*ODD_VALUES, *inner):
            yield {**fields, key: replacement}


def test_each_is_carried_out_or_refused_with_nothing_changed():
    for seed in requests.seeds():
        for request in variations(msgpack.unpackb(seed)):
            requests.run(msgpack.packb(request))  # which asserts it
