"""Puts checkpoints into a part, keeps what is unanswered within the printer's buffer, and finds out why one is late."""

from tillroll.delivery.link import LinkTraits
from tillroll.delivery.pending_replies import BURST, CHECKPOINT, NUMBER, RESYNC, PendingReplies, Request

RESERVE_BYTES = 256  # of the printer's buffer, for requests and for ending a cancelled job
MOST_CHECKPOINTS = 4  # unanswered at one time
MOST_UNPRINTED_DOTS = 800  # in the printer at one time: 100 mm, which a cancel can no longer stop
LONG_BURST = BURST * (MOST_CHECKPOINTS + 1)  # more than the answers that a job can leave between its data
SPACING_DOTS = MOST_UNPRINTED_DOTS // MOST_CHECKPOINTS
MOST_DOUBT = 3 * LONG_BURST
# A serial line loses bytes unseen. With checkpoints this close, an outage of 0.2 s takes one with it.
CHECKPOINT_SECONDS = 0.18
SLOW_LINE_SECONDS = 1.0  # that a slow line needs to fill the printer's buffer
SETTLE_SECONDS = 0.03  # between answers to requests that were sent together
SLOWEST_BYTES_PER_SECOND = 960  # a network or USB adapter may hide a 9600-baud line
LONGEST_ALLOWANCE_SECONDS = 30.0
PATIENCE_SECONDS = 3.0
MOST_RESYNCS = 5  # in a row, each after twice the wait
RESYNC_FILLER_BYTES = 2600
RESYNC_ANSWER_SECONDS = 0.8


