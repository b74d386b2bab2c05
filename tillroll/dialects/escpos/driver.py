"""Chooses ESC/POS commands by a model's traits. A model with none gets only what is safe on every maker's printer."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tillroll.dialects import barcodes, codepages, effects
from tillroll.dialects.driver import LEAST_MARGIN_MM, Bars, Driver, Question
from tillroll.dialects.escpos import commands as c
from tillroll.dialects.escpos import images, traits
from tillroll.dialects.font import Font
from tillroll.dialects.status import (
    COVER_OPEN,
    CUTTER_JAM,
    DRAWER_OPEN,
    HEAD_ERROR,
    OFFLINE,
    PAPER_LOW,
    PAPER_OUT,
    Layout,
)
from tillroll.dialects.table import Graphics

if TYPE_CHECKING:
    from tillroll.dialects.status_protocol import StatusProtocol

DEFAULT_LINE_DOTS = 30  # what ESC 2 selects, in any unit
DENSITY_STEPS = 2  # of 5%, in one step of Darkness
# Epson does not say that ESC @ ends a density or a speed, so every page sets both. 0 is the printer's own setting.
SPEEDS = {"Default": 0, "Slowest": 1, "Slow": 3, "Medium": 6, "Fast": 9}
MODEL_NAME = 67  # a kind of GS I

_REALTIME_BITS = (
    {OFFLINE: 0x08, DRAWER_OPEN: 0x04},
    {COVER_OPEN: 0x04, PAPER_OUT: 0x20},
    {CUTTER_JAM: 0x08, HEAD_ERROR: 0x60},
    {PAPER_LOW: 0x0C, PAPER_OUT: 0x60},
)
_LAYOUTS = tuple(Layout(f"DLE EOT {kind}", bits, 0x93, 0x12) for kind, bits in enumerate(_REALTIME_BITS, 1))


def _name(reply: bytes) -> str | None:
    match = re.search(rb"_([ -~]+)\0", reply)
    return match[1].decode().strip() if match else None


class EscPosDriver(Driver):
    is_escpos = True
    title = "ESC/POS"
    centres_codes = True
    buzzers = ("None", "Beep", "Internal", "External")
    least_feed_mm = 15 + LEAST_MARGIN_MM  # Epson's blade is the farthest that we know of

    def _has(self, trait: str) -> bool:
        return trait in self.model.traits

    # Paper

    def set_units(self) -> bytes:
        return c.motion_units(self.model.dpi, self.model.dpi) if self._has(traits.UNITS) else b""

    @property
    def feed_unit_varies(self) -> bool:
        return not self._has(traits.UNITS)

    @property
    def densities(self) -> Mapping[int, bytes]:
        steps = range(-3, 4) if self._has(traits.CONTROLS) else ()
        return {step: c.control_function(b"1" + (step * DENSITY_STEPS).to_bytes(1, signed=True)) for step in steps}

    @property
    def speeds(self) -> Mapping[str, bytes]:
        levels = SPEEDS if self._has(traits.CONTROLS) else {}
        return {name: c.control_function(b"2%c" % level) for name, level in levels.items()}

    def feed(self, dots: int) -> bytes:
        if self._has(traits.UNITS):
            return b"".join(c.feed_dots(min(left, 255)) for left in range(dots, 0, -255))
        if self.model.graphics != "Column":
            return images.blank_raster(dots)
        strips, odd_dots = divmod(max(0, dots), images.STRIP_ROWS)
        return images.blank_strips(strips) + super().feed(odd_dots)

    def feed_out(self, dots: int) -> bytes:
        """Lines need no unit either. They run at full speed, and it does no harm here if a clone's are taller."""
        lines = 0 if self._has(traits.UNITS) else min(255, dots // DEFAULT_LINE_DOTS)
        whole = c.default_line_spacing() + c.feed_lines(lines) if lines > 0 else b""
        return whole + self.feed(dots - max(0, lines) * DEFAULT_LINE_DOTS)

    @property
    def cuts_fully(self) -> bool:
        return not self._has(traits.PARTIAL_ONLY)

    def cut(self, *, partial: bool) -> bytes:
        return super().cut(partial=partial or not self.cuts_fully)

    def feed_and_cut(self, dots: int, *, partial: bool) -> bytes:
        """Only the printer knows how far its blade is, so it feeds that part itself."""
        margin_dots = self.margin_dots(dots)
        command = c.feed_and_partial_cut if partial or not self.cuts_fully else c.feed_and_cut
        if not self._has(traits.UNITS):
            margin_dots = round(margin_dots / DEFAULT_LINE_DOTS) * DEFAULT_LINE_DOTS or margin_dots
        return self.feed_out(margin_dots) + command(0)

    def feed_to_mark(self) -> bytes:
        return c.label_function(b"C0") if self._has(traits.LABELS) else c.feed_to_mark()

    def buzz(self, pin: int = 2) -> bytes:
        if self.model.buzzer == "Internal":  # wired to the second drawer's pin
            return self.pulse(5, 200)
        # Twice, for a moment.
        return c.buzzer_function(b"ad\2\2\1") if self.model.buzzer == "External" else c.beep(2, 2)

    # Pictures

    @property
    def graphics_modes(self) -> dict[str, Graphics]:
        modes = dict(self.dialect.graphics)
        if self._has(traits.OFFSET):
            modes["Raster"] = images.RASTER_WITH_OFFSET
        if self._has(traits.UNITS):
            modes["Column"] = images.COLUMN_WITH_UNITS
        if self._has(traits.BUFFERED):
            modes["Buffered"] = images.BUFFERED
        if self._has(traits.RASTER_ONLY):
            del modes["Column"]
        return modes

    # Text

    @property
    def code_pages(self) -> Mapping[int, str]:
        return self.model.code_pages

    def likely_codec(self, page: int) -> str | None:
        return self.code_pages.get(page) or codepages.EPSON.get(page)

    def select_page(self, page: int, before: int | None) -> bytes:
        out = c.international_set(0) if before is None else b""
        shift_jis = self.model.double_byte == "ShiftJIS"  # which FS C turns on and off, whatever FS . says
        if page == codepages.DOUBLE_BYTE_PAGE:
            return out + c.kanji_code(1) * shift_jis + c.double_byte_on()
        if before in (None, codepages.DOUBLE_BYTE_PAGE):
            out += c.kanji_code(0) * shift_jis + c.double_byte_off()
        return out + c.code_page(page)

    def select_line_spacing(self, dots: int) -> bytes:
        return c.line_spacing(min(255, dots)) if self._has(traits.UNITS) else b""

    def line(self, characters: bytes, font: Font) -> bytes:
        if self._has(traits.UNITS) or font.line_dots == DEFAULT_LINE_DOTS:
            return super().line(characters, font)
        if not characters:
            return self.feed(font.line_dots)
        # With no spacing a line is as tall as its characters, in any unit.
        tight = c.line_spacing(0) + super().line(characters, font) + c.default_line_spacing()
        return tight + self.feed(font.line_dots - font.rows)

    # Barcodes

    @property
    def _draws_codes(self) -> bool:
        return self.model.codes == "Native" or not self._has(traits.DRAWN_CODES)

    def barcode(self, bars: Bars) -> bytes | None:
        if not self._draws_codes:
            return None
        if bars.kind == "code128":
            if not barcodes.fits_unpacked(bars, self.model.dots):
                return None
            bars = bars._replace(data=b"{B" + bars.data.replace(b"{", b"{{"))
        return barcodes.set_up_and_print(self.commands, bars, below=2)

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        return c.qr_code(data, module_dots, level) if self._draws_codes else None

    # Requests

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        return self.with_drawer_polarity(_LAYOUTS)

    @property
    def protocol_class(self) -> "type[StatusProtocol]":
        from tillroll.dialects.escpos.status_protocol import EscPosProtocol, NumberedProtocol

        return NumberedProtocol if self._has(traits.NUMBERED) else EscPosProtocol

    @property
    def name_question(self) -> Question:
        # A clone that lacks the request may take its last bytes for text, which the reset drops unprinted.
        return Question(c.identity(MODEL_NAME) + c.initialize(), _name)

    # Delivery

    def effect(self, name: str, values: tuple[Any, ...]) -> effects.Effect:
        match name, values:
            case ("realtime_function" | "recover", _):
                return effects.Effect(effects.AT_ONCE)
            case ("select_device", (bits,)) if not bits & 1:
                return effects.Effect(effects.MUTES)
            case ("label_function", _):
                return effects.Effect(effects.FEED, effects.MARK_SEARCH_DOTS)
            case ("symbol_function", (data,)) if data[1:2] == b"Q":
                return effects.Effect(dots=effects.CODE_DOTS)
            case ("graphics_function" | "long_graphics_function", (data,)) if data[1:2] in b"pq":
                return effects.Effect(dots=int.from_bytes(data[8:10], "little"))
        return super().effect(name, values)
