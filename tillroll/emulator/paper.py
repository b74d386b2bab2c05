"""The paper that a virtual printer has used, and its picture."""

from typing import NamedTuple

from PIL import Image, ImageDraw

from tillroll.dialects.effects import MARK_SEARCH_DOTS
from tillroll.errors import CommandError
from tillroll.models import DOTS_PER_MM, Model

MARGIN_DOTS = 4 * DOTS_PER_MM
MAX_DOTS = 200_000 * DOTS_PER_MM  # longer than any roll
STRIP_ROWS = 4096
MARK_DOTS = 32  # along the paper
WHITE, BLACK, CUT, MARK, DRAWER = range(5)
PALETTE = (255, 255, 255, 0, 0, 0, 255, 120, 120, 110, 160, 255, 90, 200, 120)


class Cut(NamedTuple):
    row: int
    partial: bool


class Pulse(NamedTuple):
    row: int
    pin: int
    on_ms: int


class Paper:
    def __init__(
        self, dots: int, mark_pitch_dots: int = 0, dots_per_mm: float = DOTS_PER_MM, blade_mm: float = 12
    ) -> None:
        self.dots, self.dots_per_mm = dots, dots_per_mm
        self.blade_dots = round(blade_mm * dots_per_mm)
        self.is_plain = False  # it has no marks at all
        self.mark_pitch_dots = mark_pitch_dots  # 0 puts a mark wherever one is sought
        self.limit_dots = MAX_DOTS
        self.past_limit = False
        self.row = 0  # under the head
        self.cuts: list[Cut] = []
        self.marks: list[int] = []
        self.pulses: list[Pulse] = []
        self.beeps = 0
        self.lines: list[str] = []  # what was printed in the printer's own font
        self._ink = bytearray()

    @classmethod
    def of(cls, model: Model, mark_pitch_dots: int = 0) -> "Paper":
        return cls(model.dots, mark_pitch_dots, model.dots_per_mm, model.blade_mm)

    @property
    def dpi(self) -> tuple[float, float]:
        return (self.dots_per_mm * 25.4,) * 2

    @property
    def length_dots(self) -> int:
        return max(self.row, len(self._ink) * 8 // self.dots)

    @property
    def has_ink(self) -> bool:
        return bool(self._ink)

    @property
    def used(self) -> bool:
        """Whether its picture would show anything."""
        return bool(self.length_dots or self.pulses)

    def stamp(self, mask: Image.Image, x: int = 0) -> None:
        """Burn a mask at the head, without feeding."""
        box = mask.getbbox()
        if box is None:
            return
        if x + box[0] < 0 or x + box[2] > self.dots:
            raise CommandError(f"ink reaches dot {x + box[2]}, past the head's {self.dots}")
        strip = Image.new("1", (self.dots, box[3]))
        strip.paste(mask, (x, 0))
        data = strip.tobytes()
        start = self.row * self.dots // 8
        self._ink += bytes(max(0, start + len(data) - len(self._ink)))
        merged = int.from_bytes(self._ink[start : start + len(data)]) | int.from_bytes(data)
        self._ink[start : start + len(data)] = merged.to_bytes(len(data))

    def feed(self, dots: int) -> None:
        self.row += dots
        if self.row > self.limit_dots:
            self.row, self.past_limit = self.limit_dots, True
            raise CommandError(f"the stream uses more than {self.limit_dots / self.dots_per_mm / 1000:.0f} m of paper")

    def cut(self, *, partial: bool) -> None:
        self.cuts.append(Cut(max(0, self.row - self.blade_dots), partial))

    def shows_mark(self, row: int) -> bool:
        """Whether the sensor sees a mark while this row is under the head."""
        return not self.is_plain and (not self.mark_pitch_dots or row % self.mark_pitch_dots < MARK_DOTS)

    def feed_to_mark(self, offset_dots: int) -> None:
        if self.is_plain:
            self.feed(MARK_SEARCH_DOTS)  # no manual says how far it searches
            return
        if pitch := self.mark_pitch_dots:
            at_rest = self.row == (self.marks[-1] if self.marks else 0)
            self.feed((offset_dots - self.row) % pitch or (pitch if at_rest else 0))
        else:
            self.feed(self.blade_dots + offset_dots)
        self.marks.append(self.row)

    def end_at(self, row: int) -> None:
        """The roll ends here: what came after did not reach paper."""
        del self._ink[row * self.dots // 8 :]
        self.row = row

    def rows(self) -> bytes:
        """Every row, packed, with 1 for black."""
        return bytes(self._ink).ljust(self.length_dots * self.dots // 8, b"\0")

    def image(self) -> Image.Image:
        """The dots alone, black on white and as wide as the head."""
        stride = self.dots // 8
        return Image.frombytes("1", (self.dots, max(1, self.length_dots)), self.rows() or bytes(stride), "raw", "1;I")

    def picture(self) -> Image.Image:
        """The paper with its margins. Cuts are red, dashed if partial; marks are blue; drawer pulses green."""
        picture = Image.new("P", (self.dots + 2 * MARGIN_DOTS, max(1, self.length_dots) + 2 * MARGIN_DOTS), WHITE)
        picture.putpalette(PALETTE)
        draw = ImageDraw.Draw(picture)
        for row, partial in dict.fromkeys(self.cuts):
            for x in range(0, picture.width, 16):
                draw.rectangle((x, row + MARGIN_DOTS, x + (9 if partial else 15), row + MARGIN_DOTS + 1), CUT)
        for row in self.marks:
            draw.rectangle((0, row + MARGIN_DOTS - 8, 11, row + MARGIN_DOTS + 8), MARK)
        for pulse in self.pulses:
            draw.ellipse(
                (picture.width - 14, pulse.row + MARGIN_DOTS - 6, picture.width - 2, pulse.row + MARGIN_DOTS + 6),
                DRAWER,
            )
        stride = self.dots // 8
        for row in range(0, len(self._ink) // stride, STRIP_ROWS):  # a mask takes a byte for each dot
            strip = bytes(self._ink[row * stride : (row + STRIP_ROWS) * stride])
            mask = Image.frombytes("1", (self.dots, len(strip) // stride), strip)
            picture.paste(BLACK, (MARGIN_DOTS, MARGIN_DOTS + row), mask)
        return picture
