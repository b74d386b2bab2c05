"""What both of Star's own languages say back."""

from tillroll.dialects.starstatus import COUNTER_STEPS, STANDARD_DENSITY
from tillroll.emulator.engine import Engine

HEADER = b"\x23\x06"  # nine bytes, version 3
EXTENDED_HEADER = b"\x23\x86"  # the same, and a length follows
COUNTER_MOVED = 0x02


class StarStatus(Engine):
    REALTIME_REQUEST = rb"\x1b\x06(\x01)"
    STOPS_OFFLINE = True
    wraps_replies = False  # as a network interface does
    density_level = STANDARD_DENSITY
    _counter = _moved = 0

    def power_on(self) -> None:
        super().power_on()
        self._counter = self._moved = 0
        self.density_level = STANDARD_DENSITY

    def density(self, lighter: int) -> None:
        self.density_level = lighter % 48

    def _frame(self, extension: bytes = b"") -> bytes:
        first, *rest = (layout.encode(self.conditions) for layout in self.model.poll_layouts)
        moved, self._moved = self._moved, 0
        body = bytes((first | moved, *rest, 0, (self._counter & 7) << 1 | (self._counter & 0x18) << 2, 0))
        return EXTENDED_HEADER + body + len(extension).to_bytes(2) + extension if self.wraps_replies else HEADER + body

    def reply(self, kind: bytes, data: bytes) -> bytes:
        """Any answer but the status. Star's Graphic Mode specification has its network form on page 53."""
        return self._frame(b"%b:B%b%b;" % (kind, len(data).to_bytes(2), data)) if self.wraps_replies else data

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
