"""The short form of `make fuzz`: seeded damage to each parser's valid inputs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz import load_target, target_names, try_input

TOKENS = [b"nan", b"-", b"1e999", b"0", b"\n", b'"', b"[", b"\xff", b"\x00", b"\xcb\x7f\xf8"]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(TOKENS) | st.binary(max_size=4)
)


@pytest.mark.parametrize("name", target_names())
def test_damaged_input_is_accepted_or_clearly_refused(name):
    target = load_target(name)
    seeds = target.seeds()
    assert seeds

    @settings(max_examples=25)
    @given(st.integers(0, len(seeds) - 1), st.lists(EDITS, max_size=3))
    def damage(seed, edits):
        data = bytearray(seeds[seed])
        for where, length, replacement in edits:
            start = int(where * len(data))
            data[start : start + length] = replacement
        try_input(target, bytes(data))  # any error but InputError fails the test

    damage()
