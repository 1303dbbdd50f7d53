"""A real station on a free loopback port, and plain HTTP requests to it."""

import http.client
import json
import subprocess
import sys
import threading
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from rtfuel_interfaces.station.station import Station
from tests.support.server import PATIENCE_S, wait_until

JSON = {"Content-Type": "application/json"}


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Visitor:
    """Asks a station what its page would."""

    def __init__(self, url):
        self.url, self.port = url, urlsplit(url).port
        self.headers = {}

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(method, path, body, self.headers | (headers or {}))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, body=b"", headers=None):
        return self.request("POST", path, body, JSON | (headers or {}))

    def act(self, op, **fields):
        return self.post("/api/act", json.dumps({"op": op, **fields}))

    def live(self, **position):
        return self.get(f"/api/live?{urlencode(position)}").json

    def wait_for(self, condition=lambda live: live["network"] and not live["trouble"]):
        """The first news of which the condition holds; by default, that all is connected."""
        return wait_until(lambda: condition(live := self.live()) and live)

    def wait_for_event(self, text):
        return self.wait_for(lambda live: text in [event["text"] for event in live["events"]])


@contextmanager
def station_thread(control, host="127.0.0.1", port=0, **options):
    with Station(control, host, port, **options) as station:
        thread = threading.Thread(target=station.run)
        thread.start()
        try:
            visitor = Visitor(station.url)
            visitor.crew_url = station.crew_url
            yield visitor
        finally:
            station.stop()
            thread.join()


@contextmanager
def station_process(*arguments):
    """`rtfuel station ARGUMENTS` on a free port: the process, and a visitor."""
    command = [sys.executable, "-m", "rtfuel_interfaces", "station", "--port", "0", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            visitor = Visitor(process.stdout.readline().removeprefix("station ").strip())
            assert process.stdout.readline().startswith("crew ")
            yield process, visitor
        finally:
            process.terminate()
