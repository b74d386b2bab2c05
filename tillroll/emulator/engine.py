"""What every virtual printer has: a line buffer, a character style and a way to run a command.

A command runs the method that has its function's name.
"""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from PIL import Image, ImageDraw

from tillroll.dialects import barcodes
from tillroll.dialects.parser import Item, Parser
from tillroll.dialects.table import Dialect
from tillroll.emulator.paper import Paper
from tillroll.errors import CommandError, StreamError
from tillroll.imaging import symbols
from tillroll.imaging.masks import negative
from tillroll.models import Model
from tillroll.models.status import Conditions
from tillroll.printable import printable
from tillroll.text.cells import columns
from tillroll.text.glyphs import draw_line, draw_run

IMAGE_COMMANDS = (
    "column_image",
    "define_image",
    "define_compressed_image",
    "raster_image",
    "long_graphics_function",
    "compressed_image",
    "row_image",
)
MOST_REMARKS = 10


@dataclass
class Style:
    cell: tuple[int, int] = (12, 24)
    width: int = 1
    height: int = 1
    spacing: int = 0
    bold: bool = False
    underline: int = 0
    overline: bool = False
    invert: bool = False
    quarter_turns: int = 0
    at_top: bool = False


@dataclass
class BarStyle:
    height: int = 60
    narrow: int = 2
    wide: int = 5
    text_place: int = 0  # 1 above, 2 below, 3 both


class Element(NamedTuple):
    x: int
    mask: Image.Image
    text: str = ""
    at_top: bool = False


def unpack(width_bytes: int, rows: int, data: bytes) -> Image.Image:
    return Image.frombytes("1", (width_bytes * 8, rows), data)


