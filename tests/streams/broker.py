"""A Kafka-protocol broker for tests and benchmarks: noida-db on a free loopback port."""

import importlib.util
import os
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

OTHER_BROKER = os.environ.get("PICK_DISPATCHER_TEST_KAFKA")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Broker:
    def __init__(self, folder):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self._folder = folder
        self._process = None

    def start(self):
        # The console script only wraps this binary, and would not pass our signals on.
        binary = Path(importlib.util.find_spec("noida_db").origin).with_name("noida-db")
        if not os.access(binary, os.X_OK):
            binary.chmod(0o755)
        options = ["--only", "kafka", "--host", "127.0.0.1", "--kafka-port", str(self.port)]
        self._process = subprocess.Popen(
            [binary, "start", *options, "--data-dir", self._folder],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        give_up = time.monotonic() + 60
        while self._process.poll() is None and time.monotonic() < give_up:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        self.stop()
        raise RuntimeError(f"the broker did not start on {self.address}")

    def stop(self):
        """With SIGTERM, over which it keeps its data."""
        self._process.terminate()
        self._process.wait()


@contextmanager
def own_broker():
    with TemporaryDirectory() as folder:
        broker = Broker(folder)
        broker.start()
        try:
            yield broker
        finally:
            broker.stop()


@contextmanager
def broker_address():
    """The broker that PICK_DISPATCHER_TEST_KAFKA names, or else one of our own."""
    if OTHER_BROKER:
        yield OTHER_BROKER
    else:
        with own_broker() as broker:
            yield broker.address
