"""Decides when to poll, and notices a printer that has fallen silent."""

from tillroll.delivery import marks
from tillroll.delivery.pending_replies import PendingReplies

POLL_SECONDS = 0.3
FRESH_SECONDS = 0.02  # between polls that confirm a reading, lest noise set off a storm of them
# Polls may pile up in the buffer of a printer that has stopped, so a long wait sends fewer.
LONG_WAIT_SECONDS, SLOW_POLL_SECONDS = 3.0, 0.8
JOB_POLL_SECONDS = 3.0  # for the answers to a job's own polls, which ours would be confused with
SILENT_SECONDS = 2.5
FAIR_POLLS = 5  # in which a printer that answers has given two readings that agree


class Poller:
    def __init__(self, pending: PendingReplies, now: float) -> None:
        self._pending = pending
        self._polled_at = float("-inf")
        self._unanswered_since = now
        self._short_rounds = self._sent = 0
        self.preamble = b""  # for the next poll

    def is_silent(self, now: float) -> bool:
        return self._polled_at > self._pending.heard_at and now - self._unanswered_since > SILENT_SECONDS

    def has_tried_for(self, seconds: float) -> bool:
        """Time alone proves nothing: a busy machine may have spent it without polling or listening."""
        return self._sent >= min(FAIR_POLLS, seconds / POLL_SECONDS)

    def poll(self, now: float, waited_seconds: float, *, waking: bool = False) -> bytes:
        """The poll that is due, if any, when nothing has happened for `waited_seconds`."""
        pending, since = self._pending, now - self._polled_at
        fresh = pending.sensors.in_doubt and (since >= FRESH_SECONDS or not pending.noise)
        if not fresh:
            interval = POLL_SECONDS if waited_seconds < LONG_WAIT_SECONDS else SLOW_POLL_SECONDS
            if since < interval or (not waking and waited_seconds < POLL_SECONDS):
                return b""
            if waking:
                self._shorten()
            elif pending.protocol.shares_answers and pending.open_polls and since < SILENT_SECONDS:
                return b""  # each open poll takes one of a checkpoint's answers, and with it the checkpoint's evidence
        pending.poll_was_lost |= not waking and pending.lacks_an_answer
        if not pending.protocol.shares_answers:
            if pending.job_has_polled and waited_seconds < JOB_POLL_SECONDS:
                return b""
            pending.write_off_polls()
        elif waking and not fresh:  # later, a missing answer is evidence of loss
            pending.write_off_polls()
        return self._send(now)

    def _send(self, now: float) -> bytes:
        pending = self._pending
        if self._polled_at <= pending.heard_at:
            self._unanswered_since = now
        self._polled_at = now + 1e-9 * (pending.heard_at == now)
        preamble, self.preamble = self.preamble, b""
        self._sent += 1
        return preamble + pending.poll()

    def poll_for_mark(self, now: float) -> bytes:
        """Several may be under way at once, so these end as soon as a checkpoint's answers begin to come."""
        pending = self._pending
        is_ending = any(request.heard for request in pending.checkpoints)
        if is_ending or now - self._polled_at < marks.POLL_SECONDS or pending.open_polls >= marks.MOST_OPEN_POLLS:
            return b""
        return self._send(now)

    def _shorten(self) -> None:
        """Some ESC/POS clones skip requests of the round. All know the paper sensor's, which is the last."""
        pending = self._pending
        is_short = 0 < pending.open_polls < len(pending.polls) and not pending.noise
        self._short_rounds = self._short_rounds + 1 if is_short else 0
        if self._short_rounds == 2:
            pending.polls = pending.polls[-1:]
