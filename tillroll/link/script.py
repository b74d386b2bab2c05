"""Cuts a job's stream into steps, and the steps into parts that can each be sent again."""

from collections import deque
from typing import NamedTuple

from tillroll.dialects.parser import Item, Parser
from tillroll.dialects.table import Dialect
from tillroll.errors import StreamError

PAGE, CUT, PULSE, OTHER = "page", "cut", "pulse", "other"
CUTS = ("cut", "partial_cut", "feed_and_cut", "feed_and_partial_cut")
PARTS = {"initialize": PAGE, "pulse": PULSE} | dict.fromkeys(CUTS, CUT)
OPAQUE_BYTES = 512
MARK_SEARCH_DOTS = 2400


class Progress(NamedTuple):
    pages: int = 0  # confirmed
    pulses: int = 0  # sent


NOTHING_DONE = Progress()


class Step(NamedTuple):
    data: bytes
    name: str  # the command's function, or "opaque" once the commands can no longer be told apart
    opens: str | None = None  # the kind of part that begins here
    may_precede: bool = True  # a status request may go before it
    dots: int = 0  # about how much paper it moves


def _dots(item: Item) -> int:
    match item.name, item.values:
        case ("feed_dots" | "print_image" | "bitmap" | "rows_msb_first" | "rows_lsb_first", (rows, *_)):
            return int(rows)
        case ("raster_image", (_, _, rows, _)) | ("page_area", (_, _, _, rows)):
            return int(rows)
        case ("feed_lines", (lines,)):
            return int(lines) * 30
        case ("line_feed" | "carriage_return", _):
            return 30
        case ("feed_to_mark" | "print_logo" | "self_test" | "print_and_leave_page", _):
            return MARK_SEARCH_DOTS
        case ("barcode" | "print_symbol" | "symbol_function" | "databar", _):
            return 255
    return int(item.name == "row_image")


class Script:
    """A raw job is one part, because only our own streams promise that a page depends on nothing before it."""

    def __init__(
        self, dialect: Dialect | None, *, raw: bool, done: Progress = NOTHING_DONE, one_pulse: bool = False
    ) -> None:
        self.steps: deque[Step] = deque()
        self.raw = raw
        self.ended = False
        self.ends_in_a_command = False
        self.total_bytes = 0
        self.waiting_bytes = 0
        self._parser = Parser(dialect.with_others() if raw else dialect) if dialect else None
        self._part: str | None = None
        self._previous = ""
        self._pages_to_skip, self._pulses_to_skip = done
        self._one_pulse = one_pulse
        self._pulses_seen: list[bytes] = []  # an internal buzzer's is another than the drawer's

    def feed(self, data: bytes) -> None:
        self.total_bytes += len(data)
        if self._parser:
            self._parser.feed(data)
            try:
                for item in iter(self._parser.next, None):
                    self._add(item.raw, item.name, _dots(item))
                return
            except StreamError:
                data, self._parser = self._parser.skip(self._parser.waiting), None
        for start in range(0, len(data), OPAQUE_BYTES):
            piece = data[start : start + OPAQUE_BYTES]
            self._add(piece, "opaque", len(piece) // 8 + 30 * piece.count(b"\n"))

    def end(self) -> None:
        self.ended = True
        if self._parser and self._parser.waiting:
            self.ends_in_a_command = True
            if self.raw:
                self._add(self._parser.skip(self._parser.waiting), "opaque", 0)

    def take(self) -> Step:
        self.waiting_bytes -= len(self.steps[0].data)
        return self.steps.popleft()

    def put_back(self, steps: list[Step]) -> None:
        self.waiting_bytes += sum(len(step.data) for step in steps)
        self.steps.extendleft(reversed(steps))

    def append(self, data: bytes) -> None:
        """Add whole commands of our own as a last part."""
        self.waiting_bytes += len(data)
        self.steps.append(Step(data, "ending", CUT, dots=MARK_SEARCH_DOTS))

    def _add(self, data: bytes, name: str, dots: int) -> None:
        opens = None if self.raw else PARTS.get(name)
        if opens is None and self._part in (None, CUT, PULSE):
            opens = PAGE if self.raw else OTHER
        self._part = opens or self._part
        # No manual says that a status request may come between an image and the command that prints it.
        joined = name == "print_image" or (self._previous == "column_image" and name != "column_image")
        shut = joined or "opaque" in (name, self._previous) or self._previous in ("enter_smart_card", "smart_card_data")
        self._previous = name
        if name == "pulse":
            if self._one_pulse and data in self._pulses_seen:
                return
            self._pulses_seen.append(data)
            if len(self._pulses_seen) <= self._pulses_to_skip:
                return
        if opens == PAGE:
            self._pages_to_skip -= 1
        if self._pages_to_skip < 0 or (self._pages_to_skip == 0 and self._part != PAGE):
            self.steps.append(Step(data, name, opens, not shut, dots))
            self.waiting_bytes += len(data)
