"""Puts marks into a part, keeps what is unanswered within the printer's buffer, and finds out why an answer is late."""

from tillroll.link.ledger import BURST, MARK, NUDGE, NUMBER, Entry, Ledger
from tillroll.link.terms import Line

RESERVE_BYTES = 256  # of the printer's buffer, for requests and for ending a cancelled job
MOST_MARKS = 4  # unanswered at one time
LONG_BURST = BURST * (MOST_MARKS + 1)  # more than the answers that a job can leave between its data
MOST_DOUBT = 3 * LONG_BURST
# A serial line loses bytes unseen. With marks this close, an outage of 0.2 s takes one with it.
MARK_SECONDS = 0.18
SETTLE_SECONDS = 0.03  # between answers to requests that were sent together
SLOWEST_BYTES_PER_SECOND = 960  # a network or USB adapter may hide a 9600-baud line
LONGEST_ALLOWANCE_SECONDS = 30.0
PATIENCE_SECONDS = 3.0
MOST_NUDGES = 5  # in a row, each after twice the wait
NUDGE_FILLER_BYTES = 2600
NUDGE_ANSWER_SECONDS = 0.8


class Window:
    def __init__(
        self, ledger: Ledger, buffer_bytes: int, line: Line, dots_per_second: float, *, numbered: bool
    ) -> None:
        self._ledger, self._line, self._numbered = ledger, line, numbered
        self._room_bytes = buffer_bytes - RESERVE_BYTES
        self._spacing_bytes = min(buffer_bytes // MOST_MARKS, line.bytes_per_second * MARK_SECONDS or buffer_bytes)
        self._dots_per_second = dots_per_second
        self._settled_after = ledger.marked_at if not numbered else None
        self.clear()

    def clear(self) -> None:
        """Begin the next part."""
        self._loose = Entry(MARK, BURST)  # what has been sent since the last mark
        self.closed = False
        self._closing_left = 0  # requests that the bursts so far had no room for
        self._nudges = self._nudges_in_a_row = 0
        self._nudge: Entry | None = None
        self._nudged_at = 0.0
        self._stray: tuple[int, float] = (0, 0.0)

    def add(self, size: int, dots: int = 0, *, is_job: bool = True) -> None:
        self._loose.size += size
        self._loose.dots += dots
        self._loose.covers_job |= is_job

    @property
    def is_empty(self) -> bool:
        return not self._ledger.marks and not self._loose.covers_job

    @property
    def _unanswered_bytes(self) -> int:
        return self._loose.size + sum(entry.size for entry in self._ledger.ordered)

    @property
    def is_full(self) -> bool:
        return self._loose.size > self._room_bytes

    def _may_mark(self, now: float) -> bool:
        """After a long burst that may have been answered early, the rest of its answers must pass first."""
        if self._settled_after is not None:
            byte_seconds = 1 / (self._line.bytes_per_second or float("inf"))
            if now - self._ledger.marked_at < SETTLE_SECONDS + 4 * byte_seconds:
                return False
            self._settled_after = None
        return len(self._ledger.marks) < MOST_MARKS

    def _mark(self, wanted: int = BURST) -> bytes:
        entry, self._loose = self._loose, Entry(MARK, BURST)
        entry.wanted = wanted
        if self._numbered and self._ledger.asking.counts_marks:  # a counter starts afresh after a power cut, unseen
            entry.kind = NUMBER
        return self._ledger.enter(entry)

    def admit(self, size: int, now: float) -> tuple[bytes, bool]:
        """The mark to send now, if any, and whether a command of this size may follow.

        A command of any size fits an empty window, because the printer uses it up as it arrives. A mark waits for
        the data that follows it where it can, so that on a serial line every burst of data begins with one.
        """
        if not self.is_empty and self._unanswered_bytes + size > self._room_bytes:
            return self.flush(now), False
        leads = self.is_empty and self._line.bytes_per_second > 0
        if not leads and not (self._loose.covers_job and self._loose.size + size > self._spacing_bytes):
            return b"", True
        return (self._mark(), True) if self._may_mark(now) else (b"", False)

    def flush(self, now: float) -> bytes:
        """A mark after what has been sent, if no other is awaited."""
        return self._mark() if self._loose.covers_job and not self._ledger.marks and self._may_mark(now) else b""

    def close(self, now: float) -> bytes:
        """What ends a part: more requests than stale answers and noise could answer, or else a number.

        Where one burst cannot hold so many, the next goes when that has been answered.
        """
        ledger = self._ledger
        is_due = not self.closed or (self._closing_left and all(entry.kind != MARK for entry in ledger.marks))
        if not is_due or not self._may_mark(now):
            return b""
        if self._numbered:
            self.closed = True
            return self._mark() + ledger.enter(Entry(NUMBER))
        if not self.closed:
            self.closed, self._closing_left = True, LONG_BURST + BURST * -(-ledger.doubt // BURST)
        wanted = min(ledger.asking.most_marks, self._closing_left)
        self._closing_left -= wanted
        return self._mark(wanted)

    def confirms(self) -> bool:
        """Whether the part has been printed. Nudges that a full buffer dropped cannot stand in for a lost mark."""
        marks = self._ledger.marks
        if not self.closed or self._closing_left or len(marks) >= BURST or any(entry.kind != NUDGE for entry in marks):
            return False
        self._settled_after = self._ledger.marked_at if (self._ledger.doubt or marks) and not self._numbered else None
        return True

    @property
    def allowance_seconds(self) -> float:
        """How long a slow printer may need to reach the next mark."""
        entry = next(iter(self._ledger.marks), self._loose)
        line_seconds = entry.size / (self._line.bytes_per_second or SLOWEST_BYTES_PER_SECOND)
        return min(LONGEST_ALLOWANCE_SECONDS, line_seconds + 2 * entry.dots / self._dots_per_second)

    def nudge(self, now: float, waited_seconds: float) -> bytes:
        """One more request, for a healthy printer that is late. If that is answered first, marks were lost.

        A printer that has only paused answers everything in turn, so no time-out alone makes a page print again.
        """
        ledger = self._ledger
        if waited_seconds < now - self._nudged_at:
            self._nudges_in_a_row = 0
        due = self.allowance_seconds + PATIENCE_SECONDS * (2 ** (self._nudges_in_a_row + 1) - 1)
        if not ledger.marks or waited_seconds < due:
            return b""
        if self._nudges_in_a_row == MOST_NUDGES:
            ledger.lost = True
            return b""
        # If bytes went missing, a command has swallowed the marks and waits for more.
        # More than the buffer has room for would overflow it, or block the line to our polls.
        room = self._room_bytes - self._unanswered_bytes
        self._nudge = Entry(NUMBER if self._numbered else NUDGE)
        self._nudge.size = max(0, min(NUDGE_FILLER_BYTES, room))
        self._nudges, self._nudges_in_a_row, self._nudged_at = self._nudges + 1, self._nudges_in_a_row + 1, now
        ledger.since_nudge = 0
        return bytes(self._nudge.size) + ledger.enter(self._nudge)

    def is_lost(self, now: float) -> bool:
        ledger = self._ledger
        if self._nudge and self._nudge.kind == NUDGE and not self._nudge.heard:
            # While a poll is under way, the count is one short.
            count = ledger.since_nudge
            if count > self._stray[0] or self._stray[1] <= self._nudged_at:
                self._stray = (max(0, count), now)
            odd = count == self._stray[0] and count % BURST
            ledger.lost |= bool(odd) and now - self._stray[1] > NUDGE_ANSWER_SECONDS
        return ledger.lost
