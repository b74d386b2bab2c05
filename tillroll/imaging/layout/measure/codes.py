"""Finds the barcodes on a page, and reads each one's modules off it, so that it can be drawn again on whole dots.

Nothing is encoded anew. A copy is used only if it scans as the same symbology with the same data.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps

from tillroll.imaging.layout.arrays import Grey, Mask, blobs, extent, inked_part, means, spans, widened, within
from tillroll.imaging.layout.measure.zxing import Reading, read_codes
from tillroll.imaging.layout.view import View
from tillroll.imaging.page import MIDDLE_LEVEL
from tillroll.imaging.sheet import Box

SQUARE = ("QRCode", "DataMatrix", "Aztec", "MicroQRCode", "RMQRCode")
TWO_WIDTHS = ("Code39", "ITF", "Codabar")

# Where to look.
LEAST_SIDE_MM = 4.0  # of a code's shorter side; most lines of text are lower
DENSE_SHARE = 0.2  # of ink around a cell; a code is about half ink, and a rule gives far less
WHITE_ROW_SHARE = 0.25  # of the ink in the darkest row; a row with less lies between lines of text
LEAST_LINE_GAP_DOTS = 2  # one pale row does not part two lines
LEAST_BARS = 10  # down one column; a few rules are not bars on their side
MOST_CROSS_EDGE_SHARE = 0.5  # of the edges down a column; bars hardly differ from one column to the next
MOST_CANDIDATES = 12  # each costs a rendering and a process, so only those with the most ink are read
MARGIN_MM = 3  # around a candidate, because the reader needs its quiet zone
FINE_PIXELS_PER_DOT = 3  # so that an edge can be placed to a fraction of a dot
MOST_FINE_PIXELS = 6_000_000  # a larger candidate is rendered less finely, which bounds the memory

# Reading the modules.
BOX_ERROR_DOTS = 3  # that a code's box may be out by
CORNER_ERROR_DOTS = 2  # ink this near to the reader's corners is part of the code
SAME_ROW_SHARE = 0.88  # of a row matches the middle one if it crosses the bars, and not their caption
MATRIX_INK_SHARE = 0.1  # of a row or column; one through the code has more, and its quiet zone has less
MATRIX_PASSES = 2  # the width is found from the height and the height from the width, so one pass may fall short
BAR_INK_SHARE = 0.5  # of a column; the majority of its rows says whether it is a bar
TAIL_INK_SHARE = 0.75  # of its box, which the end of a bar fills and a letter does not
GRID_FIT_SHARE = 0.8  # of the best fit; multiples of the true grid fit too, so the first that comes near wins
LEAST_GRID_MODULES = 3  # few edges fit any very coarse grid by chance
LEAST_SIDE_MODULES = 2  # a side of one means the length of a bar, in `Code.modules`

# What is drawn over a code.
OVERPRINT_CONTRAST_LEVELS = 64  # from what the code has there; a scan's noise is less
LEAST_OVERPRINT_DOTS = 24  # in area, which is a pen's stroke across a few bars
UNEVEN_SPARE_DOTS = 1  # that a module needs besides, if its edges are not put on whole dots

# Drawing them again.
NARROW_UNITS, WIDE_UNITS = 2, 5  # bars of two widths; 2.5 to 1 is within the 2 to 3 that those symbologies allow
LEAST_MODULE_DOTS = 2  # a heated dot spreads, and would close a space of one dot
LEAST_UNIT_DOTS = 1  # of bars of two widths, whose narrow bar is then two dots
GOOD_SQUARE_MODULE_DOTS = 3  # a dot to spare, since a square module's neighbours spread into it from four sides
TRIAL_BAR_DOTS, TRIAL_QUIET_DOTS = 60, 48  # ample, so that a trial copy can fail to scan only by its modules


class Code(NamedTuple):
    box: Box
    modules: Image.Image  # a pixel for each, black on white. Bars are one pixel long.
    unit_dots: float  # a module's narrower side on the page
    least_dots: int  # the smallest that scans from thermal paper
    good_dots: int
    is_flanked: bool = False  # something other than a rule stands close beside it
    clear_dots: int = 0  # of white around it, or at the ends of its bars
    intact_scale: float = math.inf  # from which one that is overprinted scans as it is
    tails: tuple[Box, ...] = ()  # of guard bars, which are longer than the rest; from the corner of `box`

    @property
    def inked_boxes(self) -> list[Box]:
        return [self.box, *(tail.moved(self.box.left, self.box.top) for tail in self.tails)]

    def size(self, dots: int, bar_dots: int) -> tuple[int, int]:
        """With modules of `dots`, and bars of that length."""
        width, height = (
            bar_dots if count == 1 else count * max(dots, round(dots * length / count / self.unit_dots))
            for count, length in zip(self.modules.size, (self.box.width, self.box.height), strict=True)
        )
        return width, height


def _is_unlike_text(ink: Mask, mm: float) -> bool:
    """A paragraph is as dense as a code, but has a nearly white row between its lines.

    So have bars that lie on their side. Those show as many edges down each column, and few from one column to the next.
    """
    share = ink.mean(1)
    down, across = (ink[1:, 1:] != ink[:-1, 1:]).sum(0), (ink[:, 1:] != ink[:, :-1]).sum(0)
    is_barred = (down >= 2 * LEAST_BARS) & (across < down * MOST_CROSS_EDGE_SHARE)
    runs = (*spans(share > share.max() * WHITE_ROW_SHARE, LEAST_LINE_GAP_DOTS), *spans(is_barred))
    return any(end - start >= LEAST_SIDE_MM * mm for start, end in runs)


def _candidates(grey: Grey, mm: float) -> list[Box]:
    """Blocks of dense ink. Rules, which would join a code to all around it, are too thin to count."""
    cell = round(mm)
    ink = means(grey < MIDDLE_LEVEL, cell)
    around = sum(np.pad(ink, 1)[y : y + ink.shape[0], x : x + ink.shape[1]] for y in range(3) for x in range(3)) / 9
    dense = widened(np.asarray(around) >= DENSE_SHARE, 1)
    boxes = [box for box in blobs(dense) if min(box.width - 2, box.height) * cell >= LEAST_SIDE_MM * mm]
    boxes = [box for box in boxes if _is_unlike_text(grey[within(box.scaled(cell))] < MIDDLE_LEVEL, mm)]
    boxes.sort(key=lambda box: -float(ink[within(box)].sum()))
    return [box.scaled(cell).grown(round(MARGIN_MM * mm)) for box in boxes[:MOST_CANDIDATES]]


def find_codes(view: View, grey: Grey, mm: float) -> list[Code]:
    codes: list[Code] = []
    for candidate in _candidates(grey, mm):
        fine = max(1, min(FINE_PIXELS_PER_DOT, int((MOST_FINE_PIXELS / (candidate.width * candidate.height)) ** 0.5)))
        image = ImageOps.autocontrast(view.render(fine, candidate))
        for result in read_codes(image):
            for code in _copies(np.asarray(image), result, fine):
                code = code._replace(box=code.box.moved(candidate.left, candidate.top).cut_to(view.extent))  # noqa: PLW2901
                if not any(code.box.meets(other.box) for other in codes) and _scans_alike(code, result):
                    codes.append(
                        code._replace(
                            is_flanked=_is_flanked(code.box, grey),
                            clear_dots=_clear_dots(code, grey),
                            tails=tuple(_tails(code, grey)),
                        )
                    )
    return codes


def _tails(code: Code, grey: Grey) -> Iterator[Box]:
    """The solid strokes that carry a bar on, past either end of the others."""
    if 1 not in code.modules.size:
        return
    sideways = code.modules.width == 1
    box = _transposed(code.box) if sideways else code.box
    ink = (grey.T if sideways else grey)[:, box.left : box.right] < MIDDLE_LEVEL
    bars = widened(ink[(box.top + box.bottom) // 2][None], 1)[0]
    for beyond, is_below in ((ink[box.bottom :], True), (ink[: box.top][::-1], False)):
        near = beyond[: box.height // 2]
        for blob in blobs(near):
            is_bar = bars[blob.left : blob.right].all() and near[within(blob)].mean() >= TAIL_INK_SHARE
            if is_bar and blob.top == 0 and blob.bottom < box.height // 2:
                tail = blob.moved(0, box.height if is_below else -blob.height)
                yield _transposed(tail) if sideways else tail


def _transposed(box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right)


def _clear_dots(code: Code, grey: Grey) -> int:
    box, clear = code.box, []
    across, down = grey[box.top : box.bottom].min(0), grey[:, box.left : box.right].min(1)
    for count, line, start, end in zip(code.modules.size, (across, down), box[:2], box[2:], strict=True):
        if count > 1:
            for outward in (line[: max(0, start - 1)][::-1], line[end + 1 :]):
                clear.append(int(np.argmax(np.r_[outward < MIDDLE_LEVEL, True])))
    return min(clear)


def _is_flanked(box: Box, grey: Grey) -> bool:
    rows, reach = (
        grey[box.top + BOX_ERROR_DOTS : box.bottom - BOX_ERROR_DOTS] < MIDDLE_LEVEL,
        box.height // 2 + 2 * BOX_ERROR_DOTS,
    )
    left, right = max(0, box.left - BOX_ERROR_DOTS), box.right + BOX_ERROR_DOTS
    beside = np.hstack((rows[:, max(0, left - reach) : left], rows[:, right : right + reach]))
    return bool((beside.any(0) & ~beside.all(0)).any())


def _scans_alike(code: Code, result: Reading) -> bool:
    copy = ImageOps.expand(
        code.modules.resize(code.size(code.good_dots, TRIAL_BAR_DOTS), Image.Resampling.NEAREST), TRIAL_QUIET_DOTS, 255
    )
    return any(other[:2] == result[:2] for other in read_codes(copy))


def _copies(grey: Grey, result: Reading, fine: int) -> Iterator[Code]:
    """The code as its modules, or failing that as its dots at true size. Only those keep a stamp or a logo on it."""
    ink = grey < MIDDLE_LEVEL
    kind, sideways = result.kind, result.is_sideways
    rough = result.box.cut_to(extent(ink))
    is_linear = kind not in SQUARE and "PDF417" not in kind and "Maxi" not in kind
    if is_linear and sideways:
        grey, ink, rough = grey.T, ink.T, _transposed(rough)
    box = (_bars_box if is_linear else _matrix_box)(ink, rough, CORNER_ERROR_DOTS * fine)
    if box is None:
        return
    part = ink[within(box)]
    grid = _bars(part, kind) if is_linear else _sampled(part, _count(part), _count(part.T))
    unit = min(box.width / grid.shape[1], box.height / grid.shape[0]) / fine
    is_overprinted = _is_overprinted(grey[within(box)], grid, fine)
    size = (max(LEAST_SIDE_MODULES, round(box.width / fine)), max(LEAST_SIDE_MODULES, round(box.height / fine)))
    modules = _picture(grid)
    plain = (
        Image.fromarray(grey[within(box)]).resize(size, Image.Resampling.BOX)
        if is_overprinted
        else _picture(_sampled(part, *size))
    )
    if is_linear and sideways:
        modules, plain = (image.transpose(Image.Transpose.TRANSPOSE) for image in (modules, plain))
        box = _transposed(box)
    least = LEAST_UNIT_DOTS if is_linear and kind.startswith(TWO_WIDTHS) else LEAST_MODULE_DOTS
    good = GOOD_SQUARE_MODULE_DOTS if kind in SQUARE else least
    if not is_overprinted:
        yield Code(box.scaled(1 / fine), modules, unit, least, good)
    intact_scale = (least + UNEVEN_SPARE_DOTS) / unit if is_overprinted else math.inf
    yield Code(box.scaled(1 / fine), plain, 1.0, 1, 1, intact_scale=intact_scale)


def _picture(ink: Mask) -> Image.Image:
    return Image.fromarray(np.where(ink, 0, 255).astype(np.uint8))


def _is_overprinted(part: Grey, grid: Mask, fine: int) -> bool:
    """Whether the page differs from the code's modules, away from their edges."""
    black = np.asarray(_picture(grid).resize((part.shape[1], len(part)), Image.Resampling.NEAREST)) == 0
    differing = np.zeros_like(black)
    # Bars are compared along their own length, as ink spreads and their widths are only near to whole modules.
    off_bars = _is_off(part, np.median(part, 0)) if len(grid) == 1 else None
    for colour in (black, ~black):
        inner = ~widened(widened(~colour, fine + 1), fine + 1, 0)
        inner[:fine] = inner[-fine:] = inner[:, :fine] = inner[:, -fine:] = False
        if inner.any():
            differing |= inner & (_is_off(part, np.median(part[inner])) if off_bars is None else off_bars)
    return int(differing.sum()) >= LEAST_OVERPRINT_DOTS * fine**2


