"""The log and the snapshots outlive the station."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rtfuel_interfaces.station.store import FILE_NAME
from tests.support.server import server_thread
from tests.support.station import station_thread

STORED = Path(__file__).parents[2] / "fixtures" / "v0.2" / FILE_NAME


@pytest.fixture(scope="module")
def server():
    with server_thread() as server:
        yield server


def texts(live):
    return [event["text"] for event in live["events"]]


def test_the_stored_file_opens_with_its_log_snapshot_and_debrief(server, tmp_path):
    shutil.copy(STORED, tmp_path)
    with station_thread(server.control, folder=tmp_path) as visitor:
        live = visitor.wait_for()
        assert {"Fault: pump left failed", "selector left set to closed"} < set(texts(live))
        assert visitor.post(f"/api/snapshots/{live['shelf'][0]['number']}/restore").status == 200
        assert server.client().state()["time_s"] == pytest.approx(10)
        assert b"10.0 s after pump left failed" in visitor.get("/debrief").body


@pytest.mark.parametrize("by", ["the instructor", "its age"])
def test_another_lesson_keeps_the_last_as_a_debrief_and_keeps_the_snapshots(server, tmp_path, by):
    shutil.copy(STORED, tmp_path)
    stale_after_s = 0 if by == "its age" else None
    with station_thread(server.control, folder=tmp_path, stale_after_s=stale_after_s) as visitor:
        visitor.wait_for()
        if by == "the instructor":
            assert visitor.post("/api/lesson").status == 200
    with station_thread(server.control, folder=tmp_path) as visitor:
        live = visitor.wait_for()
    assert "selector left set to closed" not in texts(live)
    assert len(live["shelf"]) == 1
    [debrief] = tmp_path.glob("debrief-*.html")
    assert "selector left set to closed" in debrief.read_text("utf-8")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (None, "not a database"),
        ("PRAGMA user_version = 2", "newer rtfuel"),
        ("PRAGMA application_id = 1", "not a station's file"),
        ("UPDATE entries SET entry = '{'", "Expecting"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_left_alone(server, tmp_path, damage, cause):
    path = Path(shutil.copy(STORED, tmp_path))
    if damage is None:
        path.write_bytes(b"notes" * 100)
    else:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(damage)
    before = path.read_bytes()
    with station_thread(server.control, folder=tmp_path) as visitor:
        assert cause in visitor.wait_for()["store_trouble"]
        assert visitor.post("/api/snapshots").status == 200
    assert path.read_bytes() == before
