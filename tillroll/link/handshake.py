"""Gets a printer ready for data: awake, free of faults, between commands, and with an empty buffer."""

from tillroll.link.listener import BURST, Listener
from tillroll.models import Model
from tillroll.models.status import BATTERY, FAULTS

POLL_SECONDS = 0.25
SILENT_AFTER_SECONDS = 1.7  # a sleeping printer needs about one
# More than the answers to every request that an earlier job can have left in the buffer.
SYNC_BURST = 15
SYNC_SECONDS = 1.0
SYNC_TRIES = 2
SETTLE_SECONDS = 0.02
QUERY_SECONDS = 0.3
PAD_BYTES = 2600  # NULs, to finish the longest command that we send

WAKING, PADDING, SYNCING, SETTLING, ASKING, READY, DEAF = (
    "waking",
    "padding",
    "syncing",
    "settling",
    "asking",
    "ready",
    "deaf",
)


class Handshake:
    """Ends READY, or DEAF if the printer is allowed never to confirm anything and does not."""

    def __init__(
        self,
        model: Model,
        listener: Listener,
        now: float,
        *,
        pad: bool,
        must_answer: bool,
        must_confirm: bool,
        bytes_per_second: float,
    ) -> None:
        self.state = WAKING
        self.battery: tuple[float, int] | None = None  # volts and percent
        self._model, self._listener = model, listener
        self._pad, self._must_answer, self._must_confirm = pad, must_answer, must_confirm
        self._byte_seconds = 1 / bytes_per_second if bytes_per_second else 0.0
        self._began_at = self._since = now
        self._polled_at = float("-inf")
        self._tries = 0
        listener.forget()
        self._answers = listener.answers

    def is_silent(self, now: float) -> bool:
        return self.state == WAKING and now - max(self._since, self._listener.heard_at) > SILENT_AFTER_SECONDS + 1

    def hear(self, data: bytes, now: float) -> None:
        if self.state == ASKING:
            self.battery = BATTERY.get(data[-1] >> 4)
            self._enter(READY if self.battery else ASKING, self._since)
        elif self._listener.hear(data, now, len(data) if self.state in (SYNCING, SETTLING) else 0)[0]:
            self._enter(SETTLING, now if self.state == SYNCING else self._since)

    def _enter(self, state: str, now: float) -> None:
        self.state, self._since, self._answers = state, now, self._listener.answers

    def next_bytes(self, now: float) -> bytes:
        listener, waited = self._listener, now - self._since
        faulty = bool((listener.conditions or frozenset()) & FAULTS)
        if listener.conditions is None and not self._must_answer and now - self._began_at > SILENT_AFTER_SECONDS:
            self._enter(DEAF, now)
        elif self.state == WAKING and listener.answers > self._answers and not faulty:
            if not self._pad:
                return self._sync(now)
            if listener.conditions is not None:  # one answer alone may hide a fault, and a full buffer
                self._enter(PADDING, now)
                return bytes(PAD_BYTES)
        elif self.state == PADDING:
            return self._sync(now) if waited >= PAD_BYTES * self._byte_seconds else b""
        elif self.state in (SYNCING, SETTLING) and faulty:
            self._tries = 0
            self._enter(WAKING, now)
        elif (
            self.state == SYNCING
            and now - max(self._since, listener.counted_at) > SYNC_SECONDS + 60 * self._byte_seconds
        ):
            self._retry(now)
        elif self.state == SETTLING and (
            now - listener.heard_at > SETTLE_SECONDS + 4 * self._byte_seconds or waited > QUERY_SECONDS
        ):
            listener.expect(BURST)
            self._enter(ASKING if self._model.battery else READY, now)
            return self._model.language.commands["battery_status"]() if self._model.battery else b""
        elif self.state == ASKING and waited > QUERY_SECONDS:
            self._enter(READY, now)
        return self._poll(now)

    def _sync(self, now: float) -> bytes:
        self._pad = False
        self._listener.expect(SYNC_BURST)
        self._enter(SYNCING, now)
        self._polled_at = now
        return self._model.language.barrier * SYNC_BURST

    def _retry(self, now: float) -> None:
        """Polls answered while the burst is not: the printer is busy, inside a command, or lacks the request."""
        self._pad = self._listener.answers > self._answers + 1
        self._tries += self._pad
        self._enter(DEAF if self._tries >= SYNC_TRIES and not self._must_confirm else WAKING, now)

    def _poll(self, now: float) -> bytes:
        wanted = self.state == WAKING or (self.state == SYNCING and self._model.language.poll)
        # Requests may pile up in the buffer of a printer that has stopped, so a long wait sends fewer.
        if not wanted or now - self._polled_at < POLL_SECONDS * (1 if now - self._began_at < 30 else 4):
            return b""
        self._polled_at = now
        return self._listener.poll()
