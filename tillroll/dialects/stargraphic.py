"""Star's graphics mode, the only language of the TSP100 before the IV. It has no fonts and no barcodes.

Rows, feeds, cuts and the drawer work only in raster mode. A page is one stay in it, as in Star's own driver, and
whatever lies between pages has a stay of its own. Star's Graphic Mode specification 2.31 shapes each stay: settings are
ignored once a row is buffered (pages 27 to 30), and an ending is ignored unless one is (page 34).
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tillroll.dialects import common, effects, starstatus
from tillroll.dialects.bands import Band, Shape, avoid_realtime
from tillroll.dialects.fields import Byte, Counted, Earlier, IncompleteError, span
from tillroll.dialects.font import Font
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, DRAWER_OPEN, HEAD_ERROR, OFFLINE, PAPER_OUT, Layout
from tillroll.dialects.table import Command, Dialect, Graphics, Head, commands_in
from tillroll.errors import CommandError

NO_CUT, TEAR_BAR, FULL_CUT, PARTIAL_CUT = 1, 3, 9, 13
ENDINGS = (0, 1, 2, 3, 8, 9, 12, 13)
SPEEDS = {"Slowest": 2, "Slow": 2, "Medium": 1, "Fast": 0}
MOST_ROWS = 9999  # in one skip
ROW_BYTES = 72
BUZZ_20MS = 10  # as long as the printer's own pulse for a drawer, in case one is on that terminal after all
REPORTED = (DRAWER_OPEN, OFFLINE, COVER_OPEN, CUTTER_JAM, HEAD_ERROR, PAPER_OUT)  # pages 50 and 51


class _Decimal(Byte):
    """ASCII digits and a NUL."""

    def pack(self, value: int, earlier: Earlier) -> bytes:
        return b"%d\0" % value

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[int, int]:
        text = buffer[start : start + 8]
        if match := re.match(rb"(\d+)\0", text):
            return int(match[1]), start + match.end()
        if len(text) < 8 and (text.isdigit() or not text):
            raise IncompleteError
        raise CommandError(f"{self.name} must be digits and a NUL")


initialize = common.initialize
realtime_status = starstatus.realtime_status
automatic_status = starstatus.automatic_status
count_print = starstatus.count_print
identity = starstatus.identity

reset_raster: Command[[]] = Command("ESC * r R", "1B 2A 72 52")
enter_raster: Command[[]] = Command("ESC * r A", "1B 2A 72 41")
leave_raster: Command[[]] = Command("ESC * r B", "1B 2A 72 42")
clear_raster: Command[[]] = Command("ESC * r C", "1B 2A 72 43")
page_length: Command[int] = Command("ESC * r P", "1B 2A 72 50", _Decimal("rows", span(0, 64000)))
speed: Command[int] = Command("ESC * r Q", "1B 2A 72 51", _Decimal("slower", span(0, 2)))
row_image: Command[bytes] = Command("b", "62", Counted("data", span(1, 104)))
feed_dots: Command[int] = Command("ESC * r Y", "1B 2A 72 59", _Decimal("rows", span(0, MOST_ROWS)))
cut: Command[int] = Command("ESC * r E", "1B 2A 72 45", _Decimal("at_end_of_job", ENDINGS))
page_cut: Command[int] = Command("ESC * r F", "1B 2A 72 46", _Decimal("at_end_of_page", ENDINGS))
end_page: Command[[]] = Command("ESC FF NUL", "1B 0C 00")
end_job: Command[[]] = Command("ESC FF EOT", "1B 0C 04")
block_cut: Command[int] = Command("ESC * r e", "1B 2A 72 65", _Decimal("at_end_of_block", ENDINGS))
end_block: Command[[]] = Command("ESC FF EM", "1B 0C 19")
density = starstatus.density
buzzer: Command[int, int, int] = Command(
    "ESC GS BEL",
    "1B 1D 07",
    Byte("terminal", (1, 2, 49, 50)),
    Byte("on_20ms", span(1, 255)),
    Byte("off_20ms", span(1, 255)),
)
pulse_length = starstatus.pulse_length
first_pulse = starstatus.first_pulse
second_pulse = starstatus.second_pulse
end_of_transmission = starstatus.end_of_transmission
open_drawer: Command[int] = Command("ESC * r D", "1B 2A 72 44", _Decimal("drawers", span(0, 3)))
# One command with its own stay in raster mode, so that the backend can send or leave out all of it.
pulse: Command[int] = Command(
    "ESC * r R A D B", "1B 2A 72 52 1B 2A 72 41 1B 2A 72 44", _Decimal("drawers", span(1, 3)), suffix=leave_raster()
)

_LEAVE = end_job() + leave_raster()


def _enter(ending: int = NO_CUT) -> bytes:
    """From any state: the reset drops the rows of a spoilt page.

    We send no end of page, but filler makes one of an end of job that has lost its last byte.
    """
    return reset_raster() + enter_raster() + page_length(0) + page_cut(NO_CUT) + cut(ending)


def _rows(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, int):
            yield head.feed(piece)
        else:
            rows = (
                piece.data[start : start + piece.width_bytes] for start in range(0, len(piece.data), piece.width_bytes)
            )
            yield b"".join(row_image(avoid_realtime(row.rstrip(b"\0") or b"\0", starstatus.REALTIME)) for row in rows)


class _Protocol(starstatus.StarProtocol):
    """The TSP100U, PU, IIU, GT and LAN can be neither polled nor told to report (page 56).

    All have the counter, so one step of it draws a frame from those that report their changes unasked. Unlike a
    poll, it is not heard inside a row, so filler goes first.
    """

    may_be_mute = True
    before_polls = bytes(ROW_BYTES) + starstatus.StarProtocol.before_polls + count_print()


class _Driver(starstatus.StarDriver):
    title = "Star's graphics mode"
    protocol_class = _Protocol
    buzzers = ("None", "External")
    not_twice = (open_drawer.prefix,)

    def begin_page(self, darkness: int = 0, speed: str = "Default") -> bytes:
        return super().begin_page(darkness) + _enter() + self.speeds.get(speed, b"")

    def end_page(self) -> bytes:
        return _LEAVE

    def between_pages(self, feed: bytes) -> bytes:
        return _enter() + feed + _LEAVE if feed else b""

    @property
    def speeds(self) -> Mapping[str, bytes]:
        return {name: speed(level) for name, level in SPEEDS.items()}

    def feed(self, dots: int) -> bytes:
        """Its last row is sent, and not skipped, so that the buffer is not empty."""
        skips = b"".join(feed_dots(min(left, MOST_ROWS)) for left in range(dots - 1, 0, -MOST_ROWS))
        return skips + row_image(b"\0") if dots > 0 else b""

    def feed_out(self, dots: int) -> bytes:
        return self.between_pages(self.feed(dots))

    def cut(self, *, partial: bool) -> bytes:
        """It cannot cut without first feeding to the blade."""
        return self.feed_and_cut(0, partial=partial)

    def feed_and_cut(self, dots: int, *, partial: bool) -> bytes:
        return _enter(PARTIAL_CUT if partial else FULL_CUT) + self.feed(self.margin_dots(dots)) + _LEAVE

    def pulse(self, pin: int, length_ms: int) -> bytes:
        return pulse(2) if pin == 5 else starstatus.first_pulse_length(length_ms) + pulse(1)

    def buzz(self, pin: int = 2) -> bytes:
        """Star warns that this command can damage a drawer (page 12), so it takes the terminal that has none."""
        return buzzer(2 if (pin == 5) != self.model.drawer else 1, BUZZ_20MS, BUZZ_20MS)

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        return tuple(
            layout._replace(bits={name: mask for name, mask in layout.bits.items() if name in REPORTED})
            for layout in super().poll_layouts
        )

    def can_show(self, font: Font) -> bool:
        return False

    def effect(self, name: str, values: tuple[Any, ...]) -> effects.Effect:
        if name == "page_cut" or (name == "cut" and values[0] == NO_CUT):
            return effects.Effect(effects.FEED)
        if name == "row_image" and not any(values[0]):
            return effects.Effect(effects.FEED, 1)
        if name in ("reset_raster", "enter_raster", "page_length"):
            return effects.Effect(effects.FEED, shuts_out_requests=True)
        if name in ("first_pulse", "second_pulse") or (name == "open_drawer" and values[0]):
            return effects.Effect(effects.PULSE)
        return effects.Effect(shuts_out_requests=False) if name == "leave_raster" else super().effect(name, values)


DRIVER = _Driver
DIALECT = Dialect(
    "stargraphic",
    commands_in(globals()),
    {"Row": Graphics("b", lambda head: Shape(0, min_gap_rows=3), _rows)},
    start=initialize(),
    poll=realtime_status(),
    checkpoint=count_print(),
    realtime=starstatus.REALTIME,
    density=starstatus.DENSITIES,
    has_text=False,
)