def _is_off(part: Grey, usual: ArrayLike) -> Mask:
    """The limits are whole levels, so that the dots need not become floats."""
    low = np.ceil(np.subtract(usual, OVERPRINT_CONTRAST_LEVELS)).clip(0, 255).astype(np.uint8)
    high = np.floor(np.add(usual, OVERPRINT_CONTRAST_LEVELS)).clip(0, 255).astype(np.uint8)
    return np.asarray((part < low) | (part > high))


def _bars_box(ink: Mask, rough: Box, reach: int) -> Box | None:
    middle = (rough.top + rough.bottom) // 2
    bars = [span for span in spans(ink[middle]) if span[1] > rough.left - reach and span[0] < rough.right + reach]
    if not bars:
        return None
    left, right = bars[0][0], bars[-1][1]
    alike = (ink[:, left:right] == ink[middle, left:right]).mean(1) > SAME_ROW_SHARE
    top, bottom = next(span for span in spans(alike) if span[0] <= middle < span[1])
    return Box(left, top, right, bottom)


def _matrix_box(ink: Mask, rough: Box, reach: int) -> Box | None:
    """A reader's corners may be a module out, so each side moves to where the ink ends."""
    box = inked_part(ink, rough)
    if box is None:
        return None
    for _ in range(MATRIX_PASSES):
        across = [
            span
            for span in spans(ink[box.top : box.bottom].mean(0) > MATRIX_INK_SHARE, reach)
            if span[1] > box.left and span[0] < box.right
        ]
        down = [
            span
            for span in spans(ink[:, box.left : box.right].mean(1) > MATRIX_INK_SHARE, reach)
            if span[1] > box.top and span[0] < box.bottom
        ]
        if across and down:
            box = Box(across[0][0], down[0][0], across[-1][1], down[-1][1])
    return box


