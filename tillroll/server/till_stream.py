"""Cuts the endless ESC/POS of a till's connection into jobs and status requests. No I/O."""

from collections.abc import Iterator

from tillroll.dialects import effects
from tillroll.dialects.parser import Item, Parser
from tillroll.errors import DocumentError, StreamError
from tillroll.models import Model

LONG_JOB_BYTES = 2 << 20  # after which a job ends at its next line, though the till has neither cut nor paused
LARGEST_JOB_BYTES = 4 << 20  # a picture of 7 m on 80 mm paper
LARGEST_MODES_BYTES = 1 << 18
AT_ONCE = ("realtime_status", "automatic_status", "identity")
IN_ORDER = ("status", "paper_status", "drawer_status", "response_function")
CUTS = (*effects.CUTS, "three_point_cut", "later_cut", "later_partial_cut", "cut_and_return", "partial_cut_and_return")
# These last until the next reset, so each job repeats them: another job may print between two of a till's.
MODES = (
    *(
        "print_mode",
        "font",
        "bold",
        "double_strike",
        "underline",
        "invert",
        "upside_down",
        "smoothing",
    ),
    "rotate_clockwise",
    *("character_size", "character_spacing", "justify", "left_margin", "print_width", "tab_stops", "motion_units"),
    *("line_spacing", "default_line_spacing", "line_spacing_in_60ths", "line_spacing_in_360ths"),
    *("code_page", "international_set", "kanji_code", "double_byte_on", "double_byte_off", "double_byte_mode"),
    *("barcode_width", "barcode_height", "barcode_text", "barcode_font", "symbol_function"),
    *("define_characters", "own_characters", "define_downloaded_image"),
)
_SYMBOL_DATA = b"PQR"  # the functions of GS ( k that store, print or measure a code. The others are settings.
_LEAVE_LINE_OPEN = ("text", "tab", "column_image", "position", "move")

Modes = dict[tuple[str, bytes], bytes]


class TillStream:
    def __init__(self, model: Model, modes: Modes) -> None:
        """`modes` are those that the till has set so far, on earlier connections too. They are kept up to date."""
        self._driver, self._modes = model.driver, modes
        self._parser = Parser(model.language_with_others)
        self._job = bytearray()  # the part that ends with a printed line
        self._open: list[Item] = []  # what follows it
        self._open_bytes = 0
        self._is_line_open = self._in_page = self._has_effect = self._has_paper = False

    def feed(self, data: bytes, *, is_last: bool = False) -> Iterator[bytes | Item]:
        """Jobs that are complete, and requests, in their order."""
        self._parser.feed(data, is_last=is_last)
        while item := self._next():
            if item.name in IN_ORDER:  # the till takes its answer for a receipt, so the queue must have the job by then
                yield from self.pause()
            if item.name in AT_ONCE + IN_ORDER:
                yield item
            elif self._add(item):
                yield from self.pause()
        if len(self._job) + self._open_bytes + self._parser.waiting > LARGEST_JOB_BYTES:
            raise DocumentError(f"one picture or page is larger than {LARGEST_JOB_BYTES >> 20} MB, which is the limit")

    def pause(self) -> Iterator[bytes]:
        """The job so far, if it does anything. A line that is not finished waits, as it would in a printer."""
        if self._has_effect:
            yield bytes(self._job)
        self._job.clear()
        self._has_effect = self._has_paper = False

    def end(self) -> Iterator[bytes | Item]:
        """The till has hung up, so no line feed will come for its last line."""
        yield from self.feed(b"", is_last=True)
        if self._is_line_open and not self._in_page:
            self._add(Item(0, "line_feed", self._driver.commands["line_feed"]()))
        yield from self.pause()

    @property
    def unfinished_bytes(self) -> int:
        return self._parser.waiting + self._open_bytes

    def _next(self) -> Item | None:
        try:
            return self._parser.next()
        except StreamError as error:  # the printer may know it
            return Item(error.offset, "unknown", self._parser.skip(error.length))

    def _add(self, item: Item) -> bool:
        """Return whether the job ends with it."""
        effect = self._driver.effect(item.name, item.values)
        if item.name in ("page_mode", "standard_mode", "print_and_leave_page", "initialize"):
            self._in_page = item.name == "page_mode"
        stores = (effect.dots and item.name.endswith("graphics_function")) or item.raw[:3] + item.raw[6:7] == b"\x1d(kP"
        if item.name in _LEAVE_LINE_OPEN or stores:
            self._is_line_open = True  # a stored picture or code waits like text, for the command that prints it
        elif not self._is_mode(item) and item.name not in ("padding", "unknown", "pulse"):
            self._is_line_open = False
        self._has_paper |= item.name == "text" or (bool(effect.dots) and effect.role != effects.SIZES_PAGE)
        self._open.append(item)
        self._open_bytes += len(item.raw)
        if self._is_line_open or self._in_page:
            return False
        for each in self._open:
            self._keep(each)
        self._open, self._open_bytes = [], 0
        opens_drawer = item.name in ("pulse", "realtime_function") and not self._has_paper
        return item.name in CUTS or opens_drawer or len(self._job) > LONG_JOB_BYTES

    def _is_mode(self, item: Item) -> bool:
        return item.name in MODES and not (item.name == "symbol_function" and item.values[0][1:2] in _SYMBOL_DATA)

    def _keep(self, item: Item) -> None:
        if not self._job and item.name != "initialize":
            self._job += self._driver.dialect.start + b"".join(self._modes.values())
        self._job += item.raw
        if item.name == "initialize":
            self._modes.clear()
        elif self._is_mode(item):
            # A character's code, or a code's kind and function, tells one setting from another of the same command.
            key = (
                item.name,
                {"symbol_function": item.raw[5:7], "define_characters": item.raw[3:5]}.get(item.name, b""),
            )
            self._modes.pop(key, None)
            if sum(map(len, self._modes.values())) + len(item.raw) <= LARGEST_MODES_BYTES:
                self._modes[key] = item.raw
        elif item.name not in ("padding", "select_device", "recover"):
            self._has_effect = True
