"""How many generated barcodes scan from the emulator's paper: ours, and after the stock CUPS chain."""

import io
import random
import string
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from PIL import ImageChops
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from devtools.printing import printed
from devtools.scanning import scan
from devtools.stock import stock_ppd, stock_raster
from tillroll.dialects.barcodes import check_digit
from tillroll.imaging import symbols
from tillroll.models import find

MODEL = "woosim-dt380"
KINDS = ("code128", "ean13", "qr", "pdf417", "datamatrix")
FORMS = ("vector", "image in PDF", "vector", "image file")


class Case(NamedTuple):
    kind: str
    form: str
    module_mm: float
    text: str
    document: bytes


def _symbol(kind, rng):
    """The text, and a mask with one pixel for each module."""
    if kind == "ean13":
        digits = (rng.choice("3456789") + "".join(rng.choices(string.digits, k=11))).encode()
        return (digits + bytes([check_digit(digits)])).decode(), symbols.bars(kind, digits, 1, 1, 40)
    text = "".join(
        rng.choices(string.ascii_uppercase + string.digits, k=8 if kind == "code128" else rng.randint(12, 40))
    )
    if kind == "code128":
        return text, symbols.bars(kind, text.encode(), 1, 1, 40)
    return text, symbols.modules(kind, text.encode(), *(["--cols=3"] if kind == "pdf417" else []))


def _draw_runs(canvas, mask, x, y, module):
    """One rectangle for each bar or run of modules, as barcode libraries draw them."""
    rows = [mask.convert("L").crop((0, row, mask.width, row + 1)).tobytes() for row in range(mask.height)]
    for row, data in enumerate(rows):
        if row and data == rows[row - 1]:
            continue
        height = next((more for more in range(1, len(rows) - row) if rows[row + more] != data), len(rows) - row)
        column = 0
        for run in data.split(b"\0"):
            if run:
                canvas.rect(
                    x + column * module,
                    y + (mask.height - row - height) * module,
                    len(run) * module,
                    height * module,
                    0,
                    1,
                )
            column += len(run) + 1


def cases(count=200, seed=1):
    rng = random.Random(seed)
    for number in range(count):
        kind, form = KINDS[number % 5], FORMS[number // 5 % 4]
        text, mask = _symbol(kind, rng)
        least = 0.25 if kind in ("code128", "ean13") else 0.375
        module_mm = least if rng.random() < 0.25 else rng.uniform(least, least * 1.45)
        pixels = rng.randint(1, 6)
        picture = ImageChops.invert(symbols.enlarge(mask, pixels, pixels).convert("L"))
        out = io.BytesIO()
        if form == "image file":
            framed = ImageChops.invert(
                ImageChops.invert(picture).crop(
                    (-rng.randint(0, 9) * pixels, -rng.randint(0, 9), picture.width, picture.height)
                )
            )
            framed.save(out, "PNG", dpi=(pixels * 25.4 / module_mm,) * 2)
        else:
            width_mm, height_mm = rng.choice(((80, 100), (210, 297)))
            canvas = Canvas(out, (width_mm * mm, height_mm * mm))
            x = rng.uniform(4.5, width_mm - 4.5 - mask.width * module_mm) * mm
            y = rng.uniform(15, height_mm - 15 - mask.height * module_mm) * mm
            if form == "vector":
                _draw_runs(canvas, mask, x, y, module_mm * mm)
            else:
                canvas.drawImage(ImageReader(picture), x, y, mask.width * module_mm * mm, mask.height * module_mm * mm)
            canvas.save()
        yield Case(kind, form, module_mm, text, out.getvalue())


def scans(case, raster=None):
    # Fit=None keeps our own layout from helping the stock chain's raster.
    return case.text in scan(printed(MODEL, raster, {"Fit": "None"}) if raster else printed(MODEL, case.document))


def main(seed=1):
    ours, stock, total = Counter(), Counter(), Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ppd = stock_ppd(find(MODEL), folder, bits=1)
        for case in cases(seed=seed):
            (folder / "code").write_bytes(case.document)
            ours_scans, stock_scans = scans(case), scans(case, stock_raster(ppd, folder / "code"))
            for group in (case.kind, case.form, "all"):
                total[group] += 1
                ours[group] += ours_scans
                stock[group] += stock_scans
    for group in (*KINDS, *dict.fromkeys(FORMS), "all"):
        print(f"{group:<14} Tillroll {ours[group]:3} of {total[group]:3}   stock chain {stock[group]:3}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
