"""Takes a sheet to the head: scaled, placed and halftoned, one strip at a time."""

import math
from collections.abc import Iterator

from PIL import Image, ImageChops

from tillroll.imaging.halftone.dots import StripState, prepare
from tillroll.imaging.halftone.levels import NEAR_DOTS
from tillroll.imaging.halftone.outlines import BLURRED_FROM_SCALE, enlarge
from tillroll.imaging.layout.fit import OVERHANG_DOTS, place, report_plain
from tillroll.imaging.page import Layout, Page, Warn, check_length
from tillroll.imaging.sheet import Box, Sheet, enclose

STRIP_ROWS = 1280  # halftoned at once, so that memory does not grow with a page's length
FIRST_ROWS = 192  # of a page go out ahead of the rest of their strip, which is halftoned while they print
CONTEXT_ROWS = 32  # halftoned twice, so that no seam shows between strips
READ_BYTES = 1 << 21  # of a sheet at once, for the same reason
SLAB_BYTES = 4 * READ_BYTES  # turned at once; larger, because each sideways slab reads the whole sheet
BICUBIC_REACH_PIXELS = 2  # to each side, which is how the filter is defined


def fit_sheet(sheet: Sheet, x_scale: float, y_scale: float, layout: Layout, warn: Warn) -> Page:
    """Fit a page that stands alone. The scales are dots for each pixel at true size."""
    if layout.quarter_turns:
        sheet = turn(sheet, layout.quarter_turns, enclose(sheet.runs))
        x_scale, y_scale = (y_scale, x_scale) if layout.quarter_turns % 2 else (x_scale, y_scale)
    ink = enclose(sheet.runs)
    span = [edge * scale for edge, scale in zip(ink or (0, 0, 1, 1), (x_scale, y_scale) * 2, strict=True)]
    scale, left_dots, length_scale = place(sheet.width * x_scale, sheet.height * y_scale, span, layout, warn)
    check_length(sheet.height * y_scale * scale, layout.dpi)
    report_plain(sheet.runs, y_scale, scale, layout, warn)
    rows = strips(sheet, ink, (x_scale * scale, y_scale * scale), left_dots, layout) if ink else ()
    return Page(rows, layout.label_dots or sheet.height * y_scale * length_scale)


