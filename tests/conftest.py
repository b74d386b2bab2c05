import contextlib
import itertools
import os

import pytest
from hypothesis import HealthCheck, settings

from devtools.cupsd import Cupsd, compile_checkout, wait_for
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
compile_checkout()
os.environ["TILLROLL_DISCOVERY"] = "off"  # only tests/network looks for printers, in namespaces of its own
_numbers = itertools.count(1)


@pytest.fixture(scope="session")
def cups():
    with Cupsd() as scheduler:
        yield scheduler


class Queue:
    """A queue of the private scheduler, with a virtual printer at its end."""

    def __init__(self, cups, server, options, query):
        self.cups, self.server, self.device = cups, server, server.device
        self.name = f"till{next(_numbers)}"
        cups.add_queue(self.name, self.device.model.name, server.uri + query, *options)

    def submit(self, path, *arguments):
        return self.cups.submit(self.name, path, *arguments)

    def finish(self, job):
        """The paper of a job that must complete."""
        assert self.cups.wait(job) == "completed", self.cups.log(job)
        wait_for(lambda: self.device.idle and self.server.drained, "the printer")
        assert self.device.errors == []
        with self.server.lock:
            return self.device.take_paper()

    def print(self, path, *arguments):
        return self.finish(self.submit(path, *arguments))


@pytest.fixture
def queue(cups):
    with contextlib.ExitStack() as stack:

        def add(model="woosim-dt380", *options, server=TcpServer, behaviour=None, query=""):
            behaviour = behaviour or Behaviour(holds_data=bool(find(model).language.poll), strict=True)
            if find(model).too_fast_mm_s and not behaviour.speed_mm_s and server is TcpServer:  # to save time
                behaviour.speed_mm_s, query = 1000, query + ("&" if query else "?") + "speed=1000"
            made = Queue(cups, stack.enter_context(server(Device(find(model), behaviour))), options, query)
            stack.callback(cups.run, "lpadmin", "-x", made.name)
            return made

        yield add
