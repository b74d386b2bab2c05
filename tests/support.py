"""Ways to make input and to read paper, for all tests. Those that the benchmarks share come from devtools."""

import io
import os
import subprocess
import sys
from itertools import groupby

from PIL import Image, ImageChops
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from devtools.cupsd import ROOT
from devtools.inputs import SAMPLES, raster, raster_header, saved  # noqa: F401
from devtools.printing import convert, paper_of_pages, printed, stream_of_pages  # noqa: F401
from devtools.scanning import scan  # noqa: F401
from tillroll.cups.ppd import ppd_text
from tillroll.models import find

ONE_OF_EACH = ("woosim-dt380", "star-sm-t3xx", "wizarpos-58", "weihuang-wh24", "escpos-80")
RECEIPT_CODES = {"R004821", "https://example.org/r/4821"}
ENV = os.environ | {"PYTHONPATH": str(ROOT)}


def ink(paper):
    """The paper as a mask, cropped to its ink."""
    mask = ImageChops.invert(paper.image().convert("L"))
    return mask.crop(mask.getbbox())


def ink_box(paper):
    return ImageChops.invert(paper.image().convert("L")).getbbox()


def ink_runs(paper):
    """The first and the end row of each unbroken run of inked rows."""
    rows, stride = paper.rows(), paper.dots // 8
    runs = [
        list(run)
        for inked, run in groupby(range(paper.length_dots), lambda y: any(rows[y * stride : (y + 1) * stride]))
        if inked
    ]
    return [(run[0], run[-1] + 1) for run in runs]


def dots(paper):
    return int.from_bytes(paper.rows()).bit_count()


def block_page(model, rows=40, top=0, bottom=0, value=0xFF):
    stride = find(model).dots // 8
    return bytes(stride * top) + bytes([value]) * stride * rows + bytes(stride * bottom)


def black(width, height, mode="1"):
    return Image.new(mode, (width, height), 0)


def program_call(program, model, folder, *, options="", copies=1, path=None, **env):
    """The arguments and environment with which the scheduler would start one of our programs."""
    ppd = folder / f"{model}.ppd"
    ppd.write_text(ppd_text(find(model)))
    argv = [sys.executable, ROOT / program, "1", "user", "title", str(copies), options, *([path] if path else [])]
    return {"args": argv, "env": ENV | {"PPD": str(ppd)} | env}


def run_program(program, model, folder, data=b"", **more):
    return subprocess.run(
        **program_call(program, model, folder, **more), input=data, capture_output=True, check=False, timeout=120
    )


def said(result, directive):
    prefix = f"{directive}: "
    return [line.removeprefix(prefix) for line in result.stderr.decode().splitlines() if line.startswith(prefix)]


def tillroll(*arguments, env=ENV, **more):
    argv = [sys.executable, "-m", "tillroll", *map(str, arguments)]
    return subprocess.run(argv, env=env, capture_output=True, check=False, timeout=120, **more)


def pdf(*pages, size=(80, 100), **more):
    """A PDF with one page for each function, which draws in millimetres from the top left."""
    out = io.BytesIO()
    canvas = Canvas(out, (size[0] * mm, size[1] * mm), bottomup=False, invariant=True, **more)
    for draw in pages:
        canvas.scale(mm, mm)
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def bar(x, y, width, height, grey=0):
    def draw(canvas):
        canvas.setFillGray(grey)
        canvas.rect(x, y, width, height, stroke=0, fill=1)

    return draw


def words(x, y, text, points=8, grey=0, font="Helvetica"):
    def draw(canvas):
        canvas.setFillGray(grey)
        canvas.setFont(font, points / mm)
        canvas.drawString(x, y, text)

    return draw


def together(*drawings):
    return lambda canvas: [draw(canvas) for draw in drawings]
