"""Draws the docs' before-and-after picture: `.venv/bin/python -m devtools.pictures`."""

import tempfile
from pathlib import Path

from PIL import Image

from devtools.cupsd import ROOT
from devtools.inputs import SAMPLES
from devtools.printing import printed
from devtools.stock import stock_ppd, stock_raster
from tillroll.models import find
from tillroll.text.glyphs import draw_line

MODEL = "woosim-dt380"
# For each row of the picture, how many dots of paper it shows, and its documents.
ROWS = (
    (1360, ("browser-a4.pdf", "documents/fluid.pdf", "receipt-long.pdf")),
    (1840, ("documents/halfsheet.pdf", "labels-72x40mm.pdf")),
)
PITCH_DOTS, TITLE_DOTS, MARGIN_DOTS = 660, 100, 20


def _pair(ppd: Path, document: Path, length_dots: int) -> Image.Image:
    # Fit=None keeps our own layout from helping the stock chain's raster.
    before = printed(MODEL, stock_raster(ppd, document), {"Fit": "None", "Trim": "Bottom"})
    pair = Image.new("RGB", (2 * PITCH_DOTS, TITLE_DOTS + length_dots), "#ccc")
    for side, (title, paper) in enumerate({"Stock chain": before, "Tillroll": printed(MODEL, document)}.items()):
        pair.paste("black", (PITCH_DOTS * side, 30), draw_line(f"{title}, {paper.length_dots // 8} mm", 24, 48, True))
        pair.paste(paper.picture(), (PITCH_DOTS * side, TITLE_DOTS))
    return pair


def main() -> None:
    width = 2 * PITCH_DOTS * max(len(names) for _, names in ROWS)
    height = sum(TITLE_DOTS + length_dots for length_dots, _ in ROWS)
    sheet, top = Image.new("RGB", (width + MARGIN_DOTS, height + MARGIN_DOTS), "#ccc"), 0
    with tempfile.TemporaryDirectory() as folder:
        ppd = stock_ppd(find(MODEL), Path(folder), bits=1)
        for length_dots, names in ROWS:
            for index, name in enumerate(names):
                sheet.paste(_pair(ppd, SAMPLES / name, length_dots), (MARGIN_DOTS + 2 * PITCH_DOTS * index, top))
            top += TITLE_DOTS + length_dots
    sheet.reduce(2).quantize(16).save(ROOT / "docs/pictures/before-after.png", optimize=True)


if __name__ == "__main__":
    main()
