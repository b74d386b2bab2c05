"""A size and style of the printer's own font, and the commands that select it."""

from typing import NamedTuple

from tillroll.imaging.page import HEAD_DPI
from tillroll.models import Model


class Font(NamedTuple):
    cell: tuple[int, int]
    line_dots: int  # from one line's top to the next
    number: int = 0
    width: int = 1
    height: int = 1
    spacing: int = 0
    bold: bool = False
    underline: bool = False
    invert: bool = False

    @property
    def pitch_dots(self) -> int:
        return (self.cell[0] + self.spacing) * self.width

    @property
    def rows(self) -> int:
        return self.cell[1] * self.height

    def enlarged(self, width: int, height: int) -> "Font":
        return self._replace(width=width, height=height, line_dots=self.line_dots - self.rows + self.cell[1] * height)


def cells(model: Model) -> list[tuple[int, int]]:
    """The built-in fonts by number, widest first."""
    if model.dialect == "weihuang":
        return [(model.font_rows // 2, model.font_rows)]
    if model.dialect in ("wizarpos", "escpos"):
        return [(12, 24), (9, 17)]
    return [(12, 24), (9, 24), *([(8, 16)] if model.dialect == "star" or model.firmware == "RX" else [])]


def choose_font(model: Model, cpi: float | None = None, lpi: float | None = None) -> Font:
    """The nearest that the printer has to these characters and lines an inch."""
    built_in = cells(model)
    pitch = round(HEAD_DPI / cpi) if cpi else built_in[0][0]
    number = min(range(len(built_in)), key=lambda index: max(0, built_in[index][0] - pitch))
    cell = built_in[number]
    times = min(8, max(1, pitch // cell[0]))
    spacing = min(30, max(0, round(pitch / times) - cell[0]))
    line_dots = max(cell[1] * times, min(255, round(HEAD_DPI / lpi))) if lpi else cell[1] * times + cell[1] // 4
    return Font(cell, line_dots, number, times, times, spacing)


def select_font(model: Model, font: Font, before: Font | None) -> bytes:
    """The commands that change `before` into `font`. None is the state after `ESC @`."""
    commands = model.language.commands
    # A size of 0 forces the command, on the one printer that does not start at single size.
    old = before or Font(font.cell, 0, width=int(model.font_rows == 24))
    out = b""
    if font.number != old.number:
        out, old = commands["print_mode"](font.number), old._replace(width=1, height=1, bold=False, underline=False)
    if model.dialect == "weihuang":
        if (font.width, font.height) != (old.width, old.height):
            out += commands["magnify_width"](font.width) + commands["magnify_height"](font.height)
        if not before or font.line_dots - font.rows != old.line_dots - old.rows:
            out += commands["line_gap"](font.line_dots - font.rows)
        if font.spacing * font.width != old.spacing * old.width:
            out += commands["character_spacing"](font.spacing * font.width)
    else:
        if (font.width, font.height) != (old.width, old.height):
            out += commands["character_size"](font.width, font.height)
        if font.line_dots != old.line_dots:
            out += commands["line_spacing"](min(255, font.line_dots * model.feed_steps))
        if font.spacing != old.spacing:
            out += commands["character_spacing"](font.spacing)
    for name in ("bold", "underline", "invert"):
        if getattr(font, name) != getattr(old, name):
            out += commands[name](int(getattr(font, name)))
    return out
