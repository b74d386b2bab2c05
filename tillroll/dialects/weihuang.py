"""The commands of Weihuang's WH panel printers. Where the manual's letters and numbers differ, the numbers hold."""

from collections.abc import Iterable, Iterator

from tillroll.dialects import barcodes, common
from tillroll.dialects.bands import Band, Shape, to_columns
from tillroll.dialects.driver import Bars, Driver
from tillroll.dialects.fields import Byte, Counted, Sized, Stops, Terminated, span
from tillroll.dialects.font import Font
from tillroll.dialects.table import Command, Dialect, Graphics, Head, commands_in
from tillroll.errors import CommandError

USER_CODES = span(32, 61)
SMALL_COLUMN_DOTS = 8  # the height of ESC K on the 16-dot type


def _check_row(doubling: int, data: bytes) -> None:
    if doubling & 2 and len(data) > 24:
        raise CommandError("a row of double width has at most 24 bytes")


def _check_pairs(pairs: bytes) -> None:
    if len(pairs) % 2 or any(code not in USER_CODES for code in pairs):
        raise CommandError("it takes pairs of codes from 32 to 61")


def _check_points(points: bytes) -> None:
    if any(int.from_bytes(points[at : at + 2], "little") > 384 for at in range(0, len(points), 2)):
        raise CommandError("a point lies past dot 384")


def _character_command(size: int) -> Command[int, bytes]:
    return Command("ESC &", "1B 26", Byte("code", USER_CODES), Sized("columns", lambda code: size))


initialize = common.initialize
line_feed = common.line_feed
tab = common.tab
carriage_return = common.carriage_return

small_font_1: Command[[]] = Command("ESC 6", "1B 36")
small_font_2: Command[[]] = Command("ESC 7", "1B 37")
double_byte_on: Command[[]] = Command("FS &", "1C 26")
feed_dots: Command[int] = Command("ESC J", "1B 4A", Byte("dots", span(1, 255)))
# The manual starts both ranges at 1. But 0 is the default of ESC p, and without it ESC K strips could not join.
line_gap: Command[int] = Command("ESC 1", "1B 31", Byte("dots"))
character_spacing: Command[int] = Command("ESC p", "1B 70", Byte("dots"))
vertical_tab_stops: Command[bytes] = Command("ESC B", "1B 42", Stops("lines", span(0, 8)))
vertical_tab: Command[[]] = Command("VT", "0B")
tab_stops: Command[bytes] = Command("ESC D", "1B 44", Stops("columns", span(0, 8)))
blank: Command[int, int] = Command("ESC f", "1B 66", Byte("lines", (0, 1)), Byte("count", span(1, 255)))
right_margin_columns: Command[int] = Command("ESC Q", "1B 51", Byte("columns", span(0, 63)))
left_margin_columns: Command[int] = Command("ESC l", "1B 6C", Byte("columns", span(0, 63)))
density: Command[int] = Command("ESC m", "1B 6D", Byte("level", span(1, 6)))

magnify_width: Command[int] = Command("ESC U", "1B 55", Byte("times", span(1, 8)))
magnify_height: Command[int] = Command("ESC V", "1B 56", Byte("times", span(1, 8)))
magnify: Command[int] = Command("ESC W", "1B 57", Byte("times", span(1, 8)))
underline: Command[int] = Command("ESC -", "1B 2D", Byte("on", (0, 1)))
overline: Command[int] = Command("ESC +", "1B 2B", Byte("on", (0, 1)))
invert: Command[int] = Command("ESC i", "1B 69", Byte("on", (0, 1)))
upside_down: Command[int] = Command("ESC c", "1B 63", Byte("on", (0, 1)))
# The manual's table has 4 for three quarter turns, where 3 would follow.
rotate_characters: Command[int] = Command("FS I", "1C 49", Byte("quarter_turns", span(0, 4)))
script_position: Command[int] = Command("FS r", "1C 72", Byte("bottom", (0, 1)))

define_character = _character_command(36)
replace_characters: Command[bytes] = Command("ESC %", "1B 25", Terminated("pairs", span(0, 60)), rule=_check_pairs)
restore_characters: Command[[]] = Command("ESC :", "1B 3A")

column_image: Command[bytes] = Command("ESC K", "1B 4B", Counted("data", span(1, 1152)))
row_image: Command[int, bytes] = Command(
    "FS K", "1C 4B", Byte("doubling", span(0, 3)), Counted("data", span(1, 48), size=1), rule=_check_row
)
_POINTS = Counted("points", span(0, 384), unit=2)
curve: Command[bytes] = Command("ESC '", "1B 27", _POINTS, rule=_check_points, suffix=b"\r")
joined_curve: Command[bytes] = Command("ESC ,", "1B 2C", _POINTS, rule=_check_points, suffix=b"\r")

