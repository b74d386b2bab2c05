"""Runs a session over a real link and a real clock."""

import time
from collections.abc import Callable

from tillroll.errors import LinkError
from tillroll.link.session import Line, Outcome, Session
from tillroll.link.transport import Transport
from tillroll.models.status import MESSAGES

RETRY_SECONDS = 1.0
TICK_SECONDS = 0.005
QUEUED_SECONDS = 0.1  # of data in the kernel; more would delay a cancel
STALLED_SECONDS = 1.0  # with no progress, after which a stopping job gives up on its last bytes


class Courier:
    def __init__(
        self,
        session: Session,
        connect: Callable[[], Transport],
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.session = session
        self.link: Transport | None = None
        self.trouble: LinkError | None = None  # why there is no link
        self.connecting = False
        self._connect, self._clock, self._sleep = connect, clock, sleep
        self._unsent = b""
        self._retry_at = self._moved_at = float("-inf")
        self._left_bytes = 0

    def run(self, tend: Callable[[], None]) -> Outcome:
        """Deliver the job. `tend` is called often, to feed the session, report on it or cancel it."""
        try:
            while True:
                tend()
                try:
                    if self._step():
                        break
                except LinkError as error:
                    self._drop(error)
            tend()
        finally:
            if self.link:
                self.link.close()
        assert self.session.outcome
        return self.session.outcome

    @property
    def obstacle(self) -> str:
        """What keeps the job from going on, if anything does."""
        return str(self.trouble or " and ".join(text for name, text in MESSAGES.items() if name in self.session.faults))

    @property
    def idle(self) -> bool:
        """Whether everything that the session was given has been written."""
        return not self._unsent and not self.session.script.steps

    def _step(self) -> bool:
        session, link, now = self.session, self.link, self._clock()
        if link is None:
            if now >= self._retry_at and not session.outcome:
                self._open()
                return False
            session.next_bytes(now)
            self._sleep(0 if session.outcome else 0.05)
            return session.outcome is not None
        pending = link.pending()
        if len(self._unsent) + pending != self._left_bytes or not self._left_bytes:
            self._left_bytes, self._moved_at = len(self._unsent) + pending, now
        if (session.outcome or session.cancelling) and now - self._moved_at > STALLED_SECONDS:
            session.outcome = session.outcome or Outcome.CANCELLED
            return True
        if not self._unsent and (not link.bytes_per_second or pending <= link.bytes_per_second * QUEUED_SECONDS):
            was = (session.sending, session.progress)
            self._unsent = session.next_bytes(now, flushed=not pending)
            if not self._unsent and was != (session.sending, session.progress):
                return False  # it has moved on, and may have more at once
        if session.outcome and not self._unsent and (not pending or session.outcome is Outcome.CONFIRMED):
            self._sleep(link.linger_seconds if session.outcome is Outcome.UNCONFIRMED else 0)
            return True
        wrote = link.write(self._unsent, 10 * TICK_SECONDS) if self._unsent else 0
        self._unsent = self._unsent[wrote:]
        if data := link.read(0 if wrote else TICK_SECONDS * (10 if session.faults else 1)):
            session.received(data, self._clock())
        return False

    def _open(self) -> None:
        self.connecting = True
        try:
            self.link = self._connect()
        finally:
            self.connecting = False
        self.trouble = None
        self.session.link_up(self._clock(), Line(self.link.flow_control, self.link.bytes_per_second))

    def _drop(self, error: LinkError) -> None:
        if self.link:
            self.link.close()
            self.session.link_down(self._clock())
        self.link, self.trouble, self._unsent = None, error, b""
        self._retry_at = self._clock() + RETRY_SECONDS
