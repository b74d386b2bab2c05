"""The settings that persist from one element to the next."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from tillroll.dialects.font import Font
from tillroll.epos.attributes import BYTE, choice, flag, number

SIDES = ("left", "center", "right")
FONT_A = Font((12, 24), 0)
# Fonts C to E differ between Epson's models. They are small ones, and font B is the small one that all have.
CELLS = {"font_a": FONT_A.cell, "special_a": FONT_A.cell, "special_b": (9, 24)}
CELLS |= {f"font_{letter}": (9, 17) for letter in "bcde"}
COLOURS = ("color_1", "color_2", "color_3", "color_4", "none")  # on thermal paper all but the last are black
LINE_DOTS = 30
TIMES = range(1, 9)


@dataclass
class Style:
    font: Font = FONT_A
    line_dots: int = LINE_DOTS
    side: int = 0
    is_turned: bool = False  # upside down
    has_ink: bool = True

    def reset(self) -> None:
        vars(self).update(vars(Style()))

    def read_placing(self, element: Element) -> None:
        """Text, images and codes share these, whichever of them set them."""
        if "align" in element.attrib:
            self.side = SIDES.index(choice(element, "align", *SIDES))
        self.is_turned = flag(element, "rotate", self.is_turned)
        self.line_dots = number(element, "linespc", BYTE, self.line_dots)

    def read_text(self, element: Element) -> None:
        """`lang` and `smooth` need nothing: every script is drawn, and as smoothly as its size allows."""
        font = self.font
        self.font = font._replace(
            cell=CELLS[choice(element, "font", *CELLS)] if "font" in element.attrib else font.cell,
            width=_times(element, "width", "dw", font.width),
            height=_times(element, "height", "dh", font.height),
            bold=flag(element, "em", font.bold),
            underline=flag(element, "ul", font.underline),
            invert=flag(element, "reverse", font.invert),
        )
        if "color" in element.attrib:
            self.has_ink = choice(element, "color", *COLOURS) != "none"


def _times(element: Element, name: str, double: str, before: int) -> int:
    """`width` overrides `dw`, and `height` `dh`."""
    return number(element, name, TIMES, 1 + flag(element, double, False) if double in element.attrib else before)
