"""Runs a session over a real link and a real clock."""

import time
from collections.abc import Callable

from tillroll.delivery.link import Backlog, LinkTraits
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.session import Session
from tillroll.delivery.states import State
from tillroll.errors import LinkError
from tillroll.models.status import MESSAGES
from tillroll.transport.base import Transport

RETRY_SECONDS = 1.0
TICK_SECONDS = 0.005
# How much may wait in the kernel; more would delay a cancel.
QUEUED_SECONDS, QUEUED_BYTES = 0.1, 1 << 14
# With no progress, after which a stopping job gives up on its last bytes. CUPS kills a backend after 30 s.
STALLED_SECONDS, STALLED_IN_A_PART_SECONDS = 1.0, 20.0
CLOSE_SECONDS = 10.0  # for a network printer to close its side


class Runner:
    def __init__(
        self,
        session: Session,
        connect: Callable[[], Transport | None],
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        """`connect` returns None while the connection is still being made."""
        self.session = session
        self.link: Transport | None = None
        self.trouble: LinkError | None = None  # why there is no link
        self.connecting = False
        self.input_fd: int | None = None  # from which `tend` wants more of the job, so that no wait outlasts its coming
        self._connect, self._clock, self._sleep = connect, clock, sleep
        self._unsent = b""
        self._retry_at = self._moved_at = float("-inf")
        self._left_bytes = 0
        self._two_way = True

    def run(self, tend: Callable[[], None]) -> Outcome:
        """Deliver the job. `tend` is called often, to feed the session, report on it or cancel it."""
        try:
            while True:
                tend()
                try:
                    if self.step():
                        break
                except LinkError as error:
                    self._drop(error)
            if self.link and self.session.outcome is Outcome.UNCONFIRMED:
                self.link.hang_up(CLOSE_SECONDS)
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
        return not self._unsent and not self.session.segments.waiting

    def step(self) -> bool:
        """Do a little, and return whether the job is over."""
        session, link, now = self.session, self.link, self._clock()
        if link is None:
            session.next_bytes(now)
            if not session.outcome and (now < self._retry_at or not self._open()):
                self._sleep(0 if self.connecting else 10 * TICK_SECONDS)
            return session.outcome is not None
        if self._two_way and not link.two_way:
            self._two_way = False
            session.link_is_one_way()
        backlog, state = self._backlog(link, now), session.state
        self._unsent += session.next_bytes(now, backlog)
        if session.state in (State.STOPPING, State.DONE) and self._may_leave(backlog):
            return True
        wrote = link.write(self._unsent, 10 * TICK_SECONDS) if self._unsent else 0
        self._unsent, self._left_bytes = self._unsent[wrote:], -1 if wrote else self._left_bytes
        wait_seconds = 0 if wrote or state is not session.state else TICK_SECONDS * (10 if session.faults else 1)
        if not (session.listens and self._two_way):
            self._sleep(wait_seconds)
        elif data := link.read(link.wait(wait_seconds, self.input_fd) if self.input_fd is not None else wait_seconds):
            session.received(data, self._clock())
        return False

    def _backlog(self, link: Transport, now: float) -> Backlog:
        pending = link.pending()
        size = len(self._unsent) + pending
        if size < self._left_bytes or self._left_bytes <= 0:
            self._moved_at = now
        self._left_bytes = size
        most_pending = link.bytes_per_second * QUEUED_SECONDS or QUEUED_BYTES
        return Backlog(size, not self._unsent and pending <= most_pending, now - self._moved_at if size else 0)

    def _may_leave(self, backlog: Backlog) -> bool:
        session = self.session
        if session.outcome is Outcome.CONFIRMED or (session.outcome and not backlog.size and not self._unsent):
            return True
        # A printer that is left inside a command would take the next job for its data.
        patient = session.is_in_a_part and session.cancelling
        if backlog.still_seconds <= (STALLED_IN_A_PART_SECONDS if patient else STALLED_SECONDS):
            return False
        session.abandon()
        return True

    def _open(self) -> bool:
        self.connecting = True
        self.link = link = self._connect()
        if link is None:
            return False
        self.connecting, self.trouble, self._two_way, self._left_bytes = False, None, link.two_way, 0
        self.session.link_up(
            self._clock(),
            LinkTraits(
                link.flow_control, link.bytes_per_second, link.two_way, link.prints_at_once, link.takes_whole_pages
            ),
        )
        return True

    def _drop(self, error: LinkError) -> None:
        if self.link:
            self.link.close()
            self.session.link_down(self._clock())
        self.link, self.trouble, self._unsent, self.connecting = None, error, b"", False
        self._retry_at = self._clock() + RETRY_SECONDS
