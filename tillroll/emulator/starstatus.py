"""What both of Star's own languages say back."""

from tillroll.dialects.starstatus import COUNTER_STEPS
from tillroll.emulator.engine import Engine

HEADER = b"\x23\x06"  # nine bytes, version 3
COUNTER_MOVED = 0x02


class StarStatus(Engine):
    REALTIME_REQUEST = rb"\x1b\x06(\x01)"
    STOPS_OFFLINE = True
    _counter = _moved = 0

    def power_on(self) -> None:
        super().power_on()
        self._counter = self._moved = 0

    def _frame(self) -> bytes:
        first, *rest = (layout.encode(self.conditions) for layout in self.model.poll_layouts)
        moved, self._moved = self._moved, 0
        return HEADER + bytes((first | moved, *rest, 0, (self._counter & 7) << 1 | (self._counter & 0x18) << 2, 0))

    def answer_poll(self, request: bytes) -> bytes:
        return self._frame()

    def realtime_status(self) -> bytes:
        return self._frame()

    def report(self) -> bytes:
        return self._frame() if self.reports_changes else b""

    def automatic_status(self, on: int) -> None:
        self.reports_changes = bool(on & 1)

    def count_print(self) -> bytes:
        self._counter, self._moved = (self._counter + 1) % COUNTER_STEPS, COUNTER_MOVED
        return self.report()

    def end_of_transmission(self) -> None:
        """Leaves no trace."""