class Window:
    def __init__(
        self, pending: PendingReplies, buffer_bytes: int, link: LinkTraits, dots_per_second: float, *, numbered: bool
    ) -> None:
        self._pending, self._link, self._numbered = pending, link, numbered
        self._room_bytes = buffer_bytes - RESERVE_BYTES
        self._spacing_bytes = min(
            buffer_bytes // MOST_CHECKPOINTS, link.bytes_per_second * CHECKPOINT_SECONDS or buffer_bytes
        )
        self._dots_per_second = dots_per_second
        self._settled_after = pending.checkpoint_heard_at if not numbered else None
        self._earliest_at = float("-inf")  # at which the fastest motor would have printed all that was sent
        self.clear()

    def clear(self) -> None:
        """Begin the next part."""
        self._loose = Request(CHECKPOINT, BURST)  # what has been sent since the last checkpoint
        self.closed = self.is_reopened = False
        self._closing_left = 0  # requests that the bursts so far had no room for
        self._resyncs = self._resyncs_in_a_row = 0
        self._resync: Request | None = None
        self._resynced_at = 0.0
        self._stray: tuple[int, float] = (0, 0.0)

    def add(self, size: int, dots: int = 0, *, is_job: bool = True) -> None:
        self._loose.size += size
        self._loose.dots += dots
        self._loose.covers_job |= is_job

    def paper_takes(self, least_seconds: float, now: float) -> None:
        """What has just been added cannot be printed any faster."""
        self._earliest_at = max(self._earliest_at, now) + least_seconds

    def reopen(self) -> None:
        """The part's end has been answered too early, and must be asked for again."""
        self.closed, self.is_reopened = False, True

    @property
    def is_empty(self) -> bool:
        return not self._pending.checkpoints and not self._loose.covers_job

    @property
    def _unanswered_bytes(self) -> int:
        return self._loose.size + sum(request.size for request in self._pending.ordered)

    @property
    def _unanswered_dots(self) -> int:
        return self._loose.dots + sum(request.dots for request in self._pending.ordered)

    @property
    def has_spare_room(self) -> bool:
        return self._unanswered_bytes < self._room_bytes

    @property
    def is_full(self) -> bool:
        return self._loose.size > self._room_bytes

    def _may_checkpoint(self, now: float) -> bool:
        """After a long burst that may have been answered early, the rest of its answers must pass first."""
        if self._settled_after is not None:
            byte_seconds = 1 / (self._link.bytes_per_second or float("inf"))
            if now - self._pending.checkpoint_heard_at < SETTLE_SECONDS + 4 * byte_seconds:
                return False
            self._settled_after = None
        return len(self._pending.checkpoints) < MOST_CHECKPOINTS

    def _checkpoint(self, wanted: int = BURST) -> bytes:
        request, self._loose = self._loose, Request(CHECKPOINT, BURST)
        request.wanted, request.earliest_at = wanted, self._earliest_at
        if (
            self._numbered and self._pending.protocol.counts_checkpoints
        ):  # a counter starts afresh after a power cut, unseen
            request.kind = NUMBER
        return self._pending.enter(request)

    def poll_after(self, command_bytes: int) -> bytes:
        """A slow line is seldom idle, so without this no poll would show an outage inside a long command."""
        is_slow = 0 < self._link.bytes_per_second * SLOW_LINE_SECONDS < self._room_bytes
        if not is_slow or command_bytes <= RESERVE_BYTES or self._pending.protocol.cannot_poll:
            return b""
        poll = self._pending.poll()
        self.add(len(poll), is_job=False)
        return poll

    def admit(self, size: int, dots: int, now: float) -> tuple[bytes, bool]:
        """The checkpoint to send now, if any, and whether a command of this size may follow.

        A command of any size fits an empty window, because the printer uses it up as it arrives. A checkpoint waits for
        the data that follows it where it can, so that on a serial line every burst of data begins with one.
        """
        is_too_long = dots > 0 and self._unanswered_dots > 0 and self._unanswered_dots + dots > MOST_UNPRINTED_DOTS
        if not self.is_empty and (self._unanswered_bytes + size > self._room_bytes or is_too_long):
            return self.flush(now), False
        leads = self.is_empty and self._link.bytes_per_second > 0
        is_due = self._loose.size + size > self._spacing_bytes or self._loose.dots >= SPACING_DOTS
        is_due &= bool(self._link.bytes_per_second or self._loose.dots or self._loose.size > RESERVE_BYTES)
        if not leads and not (self._loose.covers_job and is_due):
            return b"", True
        return (self._checkpoint(), True) if self._may_checkpoint(now) else (b"", False)

    def flush(self, now: float) -> bytes:
        """A checkpoint after what has been sent, if no other is awaited."""
        return (
            self._checkpoint()
            if self._loose.covers_job and not self._pending.checkpoints and self._may_checkpoint(now)
            else b""
        )

    def close(self, now: float) -> bytes:
        """What ends a part: more requests than stale answers and noise could answer, or else a number.

        Where one burst cannot hold so many, the next goes when that has been answered.
        """
        pending = self._pending
        is_due = not self.closed or (
            self._closing_left and all(request.kind != CHECKPOINT for request in pending.checkpoints)
        )
        if not is_due or not self._may_checkpoint(now):
            return b""
        if self._numbered:
            self.closed = True
            return self._checkpoint() + pending.enter(Request(NUMBER))
        if not self.closed:
            self.closed, self._closing_left = True, LONG_BURST + BURST * -(-pending.doubt // BURST)
        wanted = min(pending.protocol.most_checkpoints, self._closing_left)
        self._closing_left -= wanted
        return self._checkpoint(wanted)

    def confirms(self) -> bool:
        """Whether the part has been printed. Resyncs that a full buffer dropped make up for no lost checkpoint."""
        checkpoints = self._pending.checkpoints
        if (
            not self.closed
            or self._closing_left
            or len(checkpoints) >= BURST
            or any(request.kind != RESYNC for request in checkpoints)
        ):
            return False
        self._settled_after = (
            self._pending.checkpoint_heard_at if (self._pending.doubt or checkpoints) and not self._numbered else None
        )
        return True

    @property
    def allowance_seconds(self) -> float:
        """How long a slow printer may need to reach the next checkpoint."""
        request = next(iter(self._pending.checkpoints), self._loose)
        line_seconds = request.size / (self._link.bytes_per_second or SLOWEST_BYTES_PER_SECOND)
        return min(LONGEST_ALLOWANCE_SECONDS, line_seconds + 2 * request.dots / self._dots_per_second)

    def resync(self, now: float, waited_seconds: float) -> bytes:
        """One more request, for a healthy printer that is late. If that is answered first, checkpoints were lost.

        A printer that has only paused answers everything in turn, so no time-out alone makes a page print again.
        """
        pending = self._pending
        if waited_seconds < now - self._resynced_at:
            self._resyncs_in_a_row = 0
        due = self.allowance_seconds + PATIENCE_SECONDS * (2 ** (self._resyncs_in_a_row + 1) - 1)
        if not pending.checkpoints or waited_seconds < due:
            return b""
        # A serial line that lost a poll was out, and took the data with it. No filler that fits may end that command.
        was_out = pending.poll_was_lost and self._link.bytes_per_second > 0
        if self._resyncs_in_a_row >= (1 if was_out else MOST_RESYNCS):
            pending.lost = True
            return b""
        # If bytes went missing, a command has swallowed the checkpoints and waits for more.
        # More than the buffer has room for would overflow it, or block the line to our polls.
        room = self._room_bytes - self._unanswered_bytes
        self._resync = Request(NUMBER if self._numbered else RESYNC)
        self._resync.size = max(0, min(RESYNC_FILLER_BYTES, room))
        self._resyncs, self._resyncs_in_a_row, self._resynced_at = self._resyncs + 1, self._resyncs_in_a_row + 1, now
        pending.since_resync = 0
        return bytes(self._resync.size) + pending.enter(self._resync)

    def is_lost(self, now: float) -> bool:
        pending = self._pending
        if self._resync and self._resync.kind == RESYNC and not self._resync.heard:
            # While a poll is under way, the count is one short.
            count = pending.since_resync
            if count > self._stray[0] or self._stray[1] <= self._resynced_at:
                self._stray = (max(0, count), now)
            odd = count == self._stray[0] and count % BURST
            pending.lost |= bool(odd) and now - self._stray[1] > RESYNC_ANSWER_SECONDS
        return pending.lost
