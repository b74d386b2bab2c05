"""Takes a picture or a raster page to the layout stage if it needs that."""

from collections.abc import Iterator

from PIL import Image

from tillroll.imaging.layout.fit import has_gap_or_specks, needs_layout
from tillroll.imaging.layout.resample import fit_sheet, paste_scaled
from tillroll.imaging.page import Layout, Page, Warn
from tillroll.imaging.sheet import Box, Sheet, enclose

WIDEST_SHEET_MM = 300  # A4 on its side is 297 mm


def sheet_pages(sheet: Sheet, x_scale: float, y_scale: float, layout: Layout, warn: Warn) -> Iterator[Page]:
    """A picture or a raster page, which may hold several labels."""
    ink = enclose(sheet.runs)
    # A picture that is wider than any sheet, such as a photo of a receipt, has no true size.
    reduced = min(1.0, WIDEST_SHEET_MM * layout.mm / (sheet.width * x_scale))
    scales = (x_scale * reduced, y_scale * reduced)
    width, height = int(sheet.width * scales[0]), int(sheet.height * scales[1])
    gap_or_specks = has_gap_or_specks(sheet.runs, width, layout, scales[1])
    if ink and height and needs_layout(width, height, ink.width * x_scale, layout, gap_or_specks=gap_or_specks):
        from tillroll.imaging.layout.stage import Source, lay_out

        def render(scale: float, box: Box) -> Image.Image:
            both = (scales[0] * scale, scales[1] * scale)
            image = Image.new("L", (box.width, box.height))
            paste_scaled(image, 0, sheet, both, range(box.left, box.right), range(box.top, box.bottom))
            return image

        if pages := lay_out([Source(render, width, height, Box(0, 0, width, height), is_picture=True)], layout, warn):
            yield from pages
            return
    yield fit_sheet(sheet, x_scale, y_scale, layout, warn)
