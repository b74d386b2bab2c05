"""Tells a printer's answers from one another, and from noise.

On most printers the real-time request and the in-order one get the same byte, and a noisy line can
make that byte too. So an in-order request is sent several times in a row, and counts as answered
only by that many equal bytes beyond those that the real-time requests are owed.
"""

from tillroll.dialects.status import DRAWER_OPEN
from tillroll.models import Model
from tillroll.models.status import FAULTS, NO_MARK, NO_UPPER_MARK, Conditions

BURST = 3


class Listener:
    def __init__(self, model: Model) -> None:
        assert model.status
        self._layout = model.status
        self._poll_layouts = model.poll_layouts
        self._same_byte = self._poll_layouts == (self._layout,)  # answers both kinds of request
        self._poll = model.language.poll or model.language.barrier
        self._short_answers = 0
        self._drawer: Conditions = frozenset()
        self._steady_mask = 0xFF & ~sum(self._layout.bits.get(name, 0) for name in (NO_MARK, NO_UPPER_MARK))
        # Once a healthy printer has shown its upper bits, a byte with others is noise.
        self._form_mask = 0xF0 & ~sum(self._layout.bits.values())
        self._form: int | None = None
        self._last_answer: tuple[int, ...] = ()
        self.conditions: Conditions | None = None  # None until the printer has twice said the same
        self.answers = 0  # to polls
        self.heard_at = self.counted_at = float("-inf")
        self.expect(BURST)

    def expect(self, burst: int) -> None:
        """Start afresh, and take this many equal bytes as one acknowledgement."""
        self._burst = burst
        self._run_value = self._run = self._polls_owed = self._owed_to_job = 0
        self._group: list[int] = []
        self._doubtful = bytearray()  # part of a burst, unless something else follows

    def forget(self) -> None:
        self.conditions, self._last_answer, self._form = None, (), None
        self.expect(BURST)

    def poll(self) -> bytes:
        """The request to send now."""
        self._short_answers = self._short_answers + 1 if self._group else 0
        if self._short_answers == 2:  # an ESC/POS clone that skips some of the four; all know the paper sensor's
            self._poll, self._poll_layouts, self._polls_owed = self._poll[-3:], self._poll_layouts[-1:], 0
        self._polls_owed += 1
        self._group.clear()
        return self._poll

    def job_asked(self, name: str) -> None:
        """The job has a request of its own, whose answer is not ours."""
        if name == "status" or (name == "realtime_status" and self._same_byte):
            self._owed_to_job += 1

    def hear(self, data: bytes, now: float, awaited: int = 1) -> tuple[int, bytes]:
        """Return how many of the awaited acknowledgements came, and the bytes that were not for us."""
        acks, others = 0, bytearray()
        in_chatter = not all(self._is_answer(byte) or self._is_status(byte) for byte in data)
        for byte in data:
            if self._polls_owed and self._is_answer(byte):
                self.heard_at = now
                self._answer(byte, trusted=not in_chatter)
            elif self._owed_to_job or acks == awaited or not self._is_status(byte):
                self._owed_to_job -= self._owed_to_job and self._is_status(byte)
                others += self._doubtful + bytes([byte])
                self._doubtful.clear()
            else:
                self.heard_at = now
                if self._run and byte & self._steady_mask == self._run_value:
                    self.counted_at = now
                else:
                    others += self._doubtful
                    self._doubtful.clear()
                self._doubtful.append(byte)
                acks += self._count(byte)
        return acks, bytes(others)

    def _is_status(self, byte: int) -> bool:
        return self._layout.decode(byte) is not None and (self._form is None or byte & self._form_mask == self._form)

    def _is_answer(self, byte: int) -> bool:
        return self._is_status(byte) if self._same_byte else self._poll_layouts[0].decode(byte) is not None

    def _answer(self, byte: int, *, trusted: bool) -> None:
        self._group.append(byte)
        if self._same_byte and byte & self._steady_mask != self._run_value:
            self._run = 0
        if len(self._group) < len(self._poll_layouts):
            return
        answer = tuple(value & self._steady_mask for value in self._group)
        if trusted and answer == self._last_answer:
            decoded = (
                layout.decode(value) or () for layout, value in zip(self._poll_layouts, self._group, strict=True)
            )
            self.conditions = frozenset().union(*decoded)
        self._drawer = (self._poll_layouts[0].decode(self._group[0]) or frozenset()) & {DRAWER_OPEN}
        self._last_answer = answer if trusted else self._last_answer
        self._group.clear()
        self._polls_owed -= 1
        self.answers += 1

    def _count(self, byte: int) -> bool:
        value = byte & self._steady_mask
        self._run, self._run_value = self._run + 1 if value == self._run_value else 1, value
        if self._run < self._burst:
            return False
        self._run = 0
        self._doubtful.clear()
        self.conditions, self._last_answer = (self._layout.decode(byte) or frozenset()) | self._drawer, ()
        if not self.conditions & FAULTS:
            self._form = byte & self._form_mask
        return True
