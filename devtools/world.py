"""A printer and its cable on simulated time, for the real session and courier to deliver to."""

from collections.abc import Callable, Mapping
from typing import Any

from tillroll.cups.devices import policy_for
from tillroll.emulator.controls import control
from tillroll.emulator.device import Behaviour, Device
from tillroll.errors import LinkError
from tillroll.job.settings import Settings
from tillroll.link.courier import Courier
from tillroll.link.session import Outcome, Session
from tillroll.link.transport import Transport
from tillroll.link.uri import DeviceUri
from tillroll.models import Model

STEP_SECONDS = 0.02
KERNEL_BYTES = 4096


class World:
    """A printer, the cable to it, a clock, and a person who does things at set times."""

    def __init__(self, model: Model, behaviour: Behaviour | None, *, serial: bool = False, seed: int = 0) -> None:
        self.device = Device(model, behaviour, seed)
        self.serial = serial
        self.now = 0.0
        self.events: list[tuple[float, tuple[str, ...]]] = []
        self.mend_seconds = 5
        self.in_flight = bytearray()
        self.replies = b""
        self.sent = bytearray()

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
            if not device.behaviour.connected and not self.serial:
                self.in_flight.clear()
            room = device.room(self.now)
            device.receive(bytes(self.in_flight[:room]), self.now)
            del self.in_flight[:room]
            self.replies += device.advance(self.now)
            if self.now >= end:
                return
            self.now = min(end, self.now + STEP_SECONDS)

    def connect(self) -> "SimulatedLink":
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

        outcome = Courier(session, self.connect, lambda: self.now, self.sleep).run(watch)
        self.finished_at = self.now
        return outcome

    def settle(self) -> None:
        while self.events or self.in_flight or not self.device.idle:
            self.sleep(0.2)


class SimulatedLink(Transport):
    def __init__(self, world: World) -> None:
        self.world = world
        self.flow_control = world.device.behaviour.flow_control
        self.bytes_per_second = world.device.behaviour.baud / 10 if world.serial else 0

    def check(self) -> None:
        """A serial port cannot tell that its cable is out."""
        if not self.world.serial and not self.world.device.behaviour.connected:
            raise LinkError("unplugged")

    def write(self, data: bytes, timeout: float) -> int:
        self.check()
        taken = data[: KERNEL_BYTES - len(self.world.in_flight)]
        self.world.in_flight += taken
        self.world.sent += taken
        self.world.sleep(0 if taken else timeout)
        return len(taken)

    def read(self, timeout: float) -> bytes:
        self.check()
        if not self.world.replies and timeout:
            self.world.sleep(max(timeout, STEP_SECONDS))
        replies, self.world.replies = self.world.replies, b""
        return replies

    def pending(self) -> int:
        return len(self.world.in_flight)

    def close(self) -> None:
        pass


def session_for(
    settings: Settings, stream: bytes, *, raw: bool = False, query: Mapping[str, str] | None = None, **policy: Any
) -> Session:
    session = Session(
        settings.model, policy_for(DeviceUri("tcp", "", query or {}), settings, raw=raw)._replace(**policy)
    )
    session.script.feed(stream)
    session.end_of_job()
    return session
