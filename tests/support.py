"""Ways to make input and to read paper, for all tests."""

import contextlib
import io
import os
import struct
import subprocess
import sys
from itertools import groupby

import zxingcpp
from PIL import Image, ImageChops
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from devtools.cupsd import ROOT
from tillroll.cups.ppd import ppd_text
from tillroll.emulator import render
from tillroll.imaging.page import Page
from tillroll.job.body import encode_page
from tillroll.job.documents import read_document
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer
from tillroll.models import find

SAMPLES = ROOT / "tests/samples"
ONE_OF_EACH = ("woosim-dt380", "star-sm-t3xx", "wizarpos-58", "weihuang-wh24", "escpos-80")
RECEIPT_CODES = {"R004821", "https://example.org/r/4821"}
SCANNED = ("AllLinear", "QRCode", "DataMatrix", "PDF417", "MicroPDF417", "Aztec", "MaxiCode")
ENV = os.environ | {"PYTHONPATH": str(ROOT)}


def scan(paper):
    """The text of every barcode on the paper."""
    picture, found = paper.picture().convert("L"), set()
    for kind in SCANNED:
        # One reader at a time, because some raise on patterns that only look like their own.
        with contextlib.suppress(ValueError):
            found |= {code.text for code in zxingcpp.read_barcodes(picture, getattr(zxingcpp.BarcodeFormat, kind))}
    return found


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


def stream_of_pages(model, pages, **options):
    settings = resolve(find(model), options)
    stride = settings.model.dots // 8
    return b"".join(Writer(settings).job(encode_page(Page([page], len(page) // stride), settings) for page in pages))


def paper_of_pages(model, pages, **options):
    return render(resolve(find(model), options).model, stream_of_pages(model, pages, **options))


def convert(model, document, options=None, warnings=None):
    settings = resolve(find(model), options, [].append if warnings is None else warnings.append)
    data = document if isinstance(document, bytes) else document.read_bytes()
    return b"".join(Writer(settings).job(read_document(io.BytesIO(data), settings)))


def printed(model, document, options=None, warnings=None):
    return render(resolve(find(model), options).model, convert(model, document, options, warnings))


def raster_header(
    size, *, version=3, order="<", bits=1, pixel_bits=None, space=3, dpi=(203, 203), copies=1, row_bytes=None
):
    pixel_bits = pixel_bits or bits
    header = bytearray(420 if version == 1 else 1796)
    struct.pack_into(order + "2I", header, 276, *dpi)
    struct.pack_into(order + "I", header, 340, copies)
    row_bytes = (size[0] * pixel_bits + 7) // 8 if row_bytes is None else row_bytes
    struct.pack_into(order + "8I", header, 372, *size, 0, bits, pixel_bits, row_bytes, 0, space)
    return bytes(header)


def raster(*images, version=3, order="<", space=None, **fields):
    """A CUPS raster with one page for each Pillow image."""
    magic = {1: b"RaSt", 2: b"RaS2", 3: b"RaS3"}[version]
    out = magic if order == ">" else magic[::-1]
    for image in images:
        bits, pixel_bits, usual = {"1": (1, 1, 3), "L": (8, 8, 18), "RGB": (8, 24, 19)}[image.mode]
        colors = usual if space is None else space
        out += raster_header(
            image.size, version=version, order=order, bits=bits, pixel_bits=pixel_bits, space=colors, **fields
        )
        data = bytes(255 - byte for byte in image.tobytes()) if colors == 3 else image.tobytes()
        out += _packed(data, len(data) // image.height, (pixel_bits + 7) // 8) if version == 2 else data
    return out


def _packed(data, stride, unit):
    out = bytearray()
    for row, same in groupby(data[at : at + stride] for at in range(0, len(data), stride)):
        for repeats in _in_pieces(len(list(same)), 256):
            out.append(repeats - 1)
            for start in range(0, stride, 8 * unit):
                piece = row[start : start + 8 * unit]
                count = len(piece) // unit
                out += (
                    bytes([count - 1]) + piece[:unit] if piece == piece[:unit] * count else bytes([257 - count]) + piece
                )
    return bytes(out)


def _in_pieces(total, most):
    return [min(most, left) for left in range(total, 0, -most)]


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


def saved(image, kind, **more):
    out = io.BytesIO()
    image.save(out, kind, **more)
    return out.getvalue()
