"""Counts what the printer has been sent and has not yet acknowledged."""

from collections import deque

RESERVE_BYTES = 256  # of the printer's buffer, for status requests and for ending a cancelled job
MOST_REQUESTS = 4  # unanswered at one time
PATIENCE_SECONDS = 10.0
# With no real-time request, a long pause is the only sign that someone has changed the roll.
BLIND_PATIENCE_SECONDS = 1.0
SLOWEST_DOTS_PER_SECOND = 120
SLOWEST_BYTES_PER_SECOND = 960  # a network or USB adapter may hide a 9600-baud line


class Window:
    def __init__(self, buffer_bytes: int, *, can_poll: bool) -> None:
        self._buffer_bytes = buffer_bytes
        self._patience_seconds = PATIENCE_SECONDS if can_poll else BLIND_PATIENCE_SECONDS
        self._requests: deque[tuple[int, int]] = deque()  # the bytes and dots that each unanswered one covers
        self._loose_bytes = self._loose_dots = 0  # sent since the last request
        self._due_since = 0.0
        self._timeouts = 0

    @property
    def awaited(self) -> int:
        return len(self._requests)

    @property
    def is_empty(self) -> bool:
        return not self._requests and not self._loose_bytes

    def clear(self) -> None:
        self._requests.clear()
        self._loose_bytes = self._loose_dots = 0

    def add(self, size: int, dots: int = 0) -> None:
        self._loose_bytes += size
        self._loose_dots += dots

    def has_room(self, size: int) -> bool:
        """A command of any size fits an empty window, because the printer uses it up as it arrives."""
        unanswered = self._loose_bytes + sum(covered for covered, _ in self._requests)
        return self.awaited < MOST_REQUESTS and (
            not unanswered or unanswered + size <= self._buffer_bytes - RESERVE_BYTES
        )

    def wants_request(self, next_size: int) -> bool:
        return self._loose_bytes >= self._buffer_bytes // MOST_REQUESTS or not self.has_room(next_size)

    def request(self, now: float) -> bool:
        """Put what is loose under a new request. False if there is nothing to ask about."""
        if not self._loose_bytes:
            return False
        self._due_since = self._due_since if self._requests else now
        self._requests.append((self._loose_bytes, self._loose_dots))
        self._loose_bytes = self._loose_dots = 0
        return True

    def acknowledge(self, now: float) -> None:
        self._requests.popleft()
        self._due_since = now

    def times_out(self, now: float, bytes_per_second: float) -> bool:
        """Each time-out doubles the next wait, or a very slow printer would reprint for ever."""
        size, dots = self._requests[0]
        seconds = (
            self._patience_seconds
            + size / (bytes_per_second or SLOWEST_BYTES_PER_SECOND)
            + dots / SLOWEST_DOTS_PER_SECOND
        )
        overdue: bool = now - self._due_since > seconds * 2**self._timeouts
        self._timeouts += overdue
        return overdue
