"""Finds the carriers' labels on a sheet: framed or not, upright or sideways, alone, two up or beside instructions."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tillroll.imaging.layout.arrays import Grey, Mask, blobs, bounds, extent, inked_part, means, spans, widened, within
from tillroll.imaging.sheet import Box

INK_BELOW_LEVEL = 200  # darker than paper's limit, so that pale shading joins nothing together
SHORT_SIDE_MM, LONG_SIDE_MM = (50, 112), (80, 215)  # 4 by 6 and 4 by 8 inches fit, with room for a frame
LARGE_WIDTH_MM = 140  # some carriers enlarge an upright label to fill half of a Letter or A4 sheet
APART_MM = 25  # white this long parts a large label from its neighbour; its own blocks are closer
CLEAR_MM = 6  # of white above and below a label with no frame; nearer ink is more of the same document
USUAL_SHORT_SIDE_MM = 100  # about 4 inches; it gives a scale to a picture that is one label
FILLED_SHARE = 0.75  # of a page's width and of its height; a page that is one label has only margins besides
TWO_UP_GAP_MM = 8  # white this wide from top to bottom parts two labels
SAME_ROW_MM = 30  # tops are rounded to this, so that labels which are not quite level print from left to right

# A carrier's barcode is far larger than a receipt's. It is found by its stripes, so that it need not scan.
STRIPE_CELL_MM = 4  # wide enough to hold several bars
STRIPES_TALL_CELLS, STRIPES_LONG_CELLS = 3, 7  # 12 by 28 mm, which no line of ordinary text fills
STRIPE_CONTRAST_LEVELS = 2.0  # the mean step from one dot to the next; white and even shading have less
STRIPE_RATIO = 4  # of the steps across bars to those along them; text has steps both ways
SOLID_BELOW_LEVEL, SOLID_SHARE = 64, 0.9  # a cell that is nearly all black has no stripes, but may lie in a wide bar
BARS_BOX_SHARE = 0.6  # of its box is striped or solid, since a barcode is a rectangle
STRIPED_BOX_SHARE = 0.25  # of its box is striped, or it is a black panel
LEAST_BAR_MM = 14.5  # bars of 15 mm count, even with blurred ends
SAME_ROW_SHARE = 0.5  # of the middle row's deviation; a row that differs from it by less crosses the same bars
BARS_INK_SHARE = 0.3  # bars cover about half of a code, even when thin; a table's empty rows are mostly white
HATCHED_SHARE, HATCH_FREQUENCIES = 0.75, 6  # hatching repeats, so most of its variation is in a few frequencies

# Frames and cut lines.
FRAME_CELL_MM = 0.5  # closes hairline breaks in a frame
FRAME_SIDE_CELLS = 3  # from the edge of its box, so that a frame may be a little askew
FRAME_SHARE = 0.85  # of each side is inked, which allows for round corners
GAP_MM = 3  # that can part two panels; lines of text are closer
CUT_LINE_MM = 9  # its thickness, with a picture of scissors
CUT_LINE_CLEAR_MM = GAP_MM / 2  # of white on each side; nearer ink is part of the same strip
CUT_LINE_SHARE = 0.7  # of the sheet's side, which it crosses but for the margins
CUT_LINE_INK_SHARE = 0.3  # of its length, so that it may be dashed
CUT_STROKE_MM = 0.5  # of ink across it at most places; a line of text has more
CUT_LINE_BREAK_MM = 2 * CUT_LINE_MM  # things further apart only happen to be in line
CUT_LINE_LEAD_MM = 1  # by which it is longer than all else; a receipt's rules are as long as its lines

# Text, which shows which way is up, and whether this is a receipt.
RULE_MM = 10  # an unbroken stroke this long is no part of a letter
PHRASE_CELL_DOTS = 2  # a quarter of the work, and lines of text still stay apart
PHRASE_REACH_MM = 1  # to each side, which joins words across a space
PHRASE_MM = (1.1, 9.0)  # the height of text; lower is a rule, and higher a picture or several lines
PHRASE_ASPECT_RATIO = 2  # of width to height; one letter reads either way
EDGE_STEPS_PER_MM = 2  # edges in the same or the next step are in line, as letters' side bearings differ
SIDEWAYS_RATIO = 1.5  # of text that reads down to text that reads across; in doubt, nothing turns
LONG_LINE_SHARE = 0.4  # of the width; a shorter line does not reach from an item to its price
PRICE_MM = 24  # a wider phrase is words, and not an amount
PRICED_SHARE = 0.3  # of a receipt's lines; the rest are its heading and its footer
LEAST_PRICES = 2  # one makes no column
TABLE_RULE_SHARE = 0.8  # of the width, which the rule between two rows crosses
DOUBLE_RULE_MM = 1.5  # nearer strokes are one rule
TABLE_ROW_MM, LEAST_TABLE_ROWS = 10, 7  # so many rows of one line follow each other in a table, and on no label


class Label(NamedTuple):
    box: Box
    quarter_turns: int  # that bring its text upright


class Found(NamedTuple):
    labels: list[Label]
    cut_lines: list[Box]


def _stripes(grey: Grey, mm: float) -> list[Box]:
    cell = round(STRIPE_CELL_MM * mm)
    used = grey[: np.flatnonzero(grey.min(1) < 255).max(initial=0) + 2]  # most of a sheet is often blank
    across, down = (
        means(np.maximum(a, b) - np.minimum(a, b), cell)
        for a, b in ((used[1:, 1:], used[1:, :-1]), (used[1:, 1:], used[:-1, 1:]))
    )
    solid, found = means(used[1:, 1:] < SOLID_BELOW_LEVEL, cell) > SOLID_SHARE, []
    for along, other, upright in ((across, down, True), (down, across, False)):
        striped = (along > STRIPE_CONTRAST_LEVELS) & (other < along / STRIPE_RATIO)
        for box in blobs(striped | solid):
            long, tall = (box.width, box.height) if upright else (box.height, box.width)
            filled = (striped | solid)[within(box)].mean() > BARS_BOX_SHARE and striped[
                within(box)
            ].mean() > STRIPED_BOX_SHARE
            if long >= STRIPES_LONG_CELLS and tall >= STRIPES_TALL_CELLS and filled:
                around = grey[within(box.scaled(cell).grown(cell))]
                found += [box.scaled(cell)] * _is_large_barcode(around if upright else around.T, cell, mm)
    return found


def _is_large_barcode(around: Grey, margin: int, mm: float) -> bool:
    """Its bars are long and close, and unlike hatching they do not repeat themselves."""
    rows = around[:, margin:-margin].astype(np.int16)
    middle = rows[len(rows) // 2]
    alike = np.abs(rows - middle).mean(1) < middle.std() * SAME_ROW_SHARE
    power = np.sort(np.abs(np.fft.rfft(middle - middle.mean())) ** 2)
    is_hatching = power[-HATCH_FREQUENCIES:].sum() > HATCHED_SHARE * power.sum()
    is_dense = float((middle < INK_BELOW_LEVEL).mean()) >= BARS_INK_SHARE
    return is_dense and not is_hatching and any(end - start >= LEAST_BAR_MM * mm for start, end in spans(alike))


def _without_rules(ink: Mask, mm: float) -> Mask:
    """So that the text in a table stands free."""
    length, text = round(RULE_MM * mm), ink.copy()
    for source, target in ((ink, text), (ink.T, text.T)):
        whole = source.shape[1] // length * length
        is_rule = np.asarray(source[:, :whole].reshape(len(source), -1, length).all(2))
        target[:, :whole] &= ~np.repeat(widened(is_rule, 1), length, 1)
    return text


def _phrases(ink: Mask, mm: float) -> list[Box]:
    """The runs of words that read across."""
    joined = widened(means(ink, PHRASE_CELL_DOTS) > 0, round(PHRASE_REACH_MM * mm / PHRASE_CELL_DOTS))
    boxes = (box.scaled(PHRASE_CELL_DOTS) for box in blobs(joined))
    return [
        box
        for box in boxes
        if PHRASE_MM[0] * mm <= box.height <= PHRASE_MM[1] * mm and box.width > PHRASE_ASPECT_RATIO * box.height
    ]


def _in_line(edges: list[int], mm: float) -> int:
    """The most that are the same."""
    counts = Counter(round(edge / mm * EDGE_STEPS_PER_MM) for edge in edges)
    return max((count + counts[edge + 1] for edge, count in counts.items()), default=0)


def upright_turns(ink: Mask, mm: float) -> int:
    """The quarter turns after which text reads across. Lines begin in line, which tells the two ways apart."""
    across, down = _phrases(ink, mm), _phrases(np.rot90(ink), mm)
    if sum(box.width for box in down) <= SIDEWAYS_RATIO * sum(box.width for box in across):
        return 0
    return 1 if _in_line([box.left for box in down], mm) > _in_line([box.right for box in down], mm) else 3


def _has_prices(ink: Mask, mm: float) -> bool:
    """Whether many lines reach across to something short in a column at the right, as on a receipt."""
    lines: list[list[Box]] = []
    for phrase in sorted(_phrases(ink, mm), key=lambda box: box.top + box.bottom):
        if lines and phrase.top + phrase.bottom < 2 * lines[-1][0].bottom:
            lines[-1].append(phrase)
        else:
            lines.append([phrase])
    long = [
        (min(line), max(line)) for line in lines if max(line).right - min(line).left > LONG_LINE_SHARE * ink.shape[1]
    ]
    prices = [last for first, last in long if last == first or last.width <= PRICE_MM * mm]
    starts = [last.left for first, last in long if last != first and last.width <= PRICE_MM * mm]
    priced = max(_in_line([box.right for box in prices], mm), _in_line(starts, mm))
    return priced >= max(LEAST_PRICES, PRICED_SHARE * len(lines))


def _is_table(ink: Mask, mm: float) -> bool:
    """Whether rules divide it into many low rows."""
    rules = spans(ink.mean(1) > TABLE_RULE_SHARE, DOUBLE_RULE_MM * mm)
    are_low = (below[0] - above[1] <= TABLE_ROW_MM * mm for above, below in pairwise(rules))
    return any(is_low and len(list(rows)) >= LEAST_TABLE_ROWS for is_low, rows in groupby(are_low))


def _is_in_one_half(box: Box, sheet: Box, mm: float) -> bool:
    """Of the sheet, folded across its long side."""
    axis = int(sheet.height > sheet.width)
    fold, slack = sheet[axis + 2] / 2, TWO_UP_GAP_MM * mm
    return box[axis] >= fold - slack or box[axis + 2] <= fold + slack


def _goes_on(label: Label, ink: Mask, mm: float) -> bool:
    """Whether there is ink just above or below it, from which it would be torn."""
    box, wide = label.box, label.box.grown(round(CLEAR_MM * mm)).cut_to(extent(ink))
    is_sideways = label.quarter_turns % 2
    near = (
        wide._replace(top=box.top, bottom=box.bottom) if is_sideways else wide._replace(left=box.left, right=box.right)
    )
    return bool(ink[within(near)].sum() > ink[within(box)].sum())


def _has_label_size(box: Box, mm: float, widest_mm: float = SHORT_SIDE_MM[1]) -> bool:
    short, long = sorted((box.width / mm, box.height / mm))
    return SHORT_SIDE_MM[0] <= short <= widest_mm and LONG_SIDE_MM[0] <= long <= LONG_SIDE_MM[1]


def _frames(ink: Mask, mm: float) -> Iterator[Box]:
    cell, side = round(FRAME_CELL_MM * mm), FRAME_SIDE_CELLS
    coarse = means(ink, cell) > 0
    for box in blobs(coarse):
        if _has_label_size(box.scaled(cell), mm, LARGE_WIDTH_MM):
            part = coarse[within(box)]
            sides = (part[:side].any(0), part[-side:].any(0), part[:, :side].any(1), part[:, -side:].any(1))
            if all(inked.mean() > FRAME_SHARE for inked in sides):
                yield inked_part(ink, box.scaled(cell)) or box


def _halves(box: Box, axis: int, start: int, end: int) -> tuple[Box, Box]:
    """What lies before and after a strip. Axis 0 is a strip of columns."""
    return (
        (box._replace(bottom=start), box._replace(top=end))
        if axis
        else (box._replace(right=start), box._replace(left=end))
    )


def _cut_lines(ink: Mask, mm: float) -> Iterator[Box]:
    """Thin strips that cross the sheet, and are longer than all else on it, as a receipt's rules are not."""
    whole = extent(ink)
    for axis in (0, 1):
        for start, end in spans(ink.any(axis), CUT_LINE_CLEAR_MM * mm):
            strip = whole._replace(top=start, bottom=end) if axis else whole._replace(left=start, right=end)
            line = inked_part(ink, strip) if end - start <= CUT_LINE_MM * mm else None
            length = (line.width if axis else line.height) if line else 0
            if (
                line
                and length > CUT_LINE_SHARE * ink.shape[axis]
                and ink[within(line)].mean(axis).max() > CUT_LINE_INK_SHARE
            ):
                others = filter(None, (inked_part(ink, half) for half in _halves(whole, axis, start, end)))
                is_plain = np.median(ink[within(line)].sum(1 - axis)) <= CUT_STROKE_MM * mm
                is_unbroken = len(spans(ink[within(line)].any(1 - axis), CUT_LINE_BREAK_MM * mm)) == 1
                if (
                    is_plain
                    and is_unbroken
                    and all((box.width if axis else box.height) < length - CUT_LINE_LEAD_MM * mm for box in others)
                ):
                    yield line


