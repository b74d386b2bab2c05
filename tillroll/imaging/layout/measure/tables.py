"""Finds the tables among a page's bands: the stretches in which what stands above what has a meaning."""

from collections.abc import Iterable, Sequence

from tillroll.imaging.layout.arrays import Span
from tillroll.imaging.layout.measure.lines import Band, Cell

ALIGNED_DOTS = 4  # letters begin and end a little inside their boxes
CENTRED_DOTS = 3 * ALIGNED_DOTS  # that the margins of a centred line may differ by, as both its ends are inexact
CENTRED_PERCENT = 1  # of the page's width besides, as the page's own edges are only those of its ink
LEAST_ROW_DOTS = 8  # about 1 mm; a lower band is a rule
PARTING_DOTS = 64  # about 8 mm of white, which ends a table unless its columns go on below
SHARED_COLUMNS = 3  # show that they do; any two blocks may have a left and a right side in common


def is_centred(cell: Cell, page_width: int) -> bool:
    return abs(cell.left + cell.right - page_width) <= CENTRED_DOTS + page_width * CENTRED_PERCENT // 100


def _content(band: Band) -> list[Cell]:
    """Without rules. A narrow cell between two others may be a quantity of 1."""
    if band.height < LEAST_ROW_DOTS or band.joins:
        return []
    return [cell for index, cell in enumerate(band.cells) if not cell.is_narrow or 0 < index < len(band.cells) - 1]


def _is_row(band: Band) -> bool:
    return len(_content(band)) > 1


def _met(cells: Iterable[Cell], span: Span) -> list[Cell]:
    return [cell for cell in cells if cell.left < span[1] and span[0] < cell.right]


def spans_columns(line: Band, table: Iterable[Band]) -> bool:
    """Whether it stands above or below two cells of one row."""
    return any(len(_met(_content(row), cell[:2])) > 1 for row in table for cell in _content(line))


def goes_on(above: Sequence[Band], below: Sequence[Band]) -> bool:
    """Whether the fullest row below has its cells in the columns of a row above, be it full or sparse."""
    lower = max(map(_content, below), key=len)
    for upper in map(_content, above):
        met = [_met(upper, cell[:2]) for cell in lower]
        shared = len({cells[0] for cells in met if len(cells) == 1})
        if len(upper) >= SHARED_COLUMNS and shared >= min(SHARED_COLUMNS, len(lower)):
            return True
    return False


def find_tables(bands: Sequence[Band], page_width: int) -> list[range]:
    """Rows of several cells, all that lies between them, and the lines around them that keep to one column."""
    blocks: list[list[int]] = [[]]
    inked_to = 0
    for index, band in enumerate(bands):
        if band.cells:
            if band.top - inked_to > PARTING_DOTS:
                blocks.append([])
            blocks[-1].append(index)
            inked_to = band.bottom
    tables: list[range] = []
    for block in blocks:
        if not (rows := [index for index in block if _is_row(bands[index])]):
            continue
        core = bands[rows[0] : rows[-1] + 1]
        ends = [rows[0], rows[-1]]
        for end, outward in enumerate((reversed(block[: block.index(rows[0])]), block[block.index(rows[-1]) + 1 :])):
            for index in outward:
                line = bands[index]
                if spans_columns(line, core) or any(_is_title(cell, core, page_width) for cell in _content(line)):
                    break
                beyond = index + (1 if end else -1)
                if not (0 <= beyond < len(bands) and bands[beyond].cells):  # or it may be the tail of a title's letter
                    ends[end] = index
        if tables and goes_on(bands[tables[-1].start : tables[-1].stop], core):
            ends[0] = tables.pop().start
        tables.append(range(ends[0], ends[1] + 1))
    return tables


def _is_title(line: Cell, table: Sequence[Band], page_width: int) -> bool:
    """A line in the middle of the page, unless a column is there too."""
    return is_centred(line, page_width) and not any(
        is_centred(cell, page_width) for row in table if _is_row(row) for cell in _content(row)
    )
