"""Fits a PDF to the head, with one scale and one left edge for all its pages.

Every page is rendered at true size to find its ink. If true size fits, that rendering is the one
that prints. Otherwise the ink is rendered again at the right scale, which is sharper than resampling.
"""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO, NamedTuple

from PIL import Image

from tillroll.imaging.layout import pictures, resample
from tillroll.imaging.layout.fit import (
    OVERHANG_DOTS,
    Placement,
    has_gap_or_specks,
    is_label_turned,
    needs_layout,
    place,
    report_plain,
)
from tillroll.imaging.page import Layout, Page, Warn, check_length
from tillroll.imaging.readers import header_footer
from tillroll.imaging.readers.poppler import SLICE, Pdf
from tillroll.imaging.sheet import INVERTED, Box, Sheet, enclose
from tillroll.scratch import scratch_file

KEEP_BYTES = 256 << 20  # of first renderings on disk; later pages are rendered twice instead
MOST_LINES, FIRST_PAGES = 40, 3  # that stand for the rest
RIGHT_TO_LEFT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"  # whose lines cannot be wrapped from the left


class _FirstPass(NamedTuple):
    number: int
    width: float
    height: float
    ink: Box | None  # in dots at true size
    sheet: Sheet | None  # its rendering at true size, if that was kept
    lines: list[Box]  # some of its runs of inked rows
    has_gap_or_specks: bool
    is_turned: bool  # which poppler cannot do, so only its sheet can be drawn


def pages(pdf: Pdf, sizes: dict[int, tuple[float, float]], layout: Layout, warn: Warn) -> Iterator[Page]:
    for size in sizes.values():
        check_length(max(size), layout.dpi)
    with scratch_file() as file:
        rendered = list(_first_pass(pdf, sizes, layout, file, warn))
        ink = enclose([page.ink for page in rendered if page.ink]) or Box(0, 0, 1, 1)
        width, height = max(page.width for page in rendered), max(page.height for page in rendered)
        gap_or_specks = any(page.has_gap_or_specks for page in rendered)
        is_wanted = width < SLICE.right and needs_layout(width, height, ink.width, layout, gap_or_specks=gap_or_specks)
        if is_wanted and (laid_out := _laid_out(pdf, rendered, layout, warn)):
            yield from laid_out
            return
        placement = place(width, height, ink, layout, warn)
        report_plain([line for page in rendered for line in page.lines], 1, placement.scale, layout, warn)
        check_length(ink.bottom * placement.scale, layout.dpi)
        tenths = round(254 / layout.dpi, 9)  # of a millimetre, in a dot
        for page in rendered:
            # Page sizes are rounded points. Without this, 40 mm labels would each be 320.01 dots.
            length_dots = round(page.height * tenths) / tenths
            yield Page(_strips(pdf, page, placement, layout), layout.label_dots or length_dots * placement.length_scale)


def _laid_out(pdf: Pdf, rendered: list[_FirstPass], layout: Layout, warn: Warn) -> Iterator[Page] | None:
    from tillroll.imaging.layout.stage import Source, lay_out

    def render(page: _FirstPass, scale: float, box: Box) -> Image.Image:
        if scale == 1 and page.sheet and box.bottom <= page.sheet.height:
            rows = page.sheet.read(box.top, box.bottom)
            return Image.frombytes("L", (page.sheet.width, box.height), rows).crop(box.moved(0, -box.top))
        if page.sheet and page.is_turned:
            return pictures.drawn(page.sheet, (scale, scale), box)
        rows = b"".join(pdf.area(page.number, scale, box)).translate(INVERTED if layout.invert else None)
        return Image.frombytes("L", (box.width, box.height), rows)

    def reads_left_to_right() -> bool:
        text = "".join(word.text for page in rendered[:FIRST_PAGES] for word in pdf.words(page.number))
        return not re.search(RIGHT_TO_LEFT, text)

    sources = (Source(partial(render, page), int(page.width), int(page.height), page.ink) for page in rendered)
    return lay_out(sources, layout, warn, reads_left_to_right)


def _first_pass(
    pdf: Pdf, sizes: dict[int, tuple[float, float]], layout: Layout, file: BinaryIO, warn: Warn
) -> Iterator[_FirstPass]:
    scale = min(1.0, (SLICE.right - 1) / max(width for width, _ in sizes.values()))
    reach = None if layout.drop_header_footer and scale == 1 else (0.0, 0.0)
    said: set[str] = set()
    frames = pdf.whole_pages({number: size[1] for number, size in sizes.items()}, scale)
    for (number, (width, height)), (pixels, chunks) in zip(sizes.items(), frames, strict=True):
        turns_itself = is_label_turned(width, height, layout)
        sheet = Sheet(
            pixels,
            file if layout.quarter_turns or turns_itself or (scale == 1 and file.tell() < KEEP_BYTES) else None,
            invert=layout.invert,
        )
        for chunk in chunks:
            sheet.add(chunk)
        own = reach or (0.0, 0.0)
        if reach is None or any(reach):  # the first page says whether to look, and each has its own margins
            own = header_footer.margins(sheet.runs, height, layout.dpi, lambda: pdf.words(number))  # noqa: B023
        reach = reach or own
        runs = header_footer.body(sheet.runs, height, own)
        if (note := header_footer.left_out(sheet.runs, height, own)) and note not in said:
            said.add(note)
            warn(note)
        ink, gap_or_specks = enclose(runs), has_gap_or_specks(runs, width, layout)
        lines = [run.scaled(1 / scale) for run in runs[:MOST_LINES]]
        turns = pictures.turns_onto_label(sheet, layout) if turns_itself else layout.quarter_turns
        if turns_itself:
            layout.tell(pictures.TURNED)
        if turns:
            sheet = resample.turn(sheet, turns, ink)
            ink = enclose(sheet.runs)
            width, height = (height, width) if turns % 2 else (width, height)  # noqa: PLW2901
        if ink and scale < 1:
            ink = Box(*(int(edge / scale) for edge in ink[:2]), *(math.ceil(edge / scale) for edge in ink[2:]))
        sheet.runs.clear()
        yield _FirstPass(number, width, height, ink, sheet if sheet.file else None, lines, gap_or_specks, bool(turns))


def _strips(pdf: Pdf, page: _FirstPass, placement: Placement, layout: Layout) -> Iterator[bytes]:
    scale, left = placement.scale, placement.left_dots
    if page.ink is None:
        return
    if page.sheet and (scale == 1 or page.is_turned):
        first_scale = 1.0 if page.sheet.width > page.width - 1 else page.sheet.width / page.width
        ink = Box(*(round(edge * first_scale) for edge in page.ink))
        yield from resample.strips(page.sheet, ink, (scale / first_scale,) * 2, left, layout)
        return
    box = Box(
        max(0, left - OVERHANG_DOTS),
        int(page.ink.top * scale),
        min(math.ceil(page.width * scale - 0.01), left + layout.head_dots + OVERHANG_DOTS),
        min(math.ceil(page.height * scale - 0.01), math.ceil(page.ink.bottom * scale)),
    )
    if box.right <= box.left:
        return
    with scratch_file() as file:
        sheet = Sheet(box.right - box.left, file, invert=layout.invert)
        for chunk in pdf.area(page.number, scale, box):
            sheet.add(chunk)
        yield from resample.white(box.top, layout)
        yield from resample.strips(sheet, Box(0, 0, sheet.width, sheet.height), (1, 1), left - box.left, layout)
