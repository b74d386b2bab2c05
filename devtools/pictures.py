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
DOCUMENTS = ("browser-a4.pdf", "receipt-long.pdf", "labels-72x40mm.pdf")
PAPER_ROWS, PITCH = 1260, 660


def main():
    sheet = Image.new("RGB", (PITCH * 2 * len(DOCUMENTS) + 20, PAPER_ROWS + 120), "#ccc")
    with tempfile.TemporaryDirectory() as folder:
        ppd = stock_ppd(find(MODEL), Path(folder), bits=1)
        for index, name in enumerate(DOCUMENTS):
            before = printed(MODEL, stock_raster(ppd, SAMPLES / name), {"Trim": "Bottom"})
            for side, (title, paper) in enumerate(
                {"Stock chain": before, "Tillroll": printed(MODEL, SAMPLES / name)}.items()
            ):
                x, picture = 20 + PITCH * (2 * index + side), paper.picture()
                sheet.paste("black", (x, 30), draw_line(f"{title}, {paper.length_dots // 8} mm", 24, 48, True))
                sheet.paste(picture.crop((0, 0, picture.width, min(PAPER_ROWS, picture.height))), (x, 100))
    sheet.reduce(2).quantize(16).save(ROOT / "docs/pictures/before-after.png", optimize=True)


if __name__ == "__main__":
    main()
