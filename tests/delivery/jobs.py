"""A job, its printer and its link on simulated time."""

import random

from benchmarks.campaign import random_page
from devtools.simulation import Simulation, session_for
from tests.support import stream_of_pages
from tillroll.delivery.capabilities import Capabilities
from tillroll.emulator.controls import control
from tillroll.emulator.device import Behaviour
from tillroll.job.settings import resolve
from tillroll.models import find

TILL = "woosim-dt380"


class Job:
    def __init__(self, model=TILL, pages=3, options=None, *, serial=True, link="tcp", two_way=True, **behaviour):
        options = {
            "Graphics": next(mode for mode in ("Raw", "Raster", "Row") if mode in find(model).graphics_modes),
            **(options or {}),
        }
        self.settings = resolve(find(model), options)
        rng = random.Random(5)
        self.pages = [b"".join(random_page(rng, self.settings.model.dots // 8) for _ in range(2)) for _ in range(pages)]
        self.stream = stream_of_pages(model, self.pages, **options)
        behaviour = {"baud": 115200, "speed_mm_s": 50, "buffer_bytes": 4096, "flow_control": False} | behaviour
        self.simulation = Simulation(
            self.settings.model, Behaviour(**behaviour), serial=serial, link=link, two_way=two_way
        )
        self.device = self.simulation.device
        self.seen = []
        self.known = Capabilities()  # what the queue remembers

    def do(self, *controls):
        for line in controls:
            control(self.device, line)

    def run(self, stream=None, tend=lambda: None, **policy):
        self.session = session_for(self.settings, self.stream if stream is None else stream, known=self.known, **policy)
        began, self.first_data_seconds = self.simulation.now, None

        def watch():
            if self.session.done_bytes and self.first_data_seconds is None:
                self.first_data_seconds = self.simulation.now - began
            if self.session.conditions is not None and self.seen[-1:] != [self.session.conditions]:
                self.seen.append(self.session.conditions)
            tend()

        outcome = self.simulation.deliver(self.session, watch, self.simulation.now + 600)
        self.known = self.session.known
        self.simulation.settle()
        return outcome

    def mm_into_page(self, number):
        return sum(map(len, self.pages[: number - 1])) / self.settings.model.dots + 6 * number + 4

    @property
    def copies(self):
        return [self.device.paper.rows().count(page) for page in self.pages]

    @property
    def beginnings(self):
        return [self.device.paper.rows().count(page[:200]) for page in self.pages]