bar_widths: Command[int, int] = Command("GS W", "1D 57", Byte("narrow", span(1, 255)), Byte("wide", span(1, 255)))
barcode = barcodes.barcode_command((2, 3))
barcode_text: Command[int] = Command("GS H", "1D 48", Byte("place", (0, 1)))
barcode_height: Command[int] = Command("GS h", "1D 68", Byte("dots"))  # 0 is 256
barcode_width: Command[int] = Command("GS w", "1D 77", Byte("dots", span(1, 4)))

accept_data: Command[int] = Command("ESC d", "1B 64", Byte("on", (0, 1)))
status: Command[[]] = Command("FS v", "1C 76")


def points(positions: Iterable[int]) -> bytes:
    """Dot positions in the form that `curve` and `joined_curve` take."""
    return b"".join(position.to_bytes(2, "little") for position in positions)


def _rows(band: Band) -> bytes:
    rows = (band.data[start : start + band.width_bytes] for start in range(0, len(band.data), band.width_bytes))
    return b"".join(row_image(0, row.rstrip(b"\0") or b"\0") for row in rows)


def _single_size(head: Head) -> bytes:
    """Magnification enlarges pictures too, and the 16-dot type starts at double size."""
    return magnify(1) if head.column_dots == SMALL_COLUMN_DOTS else b""


def _row_by_row(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
    setup = _single_size(head)
    for piece in pieces:
        if isinstance(piece, int):
            yield head.feed(piece)
        else:
            yield setup + _rows(piece)
            setup = b""


def _strips(pieces: Iterable[Band | int], head: Head) -> Iterator[bytes]:
    setup = magnify(1) + line_gap(0)
    for piece in pieces:
        if isinstance(piece, int):
            yield head.feed(piece)
        elif piece.rows < head.column_dots:
            yield setup + _rows(piece)  # a whole strip would make the page too long
            setup = b""
        else:
            yield setup + column_image(to_columns(piece, head.column_dots)) + carriage_return()
            setup = b""


class _Driver(Driver):
    title = "Weihuang's language"
    double_byte_fonts = ()

    @property
    def is_silent_without_paper(self) -> bool:
        return True  # if it keeps its data, it never reaches the request

    @property
    def cells(self) -> tuple[tuple[int, int], ...]:
        return ((self.model.font_rows // 2, self.model.font_rows),)

    def picture_among_text(self, rows: Iterable[bytes | int], font: Font | None) -> tuple[bytes, Font | None]:
        out = b"".join(self.picture(rows))
        if not font:
            return out, font
        reset = magnify(1) if (font.width, font.height) != (1, 1) else b""
        gap_dots = font.line_dots - font.rows
        if self.model.graphics == "Column":  # its strips close the gap, and a white picture has none
            reset, gap_dots = reset + line_gap(0), 0
        plain = font._replace(width=1, height=1, spacing=font.spacing * font.width, line_dots=font.cell[1] + gap_dots)
        return reset + out, plain

    def select_page(self, page: int, before: int | None) -> bytes:
        return double_byte_on()  # the one mode, with ASCII and Chinese

    def select_font(self, font: Font, before: Font | None) -> bytes:
        # A size of 0 forces the command, on the type that does not start at single size.
        old, out = before or Font(font.cell, 0, width=int(self.model.font_rows == 24)), b""
        if (font.width, font.height) != (old.width, old.height):
            out += magnify_width(font.width) + magnify_height(font.height)
        if not before or font.line_dots - font.rows != old.line_dots - old.rows:
            out += line_gap(font.line_dots - font.rows)
        if font.spacing * font.width != old.spacing * old.width:
            out += character_spacing(font.spacing * font.width)
        return out + self.select_style(font, old)

    def barcode(self, bars: Bars) -> bytes | None:
        return barcodes.set_up_and_print(self.commands, bars, first=0) if bars.kind in ("ean13", "ean8") else None


DRIVER = _Driver
DIALECT = Dialect(
    "weihuang",
    commands_in(globals()),
    {
        "Row": Graphics("FS K", lambda head: Shape(0, min_gap_rows=1), _row_by_row),
        "Column": Graphics("ESC K", lambda head: Shape(fixed_rows=head.column_dots), _strips),
    },
    start=initialize(),
    checkpoint=status(),
    # Darkness=0 leaves the level that is set on the panel.
    density={darkness: density(level) for level, darkness in enumerate((-3, -2, -1, 1, 2, 3), 1)},
)

# Only the length of ESC & tells the two types apart, so the 16-dot type has a table of its own.
define_small_character = _character_command(16)
DIALECT_16 = DIALECT._replace(
    commands={**DIALECT.commands, "define_character": define_small_character}, column_dots=SMALL_COLUMN_DOTS
)
