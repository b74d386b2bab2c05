"""Decides when to poll, and notices a printer that has fallen silent."""

from tillroll.link.ledger import Ledger

POLL_SECONDS = 0.3
FRESH_SECONDS = 0.02  # between polls that confirm a reading, lest noise set off a storm of them
# Polls may pile up in the buffer of a printer that has stopped, so a long wait sends fewer.
LONG_WAIT_SECONDS, SLOW_POLL_SECONDS = 3.0, 0.8
JOB_POLL_SECONDS = 3.0  # for the answers to a job's own polls, which ours would be confused with
SILENT_SECONDS = 2.5


class Poller:
    def __init__(self, ledger: Ledger, now: float) -> None:
        self._ledger = ledger
        self._polled_at = float("-inf")
        self._unanswered_since = now
        self._short_rounds = 0
        self.preamble = b""  # for the next poll

    def is_silent(self, now: float) -> bool:
        return self._polled_at > self._ledger.heard_at and now - self._unanswered_since > SILENT_SECONDS

    def poll(self, now: float, waited_seconds: float, *, waking: bool = False) -> bytes:
        """The poll that is due, if any, when nothing has happened for `waited_seconds`."""
        ledger, since = self._ledger, now - self._polled_at
        fresh = ledger.sensors.in_doubt and (since >= FRESH_SECONDS or not ledger.noise)
        if not fresh:
            interval = POLL_SECONDS if waited_seconds < LONG_WAIT_SECONDS else SLOW_POLL_SECONDS
            if since < interval or (not waking and waited_seconds < POLL_SECONDS):
                return b""
            if waking:
                self._shorten()
            elif ledger.asking.shares_answers and ledger.open_polls and since < SILENT_SECONDS:
                return b""  # each open poll takes one of a mark's answers, and with it the mark's evidence
        if not ledger.asking.shares_answers:
            if ledger.job_has_polled and waited_seconds < JOB_POLL_SECONDS:
                return b""
            ledger.write_off_polls()
        elif waking and not fresh:  # later, a missing answer is evidence of loss
            ledger.write_off_polls()
        if self._polled_at <= ledger.heard_at:
            self._unanswered_since = now
        self._polled_at = now + 1e-9 * (ledger.heard_at == now)
        preamble, self.preamble = self.preamble, b""
        return preamble + ledger.poll()

    def _shorten(self) -> None:
        """Some ESC/POS clones skip requests of the round. All know the paper sensor's, which is the last."""
        ledger = self._ledger
        is_short = 0 < ledger.open_polls < len(ledger.polls) and not ledger.noise
        self._short_rounds = self._short_rounds + 1 if is_short else 0
        if self._short_rounds == 2:
            ledger.polls = ledger.polls[-1:]