def unpack_columns(dots: int, data: bytes) -> Image.Image:
    return unpack(dots // 8, len(data) * 8 // dots, data).transpose(Image.Transpose.TRANSPOSE)


class Engine:
    REALTIME_REQUEST = b""  # a pattern whose group says which status is wanted
    STOPS_OFFLINE = False  # in a fault it runs nothing in order, not even a request
    reports_changes = False  # automatic status is on

    def __init__(self, model: Model, paper: Paper) -> None:
        self.model = model
        self.paper = paper
        self.conditions: Conditions = frozenset()
        self.strict = True  # for our own streams, which must not lean on a printer's tolerance
        self.remarks: list[str] = []  # what a printer would have left out of someone else's stream
        self.initialize()

    @property
    def language(self) -> Dialect:
        return self.model.language if self.strict else self.model.language_with_others

    def remark(self, text: str) -> None:
        if self.strict:
            raise CommandError(text)
        if text not in self.remarks and len(self.remarks) <= MOST_REMARKS:
            self.remarks.append(text if len(self.remarks) < MOST_REMARKS else "there is more that is not listed")

    def run(self, stream: bytes) -> Iterator[Item]:
        """Print a whole stream, yielding each item just before it runs.

        Unless it is strict, a broken rule is a remark, and only the end of the paper stops it.
        """
        parser = Parser(self.language)
        parser.feed(stream, is_last=True)
        while parser.waiting:
            try:
                item = parser.next()
            except StreamError as error:
                self._pass_over(error)
                parser.skip(error.length)
                continue
            if item is None:
                break
            yield item
            try:
                self.execute(item)
            except StreamError as error:
                self._pass_over(error)
        for check in (parser.finish, lambda: self.finish(len(stream))):
            try:
                check()
            except StreamError as error:
                self._pass_over(error)

    def _pass_over(self, error: StreamError) -> None:
        if self.strict or self.paper.past_limit:
            raise error
        self.remark(error.reason)

    def execute(self, item: Item) -> bytes:
        """Run one item, and return what the printer sends back."""
        try:
            if self.strict and item.name in IMAGE_COMMANDS:
                for pattern in self.model.language.realtime:
                    if pattern in item.raw:
                        raise CommandError(f"image data spells the real-time command {pattern.hex(' ').upper()}")
            reply: bytes | None = getattr(self, item.name)(*item.values)
        except CommandError as error:
            command = self.language.commands.get(item.name)
            raise StreamError(item.offset, f"{command.mnemonic if command else item.name}: {error}") from None
        return reply or b""

    def finish(self, offset: int) -> None:
        if any(element.mask.getbbox() for element in self.line):
            raise StreamError(offset, "the stream ends with a line that nothing prints")

    def initialize(self) -> None:
        self.style = Style()
        self.bar_style = BarStyle()
        self.line: list[Element] = []
        self.x = 0
        self.margin_dots = 0
        self.area_dots = self.model.dots
        self.side = 0
        self.flipped = False
        self.stops: list[int] = []
        self.codec = "cp437"
        self._half_character = b""

    def padding(self, nuls: bytes) -> None:
        """Printers ignore NUL."""

    def status(self, *kind: int) -> bytes:
        assert self.model.status
        return bytes([self.model.status.encode(self.conditions)])

    def answer_poll(self, request: bytes) -> bytes:
        """`request` is the group of REALTIME_REQUEST."""
        layouts = self.model.poll_layouts
        return bytes([layouts[(request[0] - 1) % len(layouts)].encode(self.conditions)])

    def power_on(self) -> None:
        self.initialize()

    def report(self) -> bytes:
        """What the printer sends unasked when its conditions change."""
        return b""

    # The line buffer

    @property
    def room_dots(self) -> int:
        return min(self.area_dots, self.model.dots - self.margin_dots)

    def place(self, mask: Image.Image, text: str = "") -> None:
        self.line.append(Element(self.x, mask, text, self.style.at_top))
        self.x += mask.width

    def print_line(self) -> int:
        """Burn the line without feeding, and return its height."""
        line, self.line, self.x = self.line, [], 0
        if not line:
            return 0
        width = max(element.x + element.mask.width for element in line)
        height = max(element.mask.height for element in line)
        left = self.margin_dots + max(0, self.room_dots - width) * self.side // 2
        strip = Image.new("1", (max(left + width, self.model.dots), height))
        for x, mask, _, at_top in line:
            strip.paste(255, (left + x, 0 if at_top else height - mask.height), mask)
        self.stamp(strip.rotate(180) if self.flipped else strip, self.model.dots - strip.width if self.flipped else 0)
        if text := "".join(element.text for element in line):
            self.paper.lines.append(text)
        return height

    def stamp(self, strip: Image.Image, x: int) -> None:
        self.paper.stamp(strip, x)

    def need_line_start(self) -> None:
        if self.line:
            raise CommandError("it works only at the beginning of a line")

    def print_block(self, mask: Image.Image) -> None:
        """A picture or a barcode, which prints at once."""
        self.need_line_start()
        self.place(mask)
        self.paper.feed(self.print_line())

    def line_feed(self) -> None:
        raise NotImplementedError

    def tab(self) -> None:
        stop = next((stop for stop in self.stops if stop > self.x), None)
        if stop is not None and stop >= self.room_dots:
            self.line_feed()
        elif stop is not None:
            self.x = stop

    def tab_stops(self, stops: bytes) -> None:
        self.stops = [column * self.pitch_dots for column in stops]

    # Characters

    @property
    def pitch_dots(self) -> int:
        return (self.style.cell[0] + self.style.spacing) * self.style.width

    def decode(self, data: bytes) -> tuple[str, bytes]:
        """The characters, and the bytes of an unfinished one."""
        decoder = codecs.getincrementaldecoder(self.codec)("replace")
        return decoder.decode(data), decoder.getstate()[0]

    def is_wide(self, char: str) -> bool:
        """In a double-byte font even Greek and Cyrillic take two columns."""
        return len(char.encode(self.codec, "replace")) > 1

    def text(self, data: bytes) -> None:
        characters, self._half_character = self.decode(self._half_character + data)
        if "\N{REPLACEMENT CHARACTER}" in characters and not self.strict:
            self.remark("some characters are not known in the code page that the job chose")
        for char in characters:
            self.character(char, wide=self.is_wide(char))

    def character(self, char: str, *, wide: bool = False) -> None:
        mask = self.decorate(self.glyph(char, wide=wide))
        if self.x and self.x + mask.width > self.room_dots:
            self.line_feed()
        self.place(mask, char)

    def glyph(self, char: str, *, wide: bool) -> Image.Image:
        width, height = self.style.cell
        return (
            Image.new("1", (width, height))
            if char == " "
            else draw_run(char, width * (1 + wide), height, self.style.bold)
        )

    def spacing_dots(self) -> int:
        return self.style.spacing * self.style.width

    def decorate(self, glyph: Image.Image) -> Image.Image:
        style = self.style
        glyph = symbols.enlarge(glyph, style.width, style.height).rotate(90 * style.quarter_turns, expand=True)
        mask = glyph.crop((0, 0, glyph.width + self.spacing_dots(), glyph.height))
        if style.invert:
            return negative(mask)
        if style.underline and not style.quarter_turns:
            mask.paste(255, (0, mask.height - style.underline, mask.width, mask.height))
        if style.overline:
            mask.paste(255, (0, 0, mask.width, 1))
        return mask

    def placeholder(self, caption: str) -> Image.Image:
        """Stands for a picture that only the real printer holds."""
        if not self.strict:
            self.remark(f"a labelled box stands for what only the printer can draw: {printable(caption)}")
        words = draw_line(caption[:12], 12, 24)
        mask = words.crop((-12, -12, words.width + 12, words.height + 12))
        ImageDraw.Draw(mask).rectangle((0, 0, mask.width - 1, mask.height - 1), outline=255)
        return mask

    # Barcodes

    def barcode_height(self, dots: int) -> None:
        self.bar_style.height = dots

    def barcode_text(self, place: int) -> None:
        self.bar_style.text_place = 2 if place % 48 else 0

    def barcode(self, number: int, data: bytes) -> None:
        kind = barcodes.symbology(number)
        name, caption = kind.name, data
        if kind.has_check_digit:
            data = data[: kind.lengths[0]]
            caption = data + bytes([barcodes.check_digit(data)])
            data = barcodes.short_upce(data) if name == "upce" else data
        elif name == "code128":
            # zint has no way to ask for FNC2 to FNC4, and takes FNC1 only as the start of a GS1 field.
            caption = data.translate(None, b"\xc1\xc2\xc3\xc4")
            fields = data.translate(None, b"\xc2\xc3\xc4").split(b"\xc1")
            gs1 = len(fields) > 1 and not fields[0]
            name, data = (
                ("gs1-128", b"".join(b"[%b]%b" % (f[:2], f[2:]) for f in fields[1:])) if gs1 else (name, caption)
            )
        style = self.bar_style
        self.print_block(self.captioned(symbols.bars(name, data, style.narrow, style.wide, style.height or 1), caption))

    def captioned(self, mask: Image.Image, caption: bytes) -> Image.Image:
        place = self.bar_style.text_place
        if not place:
            return mask
        words = printable(caption.decode("latin-1"))
        label = draw_line(words, max(1, min(12, mask.width // max(1, columns(words)))), 24)
        top = 26 * (place & 1)
        whole = mask.crop((0, -top, mask.width, mask.height + 13 * (place & 2)))
        for y in [0] * (place & 1) + [whole.height - 24] * (place >> 1):
            whole.paste(label, ((mask.width - label.width) // 2, y))
        return whole
