"""Sets a receipt's text in lines and columns."""

from collections.abc import Sequence
from itertools import zip_longest

from tillroll.errors import OptionError
from tillroll.imaging.page import Warn
from tillroll.text.bidi import arranged_lines, starts_at_right
from tillroll.text.cells import columns
from tillroll.text.charset import clean

LEFT, MIDDLE, RIGHT = range(3)
SIDES = {"left": LEFT, "center": MIDDLE, "centre": MIDDLE, "right": RIGHT}


def side_of(align: str) -> int:
    if align not in SIDES:
        raise OptionError(f"align={align!r} is not valid; use left, center or right")
    return SIDES[align]


def reading_side(text: str) -> int:
    """Where a paragraph begins, which its first letter tells."""
    return RIGHT if starts_at_right(text) else LEFT


def paragraphs(text: object, warn: Warn) -> list[str]:
    return clean(str(text), warn).replace("\f", "\n").split("\n")


def column_sizes(rows: Sequence[Sequence[object]], widths: Sequence[int | None], room: int) -> list[int] | None:
    """None if they do not fit. With no widths, the first column takes what the others' text leaves."""
    count = len(rows[0])
    longest = (max(columns(str(row[index])) for row in rows) for index in range(1, count))
    fixed = list(widths) or [None, *(max(1, min(room * 2 // 3 // (count - 1), size)) for size in longest)]
    spare = room - sum(width or 0 for width in fixed)
    sizes = [spare // fixed.count(None) if width is None else width for width in fixed]
    return sizes if spare >= 0 and min(sizes) >= 1 else None


def row_lines(cells: Sequence[object], sizes: Sequence[int], sides: Sequence[int], warn: Warn) -> list[list[str]]:
    """Each line of a row, as its padded cells. Each cell has a direction of its own, and stays in its column."""
    wrapped = (
        [line for paragraph in paragraphs(cell, warn) for line in arranged_lines(paragraph, size)]
        for cell, size in zip(cells, sizes, strict=True)
    )
    return [list(map(_padded, parts, sizes, sides)) for parts in zip_longest(*wrapped, fillvalue="")]


def _padded(text: str, width: int, side: int) -> str:
    spare = max(0, width - columns(text))
    return " " * (spare * side // 2) + text + " " * (spare - spare * side // 2)
