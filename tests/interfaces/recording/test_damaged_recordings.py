from pathlib import Path

import msgpack
import pytest

from rtfuel.errors import InputError
from rtfuel_interfaces.recording.entries import SIGNATURE, pack_entry, read_entries
from tests.support.cli import run_cli
from tests.support.server import server_thread

STORED = Path(__file__).parents[2] / "fixtures/v1/recording.rec"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "whole.rec"
    with server_thread(record=path) as server:
        client = server.client()
        client.fail("pump_left", "failed")
        client.advance(1)
        client.advance(1)
    return list(read_entries(path))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "damaged.rec"


def as_bytes(entries):
    return SIGNATURE + b"".join(pack_entry(msgpack.packb(entry)) for entry in entries)


@pytest.mark.parametrize("padding", [b"", bytes(4096)], ids=["cut", "padded with zeros"])
def test_a_file_cut_at_any_byte_gives_its_whole_entries(whole, path, padding):
    data = as_bytes(whole)
    ends = [len(as_bytes(whole[: count + 1])) for count in range(len(whole))]
    for length in range(ends[0], len(data) + 1):
        path.write_bytes(data[:length] + padding)
        kept = sum(path.read_bytes().startswith(data[:end]) for end in ends)
        assert list(read_entries(path)) == whole[:kept]


def test_any_changed_byte_before_the_last_entry_is_refused_with_its_place(whole, path):
    data = as_bytes(whole)
    for place in range(len(as_bytes(whole[:1])) - 5, len(as_bytes(whole[:-1]))):
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x10]) + data[place + 1 :])
        with pytest.raises(InputError, match="damaged at byte"):
            list(read_entries(path))


UNKNOWN_PUMP = msgpack.packb({"op": "fail", "target": "pump_9", "fault": "failed"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda header: b"", "not a recording"),
        (lambda header: b"time_s,nz\n0,1\n", "not a recording"),
        (lambda header: as_bytes([header]).replace(b"\r\n", b"\n"), "not a recording"),
        (lambda header: as_bytes([header])[:100], "nothing to replay"),
        (lambda header: as_bytes([[1]]), "does not describe a recording"),
        (lambda header: as_bytes([{**header, "version": 3}]), "newer rtfuel"),
        (lambda header: as_bytes([{**header, "rate_hz": "fast"}]), "rate_hz"),
        (lambda header: as_bytes([{**header, "rate_hz": 1}]), "rate_hz"),
        (lambda header: as_bytes([{**header, "aircraft": {}}]), "format"),
        (lambda header: as_bytes([header, 7]), "entry 1"),
        (lambda header: as_bytes([header, ["request", 0, 0, UNKNOWN_PUMP]]), "pump_9"),
        (lambda h: as_bytes([{**h, "lockstep": False}, ["mark", 2**60, 0, []]]), "cannot follow"),
    ],
)
def test_a_bad_recording_names_its_cause_and_leaves_the_output_alone(whole, path, content, words):
    path.write_bytes(content(whole[0]))
    output = path.with_suffix(".csv")
    output.write_text("earlier")
    result = run_cli("replay", path, "-o", output)
    assert (result.code, result.out) == (2, "")
    assert path.name in result.err
    assert words in result.err
    assert output.read_text() == "earlier"


def test_a_replay_that_does_not_match_says_so_and_exits_with_1(whole, path):
    path.write_bytes(as_bytes([whole[0], *whole[2:]]))  # without the pump's failure
    result = run_cli("replay", path)
    assert result.code == 1
    assert "differs from the recording from 2.00 s" in result.out


def test_a_recording_from_the_first_release_opens():
    # A later solver may differ in the last digits, so it need not match exactly.
    run = run_cli("replay", STORED, "--json")
    result = run.json
    assert (run.code, result["other_releases"], result["left_out"]) == (0, ["0.1.0"], [])
    assert [event["op"] for event in result["events"]] == ["fail", "set", "load", "clear"]
    assert result["complete"]
    assert result["state"]["positions"]["selector_left"] == "crossfeed"
    assert result["state"]["tanks"]["wing_right"]["mass_kg"] == pytest.approx(100, abs=1)
