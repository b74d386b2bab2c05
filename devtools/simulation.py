"""A printer and its cable on simulated time, for the real session and runner to deliver to."""

from collections.abc import Callable, Mapping
from typing import Any

from tillroll.cups.devices import policy_for
from tillroll.delivery.capabilities import Capabilities
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.runner import Runner
from tillroll.delivery.session import Session
from tillroll.emulator.controls import control
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.epos_link import EposLink, Exchange
from tillroll.emulator.epos_service import EposService
from tillroll.errors import LinkError
from tillroll.job.settings import Settings
from tillroll.models import Model
from tillroll.transport.base import Transport
from tillroll.transport.https import AnswerLostError
from tillroll.transport.uri import DeviceUri

STEP_SECONDS = 0.02
KERNEL_BYTES = 4096
LINKS = ("serial", "tcp", "usb", "epos")


class Simulation:
    """A printer, the cable to it, a clock, and a person who does things at set times."""

    def __init__(
        self,
        model: Model,
        behaviour: Behaviour | None,
        *,
        serial: bool = False,
        seed: int = 0,
        link: str = "tcp",
        two_way: bool = True,
        adapter_bytes: int = 0,
    ) -> None:
        """`link` is one of LINKS. A network adapter hides the printer's `baud`, and the `adapter_bytes` it holds."""
        if link not in LINKS:
            raise ValueError(f"{link!r} is none of {LINKS}")
        self.device = Device(model, behaviour, seed)
        self.link = "serial" if serial else link
        self.serial = self.link == "serial"
        self.epos = EposService(self.device) if link == "epos" else None
        self.two_way, self.adapter_bytes = two_way, adapter_bytes
        self.breaks = 0  # each ends a TCP or USB connection, however short it was
        self._power_cycles = 0
        self.finished_at = 0.0
        self.now = 0.0
        self.events: list[tuple[float, tuple[str, ...]]] = []
        self.mend_seconds = 5.0
        self.in_flight = bytearray()
        self.replies = b""
        self.sent = bytearray()
        self.warnings: list[str] = []

    def at(self, seconds: float, *controls: str) -> None:
        self.events = sorted([*self.events, (self.now + seconds, controls)])

    def sleep(self, seconds: float) -> None:
        device, end = self.device, self.now + seconds
        while True:
            while self.events and self.events[0][0] <= self.now:
                for line in self.events.pop(0)[1]:
                    control(device, line)
            if not self.events and device.conditions - {"paper-low"}:
                self.at(self.mend_seconds, "paper in", "cover closed", "cutter ok")
            self._notice_breaks()
            if self.in_flight and (room := device.room(self.now)):
                device.receive(bytes(self.in_flight[:room]), self.now)
                del self.in_flight[:room]
            if self.epos:
                self.epos.advance(self.now)
            replies = device.advance(self.now)
            self.replies += replies if self.two_way else b""
            self._notice_breaks()
            if self.now >= end:
                return
            self.now = min(end, self.now + STEP_SECONDS)

    def _notice_breaks(self) -> None:
        if not self.serial and (not self.device.reachable or self._power_cycles != self.device.power_cycles):
            self._power_cycles = self.device.power_cycles
            self.breaks += 1
            self.in_flight.clear()

    def _post(self, body: bytes, seconds: int) -> Exchange:
        """An answer is lost if the printer is silent, or its cable has been out since the request."""
        assert self.epos
        breaks, request = self.breaks, self.device.reachable and self.epos.receive(body, self.now, seconds)
        self.sent += body

        def exchange() -> bytes | None:
            self.sleep(STEP_SECONDS)
            if not request:
                raise LinkError("unplugged")
            if breaks != self.breaks or (request.response and self.device.behaviour.silent):
                raise AnswerLostError("no answer")
            return request.response.write() if request.response else None

        return exchange

    def connect(self) -> Transport:
        self._notice_breaks()
        if self.epos:
            return EposLink(
                self.device.model, self._post, self.warnings.append, clock=lambda: self.now, sleep=self.sleep
            )
        link = SimulatedLink(self)
        link.check()
        self.replies = b""
        return link

    def deliver(
        self, session: Session, tend: Callable[[], object] = lambda: None, limit_seconds: float = 3600
    ) -> Outcome:
        def watch() -> None:
            tend()
            if self.now > limit_seconds:
                session.cancel()

        outcome = Runner(session, self.connect, lambda: self.now, self.sleep).run(watch)
        self.finished_at = self.now
        return outcome

    def settle(self) -> None:
        while self.events or self.in_flight or not self.device.idle:
            self.sleep(0.2)


class SimulatedLink(Transport):
    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.flow_control = simulation.device.behaviour.flow_control
        self.bytes_per_second = simulation.device.behaviour.baud / 10 if simulation.serial else 0
        self.two_way = simulation.two_way
        self._breaks = simulation.breaks

    @property
    def _broken(self) -> bool:
        """A serial port cannot tell that its cable is out."""
        return not self.simulation.serial and (
            not self.simulation.device.reachable or self._breaks != self.simulation.breaks
        )

    def check(self) -> None:
        if self._broken:
            raise LinkError("unplugged")

    def write(self, data: bytes, timeout: float) -> int:
        self.check()
        simulation = self.simulation
        room = (
            simulation.device.room(simulation.now)
            if simulation.link == "usb"
            else KERNEL_BYTES + simulation.adapter_bytes
        )
        taken = data[: max(0, room - len(simulation.in_flight))]
        simulation.in_flight += taken
        simulation.sent += taken
        simulation.sleep(0 if taken else timeout)
        return len(taken)

    def read(self, timeout: float) -> bytes:
        self.check()
        if not self.simulation.replies and timeout:
            self.simulation.sleep(max(timeout, STEP_SECONDS))
        replies, self.simulation.replies = self.simulation.replies, b""
        return replies

    def pending(self) -> int:
        return max(0, len(self.simulation.in_flight) - self.simulation.adapter_bytes)

    def close(self) -> None:
        if self.simulation.device.behaviour.drops_on_close and not self._broken:
            self.simulation.in_flight.clear()
            self.simulation.device.host_closed()


def session_for(
    settings: Settings,
    stream: bytes,
    *,
    raw: bool = False,
    query: Mapping[str, str] | None = None,
    known: Capabilities | None = None,
    **policy: Any,
) -> Session:
    usual = policy_for(DeviceUri("tcp", "", query or {}), settings, raw=raw)
    session = Session(settings.model, usual._replace(**policy), known=known)
    session.segments.feed(stream)
    session.end_of_job()
    return session
