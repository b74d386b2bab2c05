"""Lays out the pages that do not simply fit: measure, plan, draw."""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from tillroll.imaging.layout import draw, resample
from tillroll.imaging.layout.arrays import Grey, bounds
from tillroll.imaging.layout.fit import (
    OVERHANG_DOTS,
    SMALLEST_PT,
    describe_scale,
    fitting_scale,
    is_for_roll,
    is_office_size,
    wants_only_labels,
    warn_of_small_text,
)
from tillroll.imaging.layout.measure.codes import find_codes
from tillroll.imaging.layout.measure.labels import INK_BELOW_LEVEL, Label, find_labels, upright_turns
from tillroll.imaging.layout.measure.lines import NOISE_CONTRAST_LEVELS, Band, find_bands
from tillroll.imaging.layout.measure.shapes import type_sizes_dots
from tillroll.imaging.layout.measure.specks import find_specks
from tillroll.imaging.layout.plan.planner import checked_plans, choose_scale, shared_scale, text_heights
from tillroll.imaging.layout.plan.steps import MeasuredPage, PlacedCode, Plan
from tillroll.imaging.layout.view import Render, View
from tillroll.imaging.page import WHITE_FROM_LEVEL, Layout, Page, Warn, check_length
from tillroll.imaging.sheet import Box, enclose

LEAST_LINES = 2  # of text, without which a page is a picture
PLAIN_SHARE = 0.5  # of a document is its background; a photo has no such level
SAMPLE_STEP_DOTS = 5  # that share needs only some of the dots
GROWTH_SHARE = 0.025  # of a code's length at each end, when it is drawn again on whole dots
TURN_GAIN_RATIO = 1.15  # a label that fits neither way turns only if it is this much larger for it
LABEL_BLUR_DOTS = 1  # around a label, so that it keeps the pale edge of its outermost ink
ROUNDING_DOTS = 1  # that a scaled label grows by, when it begins part of the way through a dot
LEAST_TEXT_SHARE = 0.25  # of a photo's rows; fewer that pass for lines of text are its creases, shadows and rules
ERASED_MARGIN_MM = 0.5  # around a label or a cut line, so that no pale edge stays on the rest of the sheet


class Source(NamedTuple):
    render: Render
    width: int
    height: int
    ink: Box | None  # its rows are those of the page that count
    is_picture: bool = False


class _OutputPage(NamedTuple):
    """What becomes one page."""

    view: View
    parts: MeasuredPage
    is_label: bool = False
    white_above: int = 0
    white_below: int = 0


def lay_out(
    sources: Iterable[Source], layout: Layout, warn: Warn, reads_left_to_right: Callable[[], bool] | None = None
) -> Iterator[Page] | None:
    """None where the plain way does as well, which it does with pictures, and on labels with a page that holds none."""
    items: list[_OutputPage | None] = []
    left_out = False
    for source in sources:
        found, rest = _divide(source, layout)
        only_labels = bool(found) and wants_only_labels(layout)
        items += [*found, *([] if only_labels or (found and not rest) else [rest])]
        left_out |= only_labels and bool(rest)
    labels = [item for item in items if item and item.is_label]
    if labels and wants_only_labels(layout):
        left_out |= any(item and not item.is_label for item in items)
        items = [*labels]
    elif layout.fit == "Label":
        warn("no label was found, so the whole document prints; a label has a large barcode and is at most 140 mm wide")
    if left_out:
        warn("only the labels print, and the text and pictures around them are left out; Fit=Shrink prints everything")
    others = _with_shared_edges([item for item in items if item and not item.is_label])
    if not labels and (layout.on_labels or not others):
        _check_plain(others, layout, warn)
        return None
    shared = (
        choose_scale([item.parts for item in others], layout, wraps_freely=bool(reads_left_to_right))
        if others
        else (1.0, False)
    )
    if shared[1] and reads_left_to_right and not reads_left_to_right():
        shared = shared_scale([item.parts for item in others], layout, wrap=False), False
    if not labels and all(
        item.parts.is_rigid and not (item.parts.codes or item.view.left_out or _small_pt(item.parts, shared[0], layout))
        for item in others
    ):
        return None
    remaining = iter(others)
    ordered = [item if item is None or item.is_label else next(remaining) for item in items]
    return _pages(ordered, shared, layout, warn)


