"""The commands that the Woosim, Star, wizarPOS and ESC/POS printers read alike."""

from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS, DOUBLE_BYTE_PAGE
from tillroll.emulator.engine import Engine, unpack, unpack_columns
from tillroll.emulator.paper import Pulse
from tillroll.errors import CommandError
from tillroll.imaging.symbols import enlarge

# What ESC R puts in place of the first row. The manuals name only the countries; these are Epson's sets.
NATIONAL = (
    *("#$@[\\]^`{|}~", "#$à°ç§^`éùè¨", "#$§ÄÖÜ^`äöüß", "£$@[\\]^`{|}~", "#$@ÆØÅ^`æøå~", "#¤ÉÄÖÅÜéäöåü"),
    *("#$@°\\é^ùàòèì", "₧$@¡Ñ¿^`¨ñ}~", "#$@[¥]^`{|}~", "#¤ÉÆØÅÜéæøåü", "#$ÉÆØÅÜéæøåü", "#$á¡Ñ¿é`íñóú"),
    *("#$á¡Ñ¿éüíñóú", "#$@[₩]^`{|}~", "#$ŽŠĐĆČžšđćč", "#¥@[\\]^`{|}~", "₫$@[\\]^`{|}~"),
)


class Common(Engine):
    CELLS: tuple[tuple[int, int], ...] = ((12, 24), (9, 17))
    SPACING_DOTS = 30
    mark_offset_dots = 0  # how far past the black mark the paper stops; ESC @ keeps it

    def initialize(self) -> None:
        super().initialize()
        self.spacing = self.SPACING_DOTS
        self.national: dict[int, int] = {}
        self.underline_dots = 1
        self._unfed_dots = 0

    def advance(self, dots: int) -> None:
        has_text = any(element.text for element in self.line)
        height = self.print_line()
        self.paper.feed(max(dots, height if has_text else 0, self._unfed_dots))
        self._unfed_dots = 0

    def line_feed(self) -> None:
        self.advance(max([self.spacing, *(element.mask.height for element in self.line)]))

    def carriage_return(self) -> None:
        self.x = 0
        self._unfed_dots = max(self._unfed_dots, self.print_line())

    def end_line(self) -> None:
        if self.line:
            self.advance(0)

    def feed_dots(self, dots: int) -> None:
        self.advance(dots // self.model.feed_steps)

    def feed_lines(self, lines: int) -> None:
        self.advance(lines * self.spacing)

    def default_line_spacing(self) -> None:
        self.spacing = self.SPACING_DOTS

    def line_spacing(self, dots: int) -> None:
        self.spacing = dots // self.model.feed_steps

    def character_spacing(self, dots: int) -> None:
        self.style.spacing = dots

    def font(self, number: int) -> None:
        if number % 48 >= len(self.CELLS):
            raise CommandError(f"font {number} is reserved")
        self.style.cell = self.CELLS[number % 48]

    def print_mode(self, bits: int) -> None:
        self.font(bits & (7 if len(self.CELLS) > 2 else 1))
        self.style.bold = bool(bits & 0x08)
        self.character_size(2 if bits & 0x20 else 1, 2 if bits & 0x10 else 1)
        self.style.underline = self.underline_dots if bits & 0x80 else 0

    def character_size(self, width: int, height: int) -> None:
        self.style.width, self.style.height = width, height

    def underline(self, dots: int) -> None:
        self.style.underline = dots % 48
        self.underline_dots = dots % 48 or self.underline_dots

    def bold(self, on: int) -> None:
        self.style.bold = bool(on & 1)

    double_strike = bold

    def invert(self, on: int) -> None:
        self.style.invert = bool(on & 1)

    def rotate_clockwise(self, on: int) -> None:
        self.style.quarter_turns = 3 if on % 48 else 0

    def upside_down(self, on: int) -> None:
        if not self.line:
            self.flipped = bool(on & 1)

    def justify(self, side: int) -> None:
        if not self.line:
            self.side = side % 48

    def position(self, dots: int) -> None:
        if not 0 <= dots <= self.room_dots:
            raise CommandError(f"dot {dots} is outside the line, so a printer would ignore the command")
        self.x = dots

    def move(self, dots: int) -> None:
        self.position(self.x + dots)

    def left_margin(self, dots: int) -> None:
        if dots >= self.model.dots:
            raise CommandError(f"dot {dots} is past the head")
        self.end_line()
        self.margin_dots = dots

    def print_width(self, dots: int) -> None:
        self.end_line()
        self.area_dots = dots

    def international_set(self, country: int) -> None:
        self.national = str.maketrans(NATIONAL[0], NATIONAL[country if country < len(NATIONAL) else 0])

    def code_page(self, page: int) -> None:
        if page == DOUBLE_BYTE_PAGE:
            self.codec = DOUBLE_BYTE_CODECS.get(self.model.double_byte, "ascii")
        else:
            self.codec = self.model.driver.likely_codec(page) or "ascii"

    def character(self, char: str, *, wide: bool = False) -> None:
        super().character(char.translate(self.national), wide=wide)

    def column_image(self, mode: int, columns: int, data: bytes) -> None:
        if columns:
            self.place(enlarge(unpack_columns(24 if mode >= 32 else 8, data), 2 - mode % 2, 1 if mode >= 32 else 3))

    def raster_image(self, mode: int, width_bytes: int, rows: int, data: bytes) -> None:
        self.print_block(enlarge(unpack(width_bytes, rows, data), 1 + (mode & 1), 1 + (mode >> 1 & 1)))

    def barcode_width(self, dots: int) -> None:
        self.bar_style.narrow, self.bar_style.wide = dots, round(dots * 2.7)

    def feed_to_mark(self) -> None:
        if not self.model.mark:
            self.remark(f"{self.model.name} has no mark sensor")
            return
        self.advance(0)
        self.paper.feed_to_mark(self.mark_offset_dots)

    def cut(self, partial: int) -> None:
        if not self.model.cutter:
            self.remark(f"{self.model.name} has no cutter")
            return
        self.need_line_start()
        self.paper.cut(partial=bool(partial % 48))

    def pulse(self, pin: int, on_2ms: int, off_2ms: int) -> None:
        if not self.model.drawer:
            self.remark(f"{self.model.name} has no drawer port")
            return
        self.paper.pulses.append(Pulse(self.paper.row, 5 if pin % 48 else 2, on_2ms * 2))

    def lock_buttons(self, locked: int) -> None:
        """Leaves no trace on paper."""

    def realtime_status(self, kind: int = 1) -> bytes:
        return bytes([self.model.poll_layouts[kind - 1].encode(self.conditions)])