def white(rows: int, layout: Layout) -> Iterator[bytes]:
    for left in range(rows, 0, -STRIP_ROWS):
        yield bytes(layout.head_dots // 8 * min(left, STRIP_ROWS))


def strips(sheet: Sheet, ink: Box, scale: tuple[float, float], left_dots: int, layout: Layout) -> Iterator[bytes]:
    """The page from its top to the end of `ink`. Rows above and below `ink` count as white."""
    first = int(ink.top * scale[1])
    end = min(math.ceil(ink.bottom * scale[1]), max(first + 1, round(sheet.height * scale[1])))
    yield from white(first, layout)
    above = StripState()
    for top in range(first, end, STRIP_ROWS):
        rows = range(top, min(end, top + STRIP_ROWS))
        yield from _strip(sheet, scale, left_dots, layout, rows, range(first, end), above)


def streamed(sheet: Sheet, chunks: Iterator[bytes], height: int, layout: Layout) -> Iterator[bytes]:
    """A page that is known to fit at one pixel to a dot, printed while its rows still arrive."""
    above = StripState()
    for top in range(0, height, STRIP_ROWS):
        bottom = min(height, top + STRIP_ROWS)
        while sheet.height < min(height, bottom + CONTEXT_ROWS):
            sheet.add(next(chunks))
        sheet.runs = [run for run in sheet.runs if run.bottom > top]
        ink = enclose([run for run in sheet.runs if run.top < bottom]) or Box(0, bottom, 0, bottom)
        rows = range(max(top, ink.top), min(bottom, ink.bottom))
        yield from white(rows.start - top, layout)
        if rows:
            yield from _strip(
                sheet, (1, 1), -((layout.head_dots - sheet.width) // 2), layout, rows, range(ink.top, ink.bottom), above
            )
        yield from white(bottom - rows.stop, layout)


def _strip(
    sheet: Sheet,
    scale: tuple[float, float],
    left_dots: int,
    layout: Layout,
    rows: range,
    inked: range,
    above: StripState,
) -> Iterator[bytes]:
    context = range(max(inked.start, rows.start - CONTEXT_ROWS), min(inked.stop, rows.stop + CONTEXT_ROWS))
    dots = prepare(_window(sheet, scale, left_dots, layout.head_dots, context), layout.halftone, layout.darkness, above)
    top, bottom = rows.start - context.start, rows.stop - context.start
    if rows.start == inked.start and len(rows) > FIRST_ROWS:
        yield dots(top, top + FIRST_ROWS).tobytes()
        top += FIRST_ROWS
    yield dots(top, bottom).tobytes()


def _window(sheet: Sheet, scale: tuple[float, float], left_dots: int, head_dots: int, rows: range) -> Image.Image:
    wide = Image.new("L", (head_dots + 2 * OVERHANG_DOTS, len(rows)), 255)
    origin = left_dots - OVERHANG_DOTS
    columns = range(max(0, origin), min(origin + wide.width, max(1, round(sheet.width * scale[0]))))
    paste_scaled(wide, columns.start - origin, sheet, scale, columns, rows)
    for edge, outward in ((OVERHANG_DOTS, -1), (OVERHANG_DOTS + head_dots - 1, 1)):
        for x in range(edge + outward, edge + outward * (OVERHANG_DOTS + 1), outward):
            pair = (wide.crop((at, 0, at + 1, wide.height)) for at in (edge, x))
            wide.paste(ImageChops.darker(*pair), (edge, 0))
    return wide.crop((OVERHANG_DOTS, 0, OVERHANG_DOTS + head_dots, wide.height))


def paste_scaled(
    image: Image.Image, left: int, sheet: Sheet, scale: tuple[float, float], columns: range, rows: range
) -> None:
    """Put these columns and rows of the scaled sheet at the top of `image`, reading a part of the sheet at a time."""
    step = max(1, int(READ_BYTES // sheet.width * scale[1]))
    for top in rows[::step]:
        part = _scaled(sheet, scale, columns, range(top, min(rows.stop, top + step)))
        image.paste(part, (left, top - rows.start))


def _scaled(sheet: Sheet, scale: tuple[float, float], columns: range, rows: range) -> Image.Image:
    reach = 0 if scale == (1, 1) else math.ceil(BICUBIC_REACH_PIXELS / min(1, scale[1]))
    blurs = min(scale) >= BLURRED_FROM_SCALE
    reach += NEAR_DOTS * blurs
    top, bottom = (min(sheet.height, y / scale[1]) for y in (rows.start, rows.stop))
    first, end = max(0, int(top) - reach), min(sheet.height, math.ceil(bottom) + reach)
    source = Image.frombuffer("L", (sheet.width, end - first), sheet.read(first, end), "raw", "L", 0, 1)
    if not reach:
        return source.crop((columns.start, 0, columns.stop, len(rows)))
    box = (columns.start / scale[0], top - first, min(sheet.width, columns.stop / scale[0]), bottom - first)

    def resize(image: Image.Image) -> Image.Image:
        return image.resize((len(columns), len(rows)), Image.Resampling.BICUBIC, box)

    return enlarge(source, resize) if blurs else resize(source)


def turn(sheet: Sheet, quarter_turns: int, ink: Box | None) -> Sheet:
    """The rows of `ink` on a white sheet, turned anticlockwise and added to the same file a slab at a time."""
    first, end = (ink.top, ink.bottom) if ink else (0, 0)
    sideways = quarter_turns % 2
    width, height = (sheet.height, sheet.width) if sideways else (sheet.width, sheet.height)
    turned = Sheet(width, sheet.file)
    slab_rows, read_rows = max(1, SLAB_BYTES // width), max(1, READ_BYTES // sheet.width)
    for top in range(0, height, slab_rows):
        bottom = min(height, top + slab_rows)
        start, stop = (top, bottom) if quarter_turns == 3 else (height - bottom, height - top)
        box = Box(start, 0, stop, sheet.height) if sideways else Box(0, start, sheet.width, stop)
        slab = Image.new("L", (box.right - box.left, box.bottom - box.top), 255)
        for y in range(max(first, box.top), min(end, box.bottom), read_rows):
            rows = range(y, min(end, box.bottom, y + read_rows))
            slab.paste(_scaled(sheet, (1, 1), range(box.left, box.right), rows), (0, y - box.top))
        turned.add(slab.rotate(90 * quarter_turns, expand=True).tobytes())
    return turned
