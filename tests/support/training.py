"""`rtfuel train` as a user runs it, on free loopback ports."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import psutil

from rtfuel_interfaces import Client
from rtfuel_interfaces.server.process import ANY_PORT
from tests.support.server import PATIENCE_S, wait_until
from tests.support.station import Visitor

ROLES = ("server", "station", "host")
_COMPILING_S = 600


class Training:
    def __init__(self, process):
        self.process, self.output = process, ""
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def printed(self, word):
        return re.search(rf"^{word} (\S+)$", self.output, re.MULTILINE)[1]

    def started(self, role):
        """Its process ids, the newest last."""
        found = re.findall(rf"^{role}: started as process (\d+)$", self.output, re.MULTILINE)
        return [int(each) for each in found]

    def child(self, role):
        return psutil.Process(self.started(role)[-1])

    def kill(self, role):
        count = len(self.started(role))
        self.child(role).kill()
        wait_until(lambda: len(self.started(role)) > count)

    def wait_for_flight(self):
        """Until the station is there again, and shows a host that moves time. Returns its news."""

        def news(after_s=-1):
            with suppress(OSError):
                live = self.visitor.live()
                is_flown = not live["trouble"] and live["status"]["host"] == "live"
                return is_flown and live["state"]["time_s"] > after_s and live

        since_s = wait_until(news)["state"]["time_s"]
        return wait_until(lambda: news(since_s + 0.2))

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE_S)
        self.reader.join()

    def _read(self):
        for line in self.process.stdout:
            self.output += line


@contextmanager
def training(folder, *arguments):
    command = [sys.executable, "-m", "rtfuel_interfaces", "train", *arguments]
    command += ["--folder", folder, "--port", "0", "--control", ANY_PORT]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        running = Training(process)
        try:
            wait_until(lambda: "Ctrl-C" in running.output or process.poll(), _COMPILING_S)
            assert process.poll() is None, running.output
            running.visitor = Visitor(running.printed("station"))
            with Client(running.printed("control"), timeout_s=PATIENCE_S, is_host=False) as client:
                running.client = client
                yield running
        finally:
            running.stop()
