"""Sets of square cells over a strip."""

from collections.abc import Iterator

from PIL import Image

Box = tuple[int, int, int, int]


class Grid:
    """A set of cells is one integer, so that a shift moves them all. An empty margin keeps rows apart."""

    def __init__(self, size: tuple[int, int], cell_dots: int) -> None:
        self.dots, self.cell_dots = size, cell_dots
        self.columns = -(-size[0] // cell_dots)
        self.size = ((self.columns + 15) // 8 * 8, -(-size[1] // cell_dots))

    def cover(self, mask: Image.Image) -> Image.Image:
        """How much of each cell the mask covers, out of 255."""
        return mask.reduce(self.cell_dots).crop((0, 0, *self.size))

    def cells(self, cover: Image.Image, least: int = 255) -> int:
        return int.from_bytes(cover.point([0] * least + [255] * (256 - least), "1").tobytes())

    def grow(self, cells: int) -> int:
        cells |= cells << 1 | cells >> 1
        return (cells | cells << self.size[0] | cells >> self.size[0]) & ((1 << self.size[0] * self.size[1]) - 1)

    def shrink(self, cells: int) -> int:
        return cells & ~self.grow(~cells & ((1 << self.size[0] * self.size[1]) - 1))

    def blocks(self, cells: int, shapes: tuple[tuple[int, int], ...]) -> int:
        """A corner of every full block that has one of these widths and heights."""
        found = 0
        for width, height in shapes:
            corners = cells
            for step in [1] * (width - 1) + [self.size[0]] * (height - 1):
                corners &= corners >> step
            found |= corners
        return found

    def areas(self, seeds: int, within: int) -> Iterator[int]:
        """Each connected part of `within` that holds a seed."""
        while seeds:
            area, grown = 0, seeds & -seeds
            while grown != area:
                area, grown = grown, self.grow(grown) & within
            seeds &= ~area
            yield area

    def span(self, cells: int) -> Box:
        return self._picture(cells).crop((0, 0, self.columns, self.size[1])).getbbox() or (0, 0, 1, 1)

    def box(self, span: Box) -> Box:
        """In dots."""
        left, top, right, bottom = (edge * self.cell_dots for edge in span)
        return left, top, min(self.dots[0], right), min(self.dots[1], bottom)

    def mask(self, cells: int, span: Box) -> Image.Image:
        left, top, right, bottom = self.box(span)
        part = self._picture(cells).crop(span)
        part = part.resize((part.width * self.cell_dots, part.height * self.cell_dots))
        return part.crop((0, 0, right - left, bottom - top))

    def _picture(self, cells: int) -> Image.Image:
        return Image.frombytes("1", self.size, cells.to_bytes(self.size[0] * self.size[1] // 8))