def _count(part: Mask) -> int:
    """The modules across: the lowest number of equal steps on which the edges fall."""
    edges = np.r_[0, (part[:, 1:] != part[:, :-1]).sum(0)].astype(float)
    fit = np.abs(np.fft.rfft(edges))[: len(edges) // 2]
    # There are no fewer modules than bars and spaces.
    fit[: max(LEAST_GRID_MODULES, len(spans(part[len(part) // 2])) * 2 - 1)] = 0
    return (
        max(LEAST_SIDE_MODULES, int(np.argmax(fit >= GRID_FIT_SHARE * fit.max()))) if len(fit) else LEAST_SIDE_MODULES
    )


def _sampled(part: Mask, across: int, down: int) -> Mask:
    rows, columns = (
        ((np.arange(count) + 0.5) * size / count).astype(int)
        for count, size in zip((down, across), part.shape, strict=True)
    )
    return np.asarray(part[np.ix_(rows, columns)])


def _bars(part: Mask, kind: str) -> Mask:
    line = (part.mean(0) > BAR_INK_SHARE)[None]
    if not kind.startswith(TWO_WIDTHS):
        return _sampled(line, _count(line), 1)
    widths = np.diff(np.ravel(spans(line[0])))
    units = np.where(widths > (widths.min() + widths.max()) / 2, WIDE_UNITS, NARROW_UNITS)
    return np.asarray(np.repeat(np.arange(len(units)) % 2 == 0, units)[None])