def _panels(ink: Mask, area: Box, mm: float, cut_lines: list[Box]) -> Iterator[Box]:
    """Divide the ink until each part could be a label: at a cut line, the sheet's fold, or the widest gap."""
    box = inked_part(ink, area)
    if box is None:
        return
    gaps = []
    for axis in (0, 1):
        origin, fold = box[axis], ink.shape[1 - axis] / 2
        for start, end in spans(~ink[within(box)].any(axis)):
            start, end = start + origin, end + origin  # noqa: PLW2901
            is_cut = any(start <= line[axis] and line[axis + 2] <= end for line in cut_lines)
            if is_cut or end - start >= GAP_MM * mm:
                gaps.append((is_cut, start <= fold <= end, end - start, axis, start, end))
    short, long = sorted((box.width / mm, box.height / mm))
    if _has_label_size(box, mm, LARGE_WIDTH_MM) and _is_in_one_half(box, extent(ink), mm):
        # It may be one large label, so only what stands beside it or well apart comes off.
        gaps = [gap for gap in gaps if gap[0] or gap[3] == int(box.width > box.height) or gap[2] >= APART_MM * mm]
    if not gaps or (short <= SHORT_SIDE_MM[1] and long <= LONG_SIDE_MM[1] and not max(gaps)[0]):
        yield box
        return
    # Where the fold runs through white both ways, labels lie side by side along their long edges.
    is_cut, on_fold = max(gaps)[:2]
    best = [gap for gap in gaps if gap[:2] == (is_cut, on_fold)]
    narrowing = [gap for gap in best if on_fold and gap[3] == int(box.height > box.width)]
    for half in _halves(box, *max(narrowing or best)[3:]):
        yield from _panels(ink, half, mm, cut_lines)


