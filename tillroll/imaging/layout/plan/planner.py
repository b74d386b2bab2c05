"""Makes the plan for a measured page: its scale, which lines wrap, which gaps close, and where its codes go."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import islice

from tillroll.imaging.layout.fit import LONG_GAP_MM, OVERHANG_DOTS, SMALLEST_PT, fitting_scale, text_pt
from tillroll.imaging.layout.measure.codes import Code
from tillroll.imaging.layout.measure.lines import Band, Cell
from tillroll.imaging.layout.measure.tables import ALIGNED_DOTS, is_centred, spans_columns
from tillroll.imaging.layout.plan.check import faults
from tillroll.imaging.layout.plan.columns import Columns
from tillroll.imaging.layout.plan.runs import PageRun, page_runs
from tillroll.imaging.layout.plan.steps import MeasuredPage, Move, PlacedCode, Plan, Rows
from tillroll.imaging.page import Layout
from tillroll.imaging.sheet import Box

CLOSED_GAP_MM = 8  # is left of a long gap, so that it still parts what was apart
FRINGE_DOTS = 3  # that scaling can smear ink into the white above and below it
PAPER_FRINGE_DOTS = 1.5  # the same on the paper, where a renderer moves a thin rule onto a whole dot
FLUSH_LEFT_DOTS = 2 * ALIGNED_DOTS  # from the page's edge, which is itself the ink of some letter

# Wrapping.
WRAP_GAIN_RATIO = 1.25  # wrapping changes the page's look, so it must make the page this much larger
LEAST_WRAPPED_WORDS = 3  # two may be a name and its value, which belong on one line
LINE_SPACING_SHARE = 0.3  # of their height, between the parts of a wrapped line, so that they do not touch

# Codes.
EVEN_ENOUGH_DOTS = 4  # a module this large does not mind a dot more or less
LEAST_UNEVEN_BAR_DOTS = 2.5  # bars of a finer module may not scan if their edges are rounded
WHOLE_MODULE_ERROR_DOTS = 0.05  # a module this near to whole dots is whole, but for the error in measuring it
MODULE_GROWTH_RATIO = 1.4  # a code may grow this much in its place, rather than lose a dot from each module
GROWTH_WHITE_SHARE = 0.3  # of the white around it, which it may grow into; the rest is its quiet zone
CELL_SPARE_DOTS = 1  # on each side, which is all that it may grow where that white may close up
TRUE_SIZE_SHARE = 0.93  # a code on whole dots that is smaller than this has lost its true size
LEAST_BAR_MM = 6  # on a line of their own, so that shrinking leaves bars long enough to aim a scanner at
LEAST_SIDE_WHITE_DOTS = 8  # a code with less beside it fills the page, has no side to keep to, and is centred


def _is_under(cell: Cell, other: Cell) -> bool:
    return cell.left < other.right and other.left < cell.right


def _stands_alone(code: Code, bands: Sequence[Band]) -> bool:
    if code.is_flanked:
        return False
    cells = (
        cell
        for row, band in enumerate(bands)
        if band.top < code.box.bottom and band.bottom > code.box.top
        for cell in band.cells
        if not (cell.is_narrow and row and any(_is_under(cell, other) for other in bands[row - 1].cells))  # a rule
    )
    margin = code.box.height // 2 + ALIGNED_DOTS
    # A lone code's rows are left out, with all that is in them. Only the caption of upright bars may stick out.
    side = margin if code.modules.height == 1 else ALIGNED_DOTS
    return all(cell.left > code.box.left - side and cell.right < code.box.right + side for cell in cells) and all(
        band.top >= code.box.top - ALIGNED_DOTS and band.bottom <= code.box.bottom + margin
        for band in bands
        if band.top < code.box.bottom and band.bottom > code.box.top and not band.joins
    )


def _wrappable(parts: MeasuredPage) -> set[int]:
    """Lines of words alone. One that ends in the price column, or keeps to one column, is a part of its table."""
    bands = parts.bands
    in_column = {
        row
        for table in parts.tables
        for row in table
        if bands[row].words and not spans_columns(bands[row], bands[table.start : table.stop])
    }
    ends = [band.cells[-1].right for band in bands if band.is_text and len(band.cells) > 1]
    return {
        row
        for row, band in enumerate(bands)
        if len(band.words) >= LEAST_WRAPPED_WORDS
        and row not in in_column
        and not any(other.cells for other in bands[max(0, row - 1) : row + 2] if other is not band)
        and not (
            band.cells[0].left <= FLUSH_LEFT_DOTS
            and any(abs(end - band.cells[0].right) <= ALIGNED_DOTS for end in ends)
        )
    }


def _without(parts: MeasuredPage, rows: set[int]) -> list[Band]:
    """The bands with no cells for these lines, nor for codes that can have a line of their own."""
    alone = [code.box for code in parts.codes if _stands_alone(code, parts.bands)]

    def stays(band: Band, cell: Cell) -> bool:
        box = Box(cell.left, band.top, cell.right, band.bottom)
        return not any(code.grown(ALIGNED_DOTS).cut_to(box) == box for code in alone)

    return [
        band._replace(cells=() if row in rows else tuple(cell for cell in band.cells if stays(band, cell)))
        for row, band in enumerate(parts.bands)
    ]


def _columns(run: PageRun, wrapped: Sequence[set[int]]) -> Columns:
    bands = [band for parts, rows in zip(run.pages, wrapped, strict=True) for band in _without(parts, rows)]
    return Columns(bands, run.pages[0].width, run.tables)


def _least_width(run: PageRun, *, wrap: bool) -> int:
    if run.pages[0].is_rigid:
        return run.pages[0].width
    wrapped = [_wrappable(parts) if wrap else set() for parts in run.pages]
    lines = (parts.bands[row] for parts, rows in zip(run.pages, wrapped, strict=True) for row in rows)
    return max(1, _columns(run, wrapped).least_width, *(right - left for line in lines for left, right in line.words))


def text_heights(pages: Sequence[MeasuredPage]) -> list[int]:
    return [band.height for parts in pages for band in parts.bands if band.is_text]


def shared_scale(pages: Sequence[MeasuredPage], layout: Layout, *, wrap: bool) -> float:
    return fitting_scale(max(_least_width(run, wrap=wrap) for run in page_runs(pages)), layout)


def choose_scale(pages: Sequence[MeasuredPage], layout: Layout, *, wraps_freely: bool) -> tuple[float, bool]:
    """One scale for all the pages, and whether lines wrap. Unless `wraps_freely`, they do so only to stay legible."""
    whole = shared_scale(pages, layout, wrap=False)
    if whole * WRAP_GAIN_RATIO > 1 or not (heights := text_heights(pages)):
        return whole, False
    wrapped = shared_scale(pages, layout, wrap=True)
    is_needed = wraps_freely or text_pt(statistics.median(heights) * whole, layout) < SMALLEST_PT
    return (wrapped, True) if is_needed and wrapped >= whole * WRAP_GAIN_RATIO else (whole, False)


def checked_plans(pages: Sequence[MeasuredPage], scale: float, layout: Layout, *, wrap: bool) -> list[Plan]:
    """The first plans that pass their check on every page, at one scale."""
    for plans in _ever_simpler(pages, scale, layout, wrap=wrap):
        if not any(any(faults(parts, plan, layout)) for parts, plan in zip(pages, plans, strict=True)):
            return plans
    scale = min(scale, *(fitting_scale(parts.width, layout) for parts in pages))
    return [_plain_shrink(parts, scale) for parts in pages]


def _ever_simpler(pages: Sequence[MeasuredPage], scale: float, layout: Layout, *, wrap: bool) -> Iterator[list[Plan]]:
    if wrap:
        yield [plan for run in page_runs(pages) for plan in _plans(run, scale, layout, wrap=True)]
    for simpler in (pages, [parts._replace(is_rigid=True) for parts in pages]):
        scale = min(scale, shared_scale(simpler, layout, wrap=False))
        yield [plan for run in page_runs(simpler) for plan in _plans(run, scale, layout, wrap=False)]


def _plain_shrink(parts: MeasuredPage, scale: float) -> Plan:
    unsaved = sum(scale < 1 and code.unit_dots * scale < code.least_dots for code in parts.codes)
    return Plan(scale, parts.width, [Rows(0, parts.bands[-1].bottom, (Move(0, parts.width, 0),))], unsaved)


def _plans(run: PageRun, scale: float, layout: Layout, *, wrap: bool) -> Iterator[Plan]:
    first = run.pages[0]
    if first.is_rigid:
        yield make_plan(first, scale, layout, first.width, set(), [])
        return
    width = first.width if first.width * scale <= layout.head_dots + OVERHANG_DOTS else int(layout.head_dots / scale)
    wrappable = [_wrappable(parts) if wrap else set() for parts in run.pages]
    long = [
        {row for row in rows if parts.bands[row].cells[0].width > width}
        for parts, rows in zip(run.pages, wrappable, strict=True)
    ]
    columns = _columns(run, long)
    if wrap and columns.least_width > width:  # a shorter line ties two columns together
        long, columns = wrappable, _columns(run, wrappable)
    shifts = iter(columns.shifts(width))
    for parts, rows in zip(run.pages, long, strict=True):
        yield make_plan(parts, scale, layout, width, rows, list(islice(shifts, len(parts.bands))))


def make_plan(
    parts: MeasuredPage, scale: float, layout: Layout, width: int, long: set[int], shifts: Sequence[tuple[int, ...]]
) -> Plan:
    """The `long` lines wrap, and the cells of the others move by their `shifts`."""
    bands = list(parts.bands) if parts.is_rigid else _without(parts, long)
    placed_codes = [
        (code, _place_code(code, parts, scale, width, layout))
        for code in parts.codes
        if not _is_left_alone(code, parts, scale)
    ]
    steps: list[Rows | PlacedCode] = [placed for _, placed in placed_codes if placed and placed.left_dots is None]
    own_lines = [placed for _, placed in placed_codes if placed and placed.left_dots is not None]
    wrapped = closed = 0
    for row, band in enumerate(_with_fringes(bands, parts.bands, scale)):
        is_inside = 0 < row < len(bands) - 1 and not parts.bands[row].cells
        replaced = any(_is_only(placed.code, parts.bands[row], parts) for placed in own_lines)
        if row in long:
            pieces = _wrapped(
                band, parts.bands[row].height, is_centred(parts.bands[row].cells[0], parts.width), parts.width, width
            )
            steps += pieces
            wrapped += len(pieces) > 1
        elif is_inside and parts.closes_gaps and band.height > LONG_GAP_MM * layout.mm:
            steps.append(Rows(band.top, band.top + round(CLOSED_GAP_MM * layout.mm), ()))
            closed += 1
        elif not replaced:
            moves = (
                tuple(Move(*cell[:2], shift) for cell, shift in zip(band.cells, shifts[row], strict=True))
                if shifts
                else (Move(0, parts.width, 0),)
            )
            steps.append(Rows(band.top, band.bottom, moves))
        # Bars go above their caption, and a code that shared its lines goes below them.
        due = [placed for placed in own_lines if band.top < placed.code.box.bottom <= band.bottom]
        at = len(steps) - (not replaced and all(_stands_alone(placed.code, parts.bands) for placed in due))
        if due and at < len(steps) and isinstance(last := steps[-1], Rows):
            steps[-1] = last._replace(top=max(last.top, min(placed.code.box.bottom for placed in due)))
        steps[at:at] = due
    return Plan(scale, width, steps, sum(placed is None for _, placed in placed_codes), wrapped, closed)


def _is_left_alone(code: Code, parts: MeasuredPage, scale: float) -> bool:
    """One that keeps its size and its lines is drawn again only if that evens its modules.

    Wide bars would rather stay uneven than lose their true size. Uneven squares scan too badly for that.
    """
    if not parts.is_rigid and _stands_alone(code, parts.bands):
        return False
    if scale == 1:
        shrinks = _dots_in_place(code, parts, scale) < code.unit_dots * TRUE_SIZE_SHARE
        return not _is_uneven(code) or (shrinks and 1 in code.modules.size and code.unit_dots >= LEAST_UNEVEN_BAR_DOTS)
    return scale >= code.intact_scale


def _whole_dots(module_dots: float) -> int:
    """The nearest that does not lose its size."""
    return max(round(module_dots), math.ceil(module_dots * TRUE_SIZE_SHARE))


def _dots_in_place(code: Code, parts: MeasuredPage, scale: float) -> int:
    """The largest whole module that has room where the code is."""
    spare = max(CELL_SPARE_DOTS, code.clear_dots * scale * GROWTH_WHITE_SHARE * parts.is_rigid)
    length = scale * max(
        side for side, count in zip((code.box.width, code.box.height), code.modules.size, strict=True) if count > 1
    )
    exact = code.unit_dots * scale
    return min(_whole_dots(exact), int(exact * min(MODULE_GROWTH_RATIO, 1 + 2 * spare / length)))


def _is_uneven(code: Code) -> bool:
    return (
        code.least_dots < code.unit_dots < EVEN_ENOUGH_DOTS
        and abs(code.unit_dots - round(code.unit_dots)) > WHOLE_MODULE_ERROR_DOTS
    )


def _with_fringes(bands: Sequence[Band], measured: Sequence[Band], scale: float) -> list[Band]:
    """Scaling smears ink into the white above and below it, which must go with the ink."""
    out, reach = list(bands), max(FRINGE_DOTS, math.ceil(PAPER_FRINGE_DOTS / scale))
    for row, white in enumerate(measured):
        if white.cells:
            continue
        fringe = min(reach, (white.height + 1) // 2)
        if row:
            out[row - 1], out[row] = (
                out[row - 1]._replace(bottom=white.top + fringe),
                out[row]._replace(top=white.top + fringe),
            )
        fringe = min(reach, white.height // 2)
        if row + 1 < len(out):
            out[row], out[row + 1] = (
                out[row]._replace(bottom=white.bottom - fringe),
                out[row + 1]._replace(top=white.bottom - fringe),
            )
    return out


def _is_only(code: Code, band: Band, parts: MeasuredPage) -> bool:
    inside = code.box.top - ALIGNED_DOTS <= band.top and band.bottom <= code.box.bottom + ALIGNED_DOTS
    return inside and _stands_alone(code, parts.bands)


def _place_code(code: Code, parts: MeasuredPage, scale: float, width: int, layout: Layout) -> PlacedCode | None:
    """In its place if it is large enough there, else on a line of its own, else turned. None if there is no room."""
    true_bar_dots = code.box.width if code.modules.width == 1 else code.box.height
    bar_dots = round(true_bar_dots * scale)
    alone = not parts.is_rigid and _stands_alone(code, parts.bands)
    dots = _dots_in_place(code, parts, scale)
    if not alone and (dots >= code.good_dots or (dots >= code.least_dots and parts.is_rigid) or scale == 1):
        return PlacedCode(code, code.size(max(1, dots), bar_dots))
    if layout.on_labels:
        return None
    bar_dots = max(true_bar_dots if alone else bar_dots, round(LEAST_BAR_MM * layout.mm))
    wanted_dots = max(code.good_dots, _whole_dots(code.unit_dots) if alone else round(code.unit_dots * scale))
    for is_turned in (False, True):
        # The paper does not bound a turned code's length, but a scanner's beam does.
        for dots in range(code.good_dots if is_turned else wanted_dots, code.least_dots - 1, -1):
            size = code.size(dots, bar_dots)[:: -1 if is_turned else 1]
            if size[0] <= layout.head_dots:
                share = (
                    code.box.left / (parts.width - code.box.width)
                    if parts.width > code.box.width + LEAST_SIDE_WHITE_DOTS
                    else 0.5
                )
                margin = max(0.0, (layout.head_dots - width * scale) / 2)
                left = margin + share * (layout.head_dots - 2 * margin - size[0])
                return PlacedCode(
                    code, (size[0], size[1]), round(min(max(0, left), layout.head_dots - size[0])), is_turned
                )
    return None


def _wrapped(band: Band, height: int, is_centred: bool, old_width: int, width: int) -> list[Rows]:
    lines = [list(band.words[0])]
    for left, right in band.words[1:]:
        if right - lines[-1][0] <= width:
            lines[-1][1] = right
        else:
            lines.append([left, right])
    start, end = band.words[0][0], band.words[-1][1]
    share = 0.0 if start <= FLUSH_LEFT_DOTS else 0.5 if is_centred else start / max(1, old_width - (end - start))
    return [
        Rows(
            band.top,
            band.bottom,
            (Move(left, right, round(share * (width - (right - left))) - left),),
            max(0, round((1 + LINE_SPACING_SHARE) * height) - band.height) * bool(index),
        )
        for index, (left, right) in enumerate(lines)
    ]
