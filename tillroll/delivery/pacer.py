"""Reckons how far a printer has got from the paper that it was sent, where no answer tells."""

from collections import deque

from tillroll.delivery.window import MOST_UNPRINTED_DOTS, RESERVE_BYTES

MARGIN = 1.1  # for the motor's starts and stops
LARGEST_BUFFER_BYTES = 1 << 16  # what a link with flow control has taken before this much more has been printed


class Pacer:
    def __init__(self, buffer_bytes: int, dots_per_second: float) -> None:
        self._room_bytes, self._dots_per_second = buffer_bytes - RESERVE_BYTES, dots_per_second
        self._segments: deque[tuple[int, float]] = deque()  # the size of each unprinted one, and the seconds it takes
        self._size, self._seconds = 0, 0.0  # of them all
        self._spent_seconds = 0.0  # on the first
        self.sent_segments = 0

    @property
    def printed_segments(self) -> int:
        return self.sent_segments - len(self._segments)

    @property
    def left_seconds(self) -> float:
        return self._seconds - self._spent_seconds if self._segments else 0.0

    def add(self, size: int, dots: int) -> None:
        self._segments.append((size, MARGIN * dots / self._dots_per_second))
        self._size += size
        self._seconds += self._segments[-1][1]
        self.sent_segments += 1
        while self._size > LARGEST_BUFFER_BYTES + size:
            self._pop()

    def _pop(self) -> float:
        size, seconds = self._segments.popleft()
        self._size -= size
        self._seconds -= seconds
        return seconds

    def run(self, seconds: float, unsent_bytes: int) -> None:
        """The motor has had this long. It cannot begin a segment that has not arrived."""
        self._spent_seconds += seconds
        while self._segments and self._size - self._segments[0][0] >= unsent_bytes:
            if self._spent_seconds < self._segments[0][1]:
                return
            self._spent_seconds -= self._pop()
        self._spent_seconds = 0.0

    def has_room(self, size: int) -> bool:
        is_far_ahead = self.left_seconds * self._dots_per_second > MOST_UNPRINTED_DOTS
        return not self._segments or (self._size + size <= self._room_bytes and not is_far_ahead)

    def clear(self) -> None:
        self._segments.clear()
        self._size, self._seconds, self._spent_seconds = 0, 0.0, 0.0
