"""Checks a plan against the measured page, before anything is drawn. It knows nothing of how plans are made."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from tillroll.imaging.layout.arrays import Span
from tillroll.imaging.layout.fit import OVERHANG_DOTS
from tillroll.imaging.layout.measure.lines import Band, Cell
from tillroll.imaging.layout.measure.tables import ALIGNED_DOTS
from tillroll.imaging.layout.plan.steps import MeasuredPage, PlacedCode, Plan, Rows
from tillroll.imaging.page import Layout

Shifts = dict[Cell, int]  # of a band's cells that are placed whole


def faults(parts: MeasuredPage, plan: Plan, layout: Layout) -> Iterator[str]:
    """Each way in which the paper would say something else than the page."""
    rows = [step for step in plan.steps if isinstance(step, Rows) and step.moves]
    codes = [step for step in plan.steps if isinstance(step, PlacedCode)]
    lifted = [placed for placed in codes if placed.left_dots is not None]
    yield from _order_faults(rows, plan, layout)
    if len({placed.code.box for placed in codes}) < len(codes):
        yield "a code is placed twice"
    if any(not 0 <= (placed.left_dots or 0) <= layout.head_dots - placed.size[0] for placed in lifted):
        yield "a code is off the paper"
    shifts: list[Shifts] = []
    for index, band in enumerate(parts.bands):
        shifts.append({})
        steps = [step for step in rows if step.top < band.bottom and band.top < step.bottom] if band.cells else []
        for cell in band.cells:
            found = _placings(cell[:2], steps)
            top = found[0][0].top if found else band.bottom
            if len(found) == 1 and found[0][0].bottom >= band.bottom and top <= band.top:
                shifts[-1][cell] = found[0][1]
            elif band.words and all(len(_placings(word, steps)) == 1 for word in band.words) and not found:
                continue
            elif len(found) > 1 or not any(_replaces(code, parts.bands, index, cell, top) for code in lifted):
                yield "ink is lost or placed twice"
    for upper, lower, above, below in zip(parts.bands, parts.bands[1:], shifts, shifts[1:], strict=False):
        if upper.bottom == lower.top and any(
            _overlap(first, second) and above[first] != below[second] for first in above for second in below
        ):
            yield "a picture is torn"
    for table in parts.tables:
        yield from _table_faults([item for index in table for item in shifts[index].items()])


def _overlap(first: Cell, second: Cell) -> bool:
    return first.left < second.right and second.left < first.right


def _placings(span: Span, steps: Sequence[Rows]) -> list[tuple[Rows, int]]:
    return [
        (step, move.shift) for step in steps for move in step.moves if move.left <= span[0] and span[1] <= move.right
    ]


def _replaces(placed: PlacedCode, bands: Sequence[Band], index: int, cell: Cell, bottom: int) -> bool:
    """Whether a cell, down to `bottom`, holds only this code, or a rule that runs past it."""
    box, band = placed.code.box, bands[index]
    if band.top < box.top - ALIGNED_DOTS or bottom > box.bottom + ALIGNED_DOTS:
        return False
    if cell.is_narrow and any(_overlap(cell, other) for other in bands[index - 1].cells):
        return True
    clear = ALIGNED_DOTS + (0 if placed.code.is_flanked else box.height // 2)
    return box.left - clear <= cell.left and cell.right <= box.right + clear


def _order_faults(rows: Sequence[Rows], plan: Plan, layout: Layout) -> Iterator[str]:
    for upper, lower in pairwise(rows):
        is_wrapped = upper[:2] == lower[:2] and upper.moves[-1].right <= lower.moves[0].left
        if lower.top < upper.bottom and not is_wrapped:
            yield "lines are out of order"
    spare = (layout.head_dots / plan.scale - plan.width) / 2 + (OVERHANG_DOTS + 1) / plan.scale
    for step in rows:
        edges = [edge + move.shift for move in step.moves for edge in move[:2]]
        if edges != sorted(edges):
            yield "the cells of a line are out of order"
        if edges[0] < -spare or edges[-1] > plan.width + spare:
            yield "ink is off the paper"


def _table_faults(placed: list[tuple[Cell, int]]) -> Iterator[str]:
    """From left to right, each cell must move with the column that it begins in, or else stay clear of it."""
    right: int | None = None
    column_shift = 0
    for cell, shift in sorted(placed):
        if right is not None and cell.left < right and shift != column_shift:
            yield "a cell has left its column"
        elif right is not None and right <= cell.left and cell.left + shift < right + column_shift:
            yield "a cell has moved into another column"
        right, column_shift = max(cell.right, right or 0), shift
