"""What the virtual printers for other programs' streams share: they draw what they can, and remark on the rest."""

import codecs
import unicodedata

from PIL import Image

from tillroll.emulator.common import NATIONAL, Common
from tillroll.imaging.font_packages import package_for
from tillroll.text.cells import columns
from tillroll.text.glyphs import missing

UNKNOWN = "\N{REPLACEMENT CHARACTER}"
# Printers hold more than the sets that our own text keeps to.
WIDEST_CODECS = {"GB2312": "gb18030", "Big5": "cp950", "ShiftJIS": "cp932", "Korean": "cp949"}


class Tolerant(Common):
    def initialize(self) -> None:
        if any(element.mask.getbbox() for element in getattr(self, "line", ())):
            self.remark("a reset throws away a line that has not printed")
        self.chart = ""  # the upper half of a page that has no codec
        self.is_utf8 = False
        super().initialize()

    def ignore(self, *values: object) -> None:
        """Leaves no trace on paper."""

    def stamp(self, strip: Image.Image, x: int) -> None:
        box = strip.getbbox()
        if box and (x + box[0] < 0 or x + box[2] > self.model.dots):
            self.remark(f"ink lies past the head's {self.model.dots} dots, and is cut off")
        super().stamp(strip.crop((-x, 0, self.model.dots - x, strip.height)), 0)

    def need_line_start(self) -> None:
        self.end_line()

    def international_set(self, country: int) -> None:
        if country >= len(NATIONAL):
            self.remark(f"international set {country} is not known, and is drawn as ASCII")
        super().international_set(country)

    @property
    def multibyte_codec(self) -> str:
        """The one in force, or nothing while the code page is."""
        return "utf_8" if self.is_utf8 else ""

    def decode(self, data: bytes) -> tuple[str, bytes]:
        if self.chart and not self.multibyte_codec:
            upper = self.chart.replace("?", UNKNOWN)
            return "".join(chr(byte) if byte < 0x80 else upper[byte - 0x80] for byte in data), b""
        decoder = codecs.getincrementaldecoder(self.multibyte_codec or self.codec)("replace")
        return decoder.decode(data), decoder.getstate()[0]

    def is_wide(self, char: str) -> bool:
        if self.is_utf8:
            return columns(char) > 1
        return len(char.encode(self.multibyte_codec or self.codec, "replace")) > 1 and bool(self.multibyte_codec)

    def character(self, char: str, *, wide: bool = False) -> None:
        if unicodedata.category(char) == "Cc":
            char = " "
        elif not char.isascii() and missing(char):
            package = package_for(char[0])
            self.remark("no installed font has some of the characters" + f"; install {package}" * bool(package))
        if self._joins(char) and self.line and self.line[-1].text:
            base = self.line.pop()
            self.x, char, wide = base.x, base.text + char, char == "\N{THAI CHARACTER SARA AM}"
        super().character(char, wide=wide)

    def _joins(self, char: str) -> bool:
        """Thai marks stand over or under their letter. In the other code pages a mark has a cell of its own."""
        is_mark = unicodedata.category(char) == "Mn" or char == "\N{THAI CHARACTER SARA AM}"
        return is_mark and (self.is_utf8 or unicodedata.name(char).startswith("THAI"))