def _divide(source: Source, layout: Layout) -> tuple[list[_OutputPage], _OutputPage | None]:
    """The page's labels, and the rest of it."""
    if source.ink is None:
        return [], None
    whole, mm = Box(0, 0, source.width, source.height), layout.mm
    page: Grey = np.array(source.render(1, whole))
    view = View(source.render, whole, whole)
    page[: source.ink.top] = page[source.ink.bottom :] = 255
    if not is_for_roll(source.width, layout):
        view = view.without(find_specks(page < WHITE_FROM_LEVEL, mm))
    found = find_labels(view.grey(page), mm, is_picture=source.is_picture)
    labels = [_label(view, page, label, layout) for label in found.labels]
    if labels:
        view = view.without(
            [
                box.grown(round(ERASED_MARGIN_MM * mm))
                for box in (*found.cut_lines, *(label.box for label in found.labels))
            ]
        )
    if not (ink := bounds(view.grey(page) < WHITE_FROM_LEVEL)):
        return labels, None
    view = view.cropped(ink)
    if labels:
        view = view._replace(quarter_turns=upright_turns(view.grey(page) < INK_BELOW_LEVEL, mm))
    parts = _measured(view, view.grey(page), layout, closes_gaps=is_office_size(source.width, layout))
    return labels, _OutputPage(view, parts, False, *((0, 0) if labels else (ink.top, source.height - ink.bottom)))


def _label(view: View, page: Grey, label: Label, layout: Layout) -> _OutputPage:
    view = view.cropped(label.box.grown(LABEL_BLUR_DOTS))._replace(quarter_turns=label.quarter_turns)
    width, height = view.extent[2:]
    upright, turned = fitting_scale(width, layout), fitting_scale(height, layout)
    if upright < 1 and (turned == 1 or turned > upright * TURN_GAIN_RATIO):
        view = view._replace(quarter_turns=(label.quarter_turns + 3) % 4)
    grey = view.grey(page)
    codes = find_codes(view, grey, layout.mm)
    return _OutputPage(
        view,
        MeasuredPage(
            view.extent.width,
            find_bands(grey, layout.mm),
            codes,
            is_rigid=True,
            type_sizes_dots=type_sizes_dots(grey, [code.box for code in codes], layout.mm),
        ),
        True,
    )


def _label_scale(view: View, layout: Layout) -> float:
    height = view.extent.height
    too_long = layout.label_dots and height > layout.label_dots + OVERHANG_DOTS
    return min(
        fitting_scale(view.extent.width, layout),
        (layout.label_dots - ROUNDING_DOTS) / height if too_long and layout.label_dots else 1,
    )


