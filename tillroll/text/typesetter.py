"""Sets the lines of one page: in the printer's font where it can, and as pictures where it cannot."""

import unicodedata

from tillroll.dialects.font import Font
from tillroll.imaging.page import Warn
from tillroll.models import Model
from tillroll.text.bidi import left_to_right
from tillroll.text.cells import columns, needs_shaping
from tillroll.text.native import Speller, in_reading_order

# Weihuang can show a character of ours in place of one of its own with these codes.
STAND_INS = "".join(map(chr, range(33, 62)))


class Typesetter:
    def __init__(self, model: Model, mode: str = "Auto", *, double_byte: bool = True) -> None:
        """`mode` is a choice of TextMode."""
        self._model, self._driver, self._mode = model, model.driver, mode
        self._commands = model.language.commands
        self._speller = Speller(model, double_byte=double_byte)
        self._font: Font | None = None
        self._side = 0
        self._defined = ""  # in the order of their codes
        self.drawn = ""
        self.replaced = ""

    def line(self, text: str, font: Font, side: int = 0) -> bytes:
        """One arranged line that fits. `side` is 0 for left, 1 for the middle and 2 for right."""
        text = text.replace("\xa0", " ")
        mode = self._mode
        if mode == "Native" and self._driver.can_show(font._replace(bold=False)):
            text, font = self._nearest(left_to_right(text)), font._replace(bold=font.bold and self._model.can("bold"))
        if not self._driver.can_show(font) or (
            text and mode != "Native" and (mode == "Rendered" or not in_reading_order(text))
        ):
            return self._draw(text, font, side)
        lacking = self._speller.lacks(text)
        if not lacking:
            return self._native(text, font if text else font._replace(bold=False), side)
        spare = [char for char in STAND_INS if char not in text]
        simple = all(columns(char) == 1 and not needs_shaping(char) for char in lacking)
        if self._model.can("define_character") and simple and len(lacking) <= len(spare):
            return self._with_own_characters(text, dict(zip(lacking, spare, strict=False)), font, side)
        return self._draw(text, font, side)

    def picture(self, strip: bytes) -> bytes:
        """Whole rows, with their white ends kept."""
        stride = self._model.dots // 8
        rows = (strip[start : start + stride] for start in range(0, len(strip), stride))
        out, self._font = self._driver.picture_among_text((row if any(row) else 1 for row in rows), self._font)
        return self.justify(0) + out

    @property
    def _printer_justifies(self) -> bool:
        return self._model.can("justify") and not self._model.has_wider_head

    def justify(self, side: int) -> bytes:
        if side == self._side or not self._printer_justifies:
            return b""
        self._side = side
        return self._commands["justify"](side)

    def _use(self, font: Font) -> bytes:
        out, self._font = self._driver.select_font(font, self._font), font
        return out

    def _native(self, text: str, font: Font, side: int) -> bytes:
        out = self.justify(side)
        if side and not self._printer_justifies:
            plain = Font(font.cell, font.line_dots - font.rows + font.cell[1])
            spare_dots = max(0, self._model.dots - columns(text) * font.pitch_dots)
            out += self._use(plain) + self._speller.spell(" " * (spare_dots * side // 2 // plain.pitch_dots))
        out += self._use(font)
        line = self._driver.line(self._speller.spell(text), font)
        # A feed, a line spacing or a picture can end in the byte ESC, and "=" would complete a command. So part them.
        if any(line.startswith(pattern[1:]) for pattern in self._model.language.realtime):
            out += self._commands["justify"](self._side)
        return out + line

    def _draw(self, text: str, font: Font, side: int) -> bytes:
        from tillroll.text.drawn import line_mask

        if not text:
            return self._model.feed(font.line_dots)
        self.drawn += text
        return self.picture(line_mask(text, font, self._model.dots, side).tobytes())

    def _with_own_characters(self, text: str, stand_ins: dict[str, str], font: Font, side: int) -> bytes:
        """A few user-defined characters take a fraction of the bytes of a drawn line."""
        from tillroll.text.drawn import character_columns

        self.drawn += "".join(stand_ins)
        if len(self._defined) + len(stand_ins) > len(STAND_INS):
            self._defined = ""
        out = self._speller.spell(" ")[:-1]  # the font that is replaced must be chosen first
        for char in stand_ins:
            if char not in self._defined:
                out += self._commands["define_character"](33 + len(self._defined), character_columns(char, font.cell))
                self._defined += char
        pairs = b"".join(bytes((33 + self._defined.index(char), ord(stand_in))) for char, stand_in in stand_ins.items())
        line = self._native(text.translate(str.maketrans(stand_ins)), font, side)
        return out + self._commands["replace_characters"](pairs) + line + self._commands["restore_characters"]()

    def _nearest(self, text: str) -> str:
        for char in self._speller.lacks(text):
            base = unicodedata.normalize("NFKD", char)[0]
            self.replaced += char
            text = text.replace(char, "" if unicodedata.combining(char) else "?" if self._speller.lacks(base) else base)
        return text


def warn_about(setters: list[Typesetter], warn: Warn) -> None:
    """Once for a job, name the characters that did not come out as they are."""
    drawn, replaced = "".join(setter.drawn for setter in setters), "".join(setter.replaced for setter in setters)
    if drawn or replaced:
        from tillroll.imaging.font_packages import name_characters
        from tillroll.text.drawn import warn_of_missing

        if replaced:
            warn(f"the printer's font lacks {name_characters(sorted(set(replaced)))}; TextMode=Auto would draw them")
        warn_of_missing(drawn, warn)
