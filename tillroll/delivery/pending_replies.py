"""Every request that has been sent and not answered, and the matching of every byte received to one.

Most checkpoints get one status byte, which noise or an earlier job can make too, so a checkpoint is several requests in
a row. Where a poll gets that same byte it is served first, which can make a checkpoint look late but never early.
"""

from collections import deque

from tillroll.delivery.sensors import Sensors
from tillroll.dialects.status import FAULTS, NO_MARK, NO_UPPER_MARK, Conditions, Layout
from tillroll.dialects.status_protocol import Frame, Reader, StatusProtocol, one_byte

BURST = 3  # the requests in a checkpoint. Each has a multiple of it, so a lone answer is known to be a resync's.
LONGEST_SWIPE_SECONDS = 1.5  # three full tracks take 0.3 s at 9600 baud
CHECKPOINT, RESYNC, NUMBER, JOB, REPLY = "checkpoint", "resync", "number", "job", "reply"


class Request:
    """In-order requests, and the data that was sent since the request before."""

    def __init__(self, kind: str, wanted: int = 1, *, number: int | None = None, read: Reader | None = None) -> None:
        self.kind, self.wanted, self.number, self.read = kind, wanted, number, read
        self.size = self.dots = self.heard = 0
        self.covers_job = self.is_ours = False
        self.earliest_at = float("-inf")  # at which the paper can have got to it
        self.reply = b""


