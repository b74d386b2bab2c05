"""Takes a picture or a raster page to the layout stage if it needs that."""

from collections.abc import Iterator

from PIL import Image

from tillroll.imaging.layout.fit import has_gap_or_specks, is_label_turned, needs_layout
from tillroll.imaging.layout.resample import fit_sheet, paste_scaled, turn
from tillroll.imaging.page import Layout, Page, Warn
from tillroll.imaging.sheet import Box, Sheet, enclose

WIDEST_SHEET_MM = 300  # A4 on its side is 297 mm
TURNED = "turned the page onto the label"


def drawn(sheet: Sheet, scales: tuple[float, float], box: Box) -> Image.Image:
    """A box of the scaled sheet."""
    image = Image.new("L", (box.width, box.height))
    paste_scaled(image, 0, sheet, scales, range(box.left, box.right), range(box.top, box.bottom))
    return image


def turns_onto_label(sheet: Sheet, layout: Layout) -> int:
    """Anticlockwise, as CUPS turns a page, unless that would stand a carrier's label on its head."""
    import numpy as np

    from tillroll.imaging.layout.measure.labels import find_labels

    scale = (layout.label_dots or sheet.width) / sheet.width
    page = np.array(
        drawn(sheet, (scale, scale), Box(0, 0, int(sheet.width * scale), max(1, int(sheet.height * scale))))
    )
    return next((label.quarter_turns for label in find_labels(page, layout.mm, is_picture=True).labels), 0) or 1


def sheet_pages(sheet: Sheet, x_scale: float, y_scale: float, layout: Layout, warn: Warn) -> Iterator[Page]:
    """A picture or a raster page, which may hold several labels."""
    if is_label_turned(sheet.width * x_scale, sheet.height * y_scale, layout, is_picture=True):
        sheet, x_scale, y_scale = turn(sheet, turns_onto_label(sheet, layout), enclose(sheet.runs)), y_scale, x_scale
        layout.tell(TURNED)
    ink = enclose(sheet.runs)
    # A picture that is wider than any sheet, such as a photo of a receipt, has no true size.
    reduced = min(1.0, WIDEST_SHEET_MM * layout.mm / (sheet.width * x_scale))
    scales = (x_scale * reduced, y_scale * reduced)
    width, height = int(sheet.width * scales[0]), int(sheet.height * scales[1])
    gap_or_specks = has_gap_or_specks(sheet.runs, width, layout, scales[1])
    if ink and height and needs_layout(width, height, ink.width * x_scale, layout, gap_or_specks=gap_or_specks):
        from tillroll.imaging.layout.stage import Source, lay_out

        def render(scale: float, box: Box) -> Image.Image:
            return drawn(sheet, (scales[0] * scale, scales[1] * scale), box)

        if pages := lay_out([Source(render, width, height, Box(0, 0, width, height), is_picture=True)], layout, warn):
            yield from pages
            return
    yield fit_sheet(sheet, x_scale, y_scale, layout, warn)