def find_labels(grey: Grey, mm: float, *, is_picture: bool) -> Found:
    """A picture that is one label may have any resolution, whatever it says."""
    codes = _stripes(grey, mm) if min(grey.shape) > 1 else []
    if not codes:
        return Found([], [])
    ink, whole = grey < INK_BELOW_LEVEL, extent(grey)
    text = _without_rules(ink, mm)
    for code in codes:
        text[within(code.grown(round(STRIPE_CELL_MM * mm)))] = False

    def label(box: Box, unit: float = mm) -> Label | None:
        if not (_has_label_size(box, unit, LARGE_WIDTH_MM) and any(code.meets(box) for code in codes)):
            return None
        part = text[within(box)]
        turns = upright_turns(part, unit)
        upright = np.rot90(part, turns)
        is_large_label = upright.shape[0] > upright.shape[1] and _is_in_one_half(box, whole, mm)
        if not (_has_label_size(box, unit) or is_large_label) or not _phrases(upright, unit):
            return None
        is_table = _is_table(np.rot90(grey[within(box)] < INK_BELOW_LEVEL, turns), unit)
        return None if is_table or _has_prices(upright, unit) else Label(box, turns)

    def whole_picture() -> list[Label]:
        box = bounds(grey < INK_BELOW_LEVEL) or whole
        unit = max(mm, min(box.width, box.height) / USUAL_SHORT_SIDE_MM) if is_picture else mm
        fills = box.width > FILLED_SHARE * whole.width and box.height > FILLED_SHARE * whole.height
        is_one = fills and len(spans((grey < INK_BELOW_LEVEL).any(0), TWO_UP_GAP_MM * unit)) == 1
        return list(filter(None, [label(box, unit)])) if is_one else []

    cut_lines = list(_cut_lines(ink, mm))
    frames = {box: label(box) for box in _frames(ink, mm)}
    cells = [box.grown(round(GAP_MM * mm)) for box, found in frames.items() if not found]
    if any(cell.meets(box) for cell in cells for box, found in frames.items() if found):
        return Found([], [])  # boxes that all but touch are a form, one of whose cells holds a barcode
    labels = list(filter(None, frames.values()))
    is_outlined = bool(labels or cut_lines)
    if is_picture and not is_outlined and (labels := whole_picture()):
        return Found(labels, [])
    for box in (*cut_lines, *(found.box for found in labels)):
        ink[within(box)] = False
    panels = list(filter(None, map(label, _panels(ink, whole, mm, cut_lines))))
    for found in panels:
        # Upright text across the sheet, with no frame or cut line, is a receipt or a letter.
        is_narrow = found.box.width <= SHORT_SIDE_MM[1] * mm or found.box.width < found.box.height
        is_whole = len(panels) > 1 or not _goes_on(found, ink, mm)
        labels += [found] * bool(cut_lines or (is_whole and (found.quarter_turns or is_narrow)))
    if not labels:  # its own rules may look like cut lines
        return Found(whole_picture(), [])
    if len(labels) == 1 and not is_outlined and not labels[0].quarter_turns:
        # It may be one side, or the end, of a receipt.
        labels *= not _has_prices(text[within(bounds(ink) or whole)], mm)
    return Found(
        sorted(labels, key=lambda found: (round(found.box.top / (SAME_ROW_MM * mm)), found.box.left)), cut_lines
    )