def _chequered(grey: Grey, boxes: list[Box]) -> Grey:
    """Bars on their side would each be taken for a rule, and moved apart. A chequered block moves as one."""
    grey = grey.copy()
    for box in boxes:
        spare = 1 + round(box.height * GROWTH_SHARE)
        block = grey[max(0, box.top - spare) : box.bottom + spare, box.left : box.right]
        rows, columns = np.indices(block.shape)
        block[:] = (rows + columns // 2) % 2 * 255
    return grey


def _measured(view: View, grey: Grey, layout: Layout, *, closes_gaps: bool) -> MeasuredPage:
    bands = find_bands(grey, layout.mm)
    sample = grey[::SAMPLE_STEP_DOTS, ::SAMPLE_STEP_DOTS].astype(int)
    is_plain = (
        np.mean((np.abs(sample - np.median(sample)) <= NOISE_CONTRAST_LEVELS) | (sample >= INK_BELOW_LEVEL))
        >= PLAIN_SHARE
    )
    is_document = bool(is_plain) and sum(band.is_text for band in bands) >= LEAST_LINES
    codes = find_codes(view, grey, layout.mm)
    if sideways := [code.box for code in codes if code.modules.width == 1]:
        bands = find_bands(_chequered(grey, sideways), layout.mm)
    sizes = type_sizes_dots(grey, [code.box for code in codes], layout.mm) if is_plain else []
    return MeasuredPage(view.extent.width, bands, codes, not is_document, closes_gaps and is_document, sizes)


def _with_shared_edges(items: list[_OutputPage]) -> list[_OutputPage]:
    """The pages of one document get the same left and right edge."""
    reach = enclose([item.view.box for item in items if not item.view.quarter_turns])

    def widened(item: _OutputPage) -> _OutputPage:
        if not reach or item.view.quarter_turns:
            return item
        x = item.view.box.left - reach.left

        def moved(band: Band) -> Band:
            cells = tuple(cell._replace(left=cell.left + x, right=cell.right + x) for cell in band.cells)
            return band._replace(cells=cells, words=tuple((left + x, right + x) for left, right in band.words))

        codes = [code._replace(box=code.box.moved(x, 0)) for code in item.parts.codes]
        parts = item.parts._replace(width=reach.width, bands=list(map(moved, item.parts.bands)), codes=codes)
        if any(not other.parts.is_rigid for other in items) and parts.is_rigid:
            parts = parts._replace(
                is_rigid=False, bands=_as_one(parts.bands) if parts.bands and not codes else parts.bands
            )
        return item._replace(
            view=item.view._replace(box=item.view.box._replace(left=reach.left, right=reach.right)), parts=parts
        )

    return list(map(widened, items))


def _as_one(bands: Iterable[Band]) -> list[Band]:
    """A page of a document that holds only a picture or one line."""
    bands = list(bands)
    cells = [cell for band in bands for cell in band.cells]
    if not cells or any(band.is_text for band in bands):
        return bands
    whole = cells[0]._replace(
        left=min(cell.left for cell in cells), right=max(cell.right for cell in cells), is_narrow=False
    )
    return [Band(bands[0].top, bands[-1].bottom, (whole,))]


def _check_plain(items: list[_OutputPage], layout: Layout, warn: Warn) -> None:
    """Pages on labels keep their shape, so their codes can only be warned of."""
    scale = min((fitting_scale(item.parts.width, layout) for item in items), default=1)
    if scale < 1 and any(code.unit_dots * scale < code.least_dots for item in items for code in item.parts.codes):
        _warn_of_code(warn)


def _warn_of_code(warn: Warn) -> None:
    warn("a barcode is too fine for this paper, and may not scan; give it wider bars or less data, or use wider paper")


def _small_pt(parts: MeasuredPage, scale: float, layout: Layout) -> list[float]:
    """The size on the paper of each line that is too small once it has shrunk."""
    sizes = (dots * scale * 72 / layout.dpi for dots in parts.type_sizes_dots)
    return [size for size in sizes if scale < 1 and size < SMALLEST_PT]


def _line_heights(parts: MeasuredPage) -> list[int]:
    """None for a photo, which has no white row, unless it has small letters or is full of lines."""
    heights = text_heights([parts])
    may_be_photo = not parts.type_sizes_dots and all(band.cells for band in parts.bands)
    return [] if may_be_photo and sum(heights) < LEAST_TEXT_SHARE * parts.bands[-1].bottom else heights


def _warn_of_text(plans: list[tuple[_OutputPage, Plan]], layout: Layout, warn: Warn) -> None:
    """Of the text as a whole, or else of its smallest part."""
    warnings: list[str] = []
    heights = [height * plan.scale for item, plan in plans if plan.scale < 1 for height in _line_heights(item.parts)]
    warn_of_small_text(heights, layout, warnings.append)
    if warnings:
        warn(warnings[0])
    elif small := [size for item, plan in plans for size in _small_pt(item.parts, plan.scale, layout)]:
        size = math.floor(statistics.median(small) * 10) / 10
        warn(f"some text has shrunk to about {size:.1f} pt; make it larger or the page narrower, or use wider paper")


def _pages(items: list[_OutputPage | None], shared: tuple[float, bool], layout: Layout, warn: Warn) -> Iterator[Page]:
    planned: list[tuple[_OutputPage, Plan] | None] = []
    pages = [item.parts for item in items if item and not item.is_label]
    shared_plans = iter(checked_plans(pages, shared[0], layout, wrap=shared[1]) if pages else ())
    for item in items:
        if item is None:
            planned.append(None)
        elif item.is_label:
            planned.append((item, checked_plans([item.parts], _label_scale(item.view, layout), layout, wrap=False)[0]))
        else:
            planned.append((item, next(shared_plans)))
    plans = list(filter(None, planned))
    _warn_of_text(plans, layout, warn)
    if any(plan.unsaved_codes for _, plan in plans):
        _warn_of_code(warn)
    for note in dict.fromkeys(chain.from_iterable(_notes(item, plan) for item, plan in plans)):
        layout.tell(note)
    for pair in planned:
        if pair is None:
            yield Page((), 0)
            continue
        item, plan = pair
        above, length = round(item.white_above * plan.scale), draw.length_dots(item.view, plan, layout)
        check_length(above + length, layout.dpi)
        strips = chain(resample.white(above, layout), draw.strips(item.view, plan, layout))
        yield Page(strips, layout.label_dots or above + length + item.white_below * plan.scale, item.is_label)


def _notes(item: _OutputPage, plan: Plan) -> Iterator[str]:
    if item.is_label:
        yield "found a label" + (", and turned it" if item.view.quarter_turns else "")
    elif item.view.left_out and not item.view.quarter_turns and item.white_above + item.white_below:
        yield "left out specks of dust"
    if plan.width < item.parts.width:
        yield "closed up the white between columns"
    if plan.wrapped_lines:
        yield "wrapped long lines"
    if plan.closed_gaps:
        yield "closed up a long white gap"
    yield describe_scale(plan.scale)
    if any(isinstance(step, PlacedCode) for step in plan.steps):
        yield "drew barcodes again on whole dots"