class PendingReplies:
    def __init__(self, protocol: StatusProtocol, sensors: Sensors, back_channel: bytearray, first_number: int) -> None:
        self.protocol, self.sensors = protocol, sensors
        self.ordered: deque[Request] = deque()
        self.polls = protocol.polls
        self.lost = False  # an answer has shown that data did not reach the paper
        self.too_early = False  # a checkpoint has been answered sooner than the paper can have moved
        self.poll_was_lost = False  # since a checkpoint was last answered
        self.doubt = 0  # answers that may come or not, and that would pass for a checkpoint's
        self.restarts_unseen = False  # a power cut would not break the link, and nothing else clears the counter
        self._single_steps = 0  # of the counter, in a row
        self.noise = self.checkpoint_answers = 0
        self.since_resync = 0  # in-order answers
        self.heard_at = self.checkpoint_heard_at = float("-inf")  # any answer; one that may be a checkpoint's
        self._back_channel = back_channel
        self._realtime: deque[Layout | None] = deque()  # None is the job's own
        self._round: list[Conditions] = []
        self._number = first_number
        self._buffer = b""
        self._secret_since: float | None = None  # when the unfinished swipe in it began
        layout = protocol.checkpoint_layout
        self.mark_bits = sum(layout.bits.get(name, 0) for name in (NO_MARK, NO_UPPER_MARK))
        self._steady_mask = 0xFF & ~self.mark_bits
        self._form_mask = 0xF0 & ~sum(layout.bits.values())
        self._steady: int | None = None  # the last status byte
        self._doubtful: int | None = None  # another, until it comes again
        self._run = 0  # of that byte
        self._after_noise = self._has_reported = False

    # Requests

    def poll(self) -> bytes:
        self._realtime.extend(poll.layout for poll in self.polls)
        self.since_resync -= self.protocol.shares_answers
        self.sensors.in_doubt = False
        return b"".join(poll.request for poll in self.polls)

    @property
    def open_polls(self) -> int:
        return len(self._realtime)

    @property
    def job_has_polled(self) -> bool:
        return None in self._realtime

    @property
    def lacks_an_answer(self) -> bool:
        """To a poll, once the printer has had time for it. That poll may have taken one of a checkpoint's."""
        is_odd = any(request.heard % BURST for request in self.ordered if request.kind == CHECKPOINT)
        return not self.noise and (any(self._realtime) or is_odd)

    def write_off_polls(self) -> None:
        self._realtime.clear()
        self._round.clear()

    def enter(self, request: Request) -> bytes:
        """The requests that the request stands for."""
        self.ordered.append(request)
        if request.kind != NUMBER:
            return self.checkpoints_bytes(request.wanted)
        request.number = self._number = (self._number + 1) % self.protocol.numbers
        return self.protocol.numbered(self._number)

    def checkpoints_bytes(self, count: int) -> bytes:
        return self.protocol.before_checkpoint + self.protocol.checkpoint * count

    def job_sent(self, name: str, command: bytes, polls: int, *, is_poll: bool) -> None:
        """Enter what a job's command asks, or what its data spells."""
        if is_poll or not self.protocol.shares_answers:
            self._realtime.extend([None] * polls)
        else:
            self.doubt += polls
        if command == self.protocol.checkpoint:
            self.ordered.append(Request(JOB))
        elif read := self.protocol.reply_to(name, command):
            self.ordered.append(Request(REPLY, read=read))
            self.doubt += read is one_byte

    def clear(self) -> None:
        self.ordered.clear()
        self.write_off_polls()
        self.lost = self.poll_was_lost = False

    @property
    def checkpoints(self) -> list[Request]:
        return [request for request in self.ordered if request.kind in (CHECKPOINT, RESYNC, NUMBER)]

    @property
    def owed_answers(self) -> int:
        return sum(
            request.wanted - request.heard for request in self.ordered if request.kind in (CHECKPOINT, RESYNC, JOB)
        )

    # Answers

    def hear(self, data: bytes, now: float) -> None:
        if self._secret_since is not None and now - self._secret_since > LONGEST_SWIPE_SECONDS:
            self._buffer, self._secret_since = b"", None  # its end was lost
        self._buffer += data
        while self._buffer and (size := self._match(self._buffer, now)):
            self._buffer = self._buffer[size:]

    def _match(self, reply: bytes, now: float) -> int:
        """Use up one answer or one stray byte, and return its size; or 0 if more must come."""
        after_noise, self._after_noise = self._after_noise, False
        frame, byte = self._frame(reply), reply[0]
        if frame and frame.is_secret:
            self._secret_since = None if frame.size else self._secret_since or now
            return frame.size
        self._secret_since = None
        is_polled = not self.protocol.shares_answers and self.polls[0].layout.decode(byte) is not None
        if not is_polled and not (frame and frame.conditions is not None) and (size := self._reply(reply)) != 0:
            return size or 0
        if frame:
            if frame.size:
                self._framed(frame, reply[: frame.size], now)
            return frame.size
        in_chatter = after_noise and len(reply) > 1 and not self._is_status(reply[1]) and not self._frame(reply[1:])
        if is_polled and self._realtime:
            self._polled(byte, now)
        elif self._is_status(byte) and not in_chatter:
            self._status(byte, now)
        else:
            self._back_channel.append(byte)
            self._after_noise = not is_polled
            self.noise += not is_polled
            if self._steady is None:
                self._doubtful = None
        return 1

    def _frame(self, reply: bytes) -> Frame | None:
        frame = self.protocol.frame(reply)
        # On a noisy line, a stray byte before a checkpoint's answers is likelier than a first automatic status.
        if self.noise and not self._has_reported and self.owed_answers and set(reply[1:4]) == {self._steady}:
            return None
        return frame

    def _reply(self, reply: bytes) -> int | None:
        """The answer to the first request with a reader of its own, if no checkpoint stands before it."""
        for index, request in enumerate(self.ordered):
            if request.read is None:
                break
            if (size := request.read(reply)) is None:
                return None
            if size:
                request.reply = reply[:size]
                self._back_channel += b"" if request.is_ours else request.reply
                self._remove(index + 1)
                # It may as well be a checkpoint's, if the printer lacks the request. `doubt` allows for the other case.
                return 0 if request.read is one_byte and reply[0] == self._steady else size
        return 0

    def _remove(self, count: int) -> None:
        for _ in range(count):
            self.ordered.popleft()

    def _framed(self, frame: Frame, data: bytes, now: float) -> None:
        requests = list(self.ordered)
        numbers = [request.number for request in requests]
        if frame.number is not None and frame.number in numbers:
            index = numbers.index(frame.number)
            requests[index].heard = 1
            self.lost |= any(request.kind == CHECKPOINT or request.covers_job for request in requests[:index])
            self._remove(index + 1)
            self.heard_at = self.checkpoint_heard_at = now
        elif (
            self.job_has_polled
            or frame.conditions is None
            or not self.protocol.counts_checkpoints
            or self.protocol.wrapped(data)
        ):
            self._back_channel += data
        if frame.conditions is not None and self.protocol.counts_checkpoints:
            # A frame has too many fixed bits to be noise, and says what it is.
            self.heard_at = now
            if self._realtime:
                self._realtime.popleft()
            self.sensors.read_whole(frame.conditions)
            if frame.counter is not None:
                self._count(frame.counter, now)
        elif frame.conditions is not None:
            self._has_reported |= not self.noise
            self.sensors.report(frame.conditions)

    def _count(self, counter: int, now: float) -> None:
        """A counter that has shown every step, and then leaps to its start, has been through a power cut."""
        steps = self.protocol.counted(counter)
        if steps > 1 and counter <= 1 and self.restarts_unseen and self._single_steps >= BURST:
            self.lost |= any(request.kind == CHECKPOINT for request in self.ordered)
            steps = counter
        if steps:
            self._single_steps = self._single_steps + 1 if steps == 1 else 0
        for _ in range(steps):
            self._credit(None, now)

    def _is_status(self, byte: int) -> bool:
        same_form = self._steady is None or not (byte ^ self._steady) & self._form_mask or not self.checkpoint_answers
        return same_form and self.protocol.checkpoint_layout.decode(byte) is not None

    def _status(self, byte: int, now: float) -> None:
        """A byte that differs from the last counts only when it comes again."""
        value, doubtful = byte & self._steady_mask, self._doubtful
        polled = self.protocol.shares_answers and bool(self._realtime)
        if value == self._steady:
            self._doubtful, self._run = None, self._run + 1
            self.sensors.sees_mark = self.sensors.sees_mark or byte & self.mark_bits != self.mark_bits
            self._credit(byte, now)
        elif value == doubtful:
            self._steady, self._doubtful, self._run = value, None, 2
            self._credit(byte, now)
            self._credit(byte, now)
        elif polled or self.owed_answers:
            self._doubtful = value
            self.sensors.in_doubt |= polled
        else:
            self._back_channel.append(byte)

    def _credit(self, byte: int | None, now: float) -> None:
        """`byte` is None for a step of a counter."""
        if byte is not None and self.protocol.shares_answers and self._realtime:
            self.since_resync += self._realtime[0] is not None
            self._polled(byte, now)
            return
        self.heard_at = self.checkpoint_heard_at = now
        self.poll_was_lost = False
        request = next((request for request in self.ordered if request.kind in (CHECKPOINT, RESYNC, JOB)), None)
        if request is None:
            return  # owed to an earlier job or burst
        while self.ordered[0] is not request and byte is not None:
            self.ordered.popleft()  # requests that the printer lacks
        reading = (None if byte is None else self.protocol.checkpoint_layout.decode(byte)) or frozenset()
        request.heard += 1
        self.checkpoint_answers += 1
        self.since_resync += request.kind == CHECKPOINT or (
            request.kind == RESYNC and all(e.kind != CHECKPOINT for e in self.ordered)
        )
        # A printer that keeps its data reaches no checkpoint during a fault. One that does has thrown the data away.
        # A shorter run may be the answers to a poll and to the fresh one after it.
        if reading & FAULTS and request.covers_job and request.heard <= BURST and self._run >= BURST:
            self.lost = True
        if byte is not None and request.kind == JOB:
            self._back_channel.append(byte)
        elif byte is not None and request.heard == BURST - 1:
            self.sensors.checkpointed(reading, self.protocol.checkpoint_layout)
        if request.heard == request.wanted:
            # Answers that were owed, or a printer that throws its data away, would be early too.
            self.too_early |= now < request.earliest_at and not (self.doubt or self.lost or reading & FAULTS)
            self.ordered.remove(request)

    def _polled(self, byte: int, now: float) -> None:
        self.heard_at = now
        layout = self._realtime.popleft()
        if layout is None:
            self._back_channel.append(byte)
            return
        self._round.append(layout.decode(byte) or frozenset())
        if len(self._round) == len(self.polls):
            self.sensors.polled(frozenset[str]().union(*self._round), noisy=bool(self.noise))
            self._round.clear()
