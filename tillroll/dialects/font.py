"""A size and style of a printer's own font."""

from typing import NamedTuple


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
