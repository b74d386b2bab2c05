"""The commands of the printers inside wizarPOS terminals, from the vendor's ESC command list."""

from collections.abc import Mapping

from tillroll.dialects import codepages, common, graphics, replies, sizes
from tillroll.dialects.bands import REVERSED_BITS, Shape
from tillroll.dialects.driver import Driver, Question
from tillroll.dialects.fields import Byte, Sized, Word, digit_or_ascii, span
from tillroll.dialects.font import Font
from tillroll.dialects.table import Command, Dialect, commands_in

initialize = common.initialize
line_feed = common.line_feed
tab = common.tab
feed_dots = common.feed_dots
feed_lines = common.feed_lines
default_line_spacing = common.default_line_spacing
line_spacing = common.line_spacing
character_spacing = common.character_spacing
print_mode = common.print_mode
underline = common.underline
bold = common.bold
upside_down = common.upside_down
invert = common.invert
position = common.position
move = common.move
justify = common.justify
tab_stops = common.tab_stops
column_image = common.column_image
carriage_return = common.carriage_return

_CODE_PAGES = (*span(0, 5), *span(11, 21), 26, *span(30, 53))
_CHARACTER_SETS = (*span(0, 17), *span(101, 105), 107, 109, 113, 115, 130)

character_size = sizes.character_size(width_shift=4)
double_width_on: Command[int] = Command("ESC SO", "1B 0E", Byte("n"))
double_width_off: Command[int] = Command("ESC DC4", "1B 14", Byte("n"))
left_margin_columns: Command[int] = Command("ESC B", "1B 42", Byte("columns", span(0, 47)))
double_strike: Command[int] = Command("ESC G", "1B 47", Byte("on"))
font: Command[int] = Command("ESC M", "1B 4D", Byte("font", digit_or_ascii(1)))
international_set: Command[int] = Command("ESC R", "1B 52", Byte("country", _CHARACTER_SETS))
rotate_clockwise: Command[int] = Command("ESC V", "1B 56", Byte("on", digit_or_ascii(1)))
code_page: Command[int] = Command("ESC t", "1B 74", Byte("page", _CODE_PAGES))

raster_image: Command[int, int, int, bytes] = Command(
    "GS v 0",
    "1D 76 30",
    Byte("mode", digit_or_ascii(3)),
    Word("width_bytes", span(1, 128)),
    Word("rows", span(1, 2303)),  # the manual also gives 4095, which its limit of 8 on yH rules out
    Sized("data", lambda mode, width, rows: width * rows),
)
bitmap: Command[int, int, bytes] = Command(
    "DC2 *", "12 2A", Byte("rows", span(1, 255)), Byte("width_bytes"), Sized("data", lambda rows, width: rows * width)
)
_FULL_ROWS = (Word("rows", span(1, 65535)), Sized("data", lambda rows: rows * 48))
rows_msb_first: Command[int, bytes] = Command("DC2 V", "12 56", *_FULL_ROWS)
rows_lsb_first: Command[int, bytes] = Command("DC2 v", "12 76", *_FULL_ROWS)

self_test: Command[[]] = Command("DC2 T", "12 54")
version: Command[[]] = Command("ESC A", "1B 41")
font_library: Command[[]] = Command("ESC >", "1B 3E")
density: Command[int] = Command("GS E", "1D 45", Byte("level", span(0, 3)))

_CHINESE = 130  # a character set of ESC R


def _version(reply: bytes) -> str | None:
    return replies.c_string(reply) if len(reply) >= 32 else None


class _Driver(Driver):
    title = "wizarPOS's language"
    double_byte_fonts = ("None", "GB2312")

    @property
    def code_pages(self) -> Mapping[int, str]:
        return codepages.EPSON

    def select_page(self, page: int, before: int | None) -> bytes:
        if page == codepages.DOUBLE_BYTE_PAGE:
            return international_set(_CHINESE)
        return super().select_page(page, None if before == codepages.DOUBLE_BYTE_PAGE else before)

    def select_font(self, font: Font, before: Font | None) -> bytes:
        # The manual's table for ESC ! has no bit for bold, so a change of font may not end it.
        stays_bold = before is not None and before.bold and not font.bold and before.number != font.number
        return super().select_font(font, before) + (bold(0) if stays_bold else b"")

    @property
    def name_question(self) -> Question:
        return Question(version(), _version)


DRIVER = _Driver
DIALECT = Dialect(
    "wizarpos",
    commands_in(globals()),
    {
        "Raster": graphics.raster(raster_image, ()),
        "Bitmap": graphics.band_by_band("DC2 *", Shape(4), lambda band: bitmap(band.rows, band.width_bytes, band.data)),
        "RowsMSB": graphics.band_by_band(
            "DC2 V", Shape(4, crop=False), lambda band: rows_msb_first(band.rows, band.data), only_dots=384
        ),
        "RowsLSB": graphics.band_by_band(
            "DC2 v",
            Shape(4, crop=False),
            lambda band: rows_lsb_first(band.rows, band.data.translate(REVERSED_BITS)),
            only_dots=384,
        ),
        "Column": graphics.column(()),
    },
    start=initialize(),
    # The setting lasts until power-off, so Darkness=0 must send the default too.
    density={darkness: density(min(3, max(0, darkness + 1))) for darkness in span(-3, 3)},
)
