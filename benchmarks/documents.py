"""The documents that the benchmark prints, made from a seed."""

import io
import random

from PIL import Image, ImageChops, ImageDraw
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from tillroll.imaging import symbols

GOODS = (
    "Tomato soup",
    "Green tea",
    "Dish soap",
    "Oat milk 1 l",
    "Rye loaf",
    "Dark chocolate",
    "Cheddar 250 g",
    "Apples",
)
LINE_MM = 4.6


def items(count, seed=1):
    rng = random.Random(seed)
    return [(f"{rng.randint(1, 4)} x {rng.choice(GOODS)}", f"{rng.uniform(1, 50):.2f}") for _ in range(count)]


def _picture(mask):
    return ImageReader(ImageChops.invert(mask.convert("L")))


def receipt_pdf(lines=10, pages=1, seed=1):
    """An 80 mm receipt with a logo, a table, grey small print, and both codes as images, as a browser makes them."""
    logo = Image.new("1", (120, 120))
    ImageDraw.Draw(logo).ellipse((0, 0, 119, 119), outline=255, width=14)
    ImageDraw.Draw(logo).polygon((60, 26, 92, 84, 28, 84), 255)
    bars = symbols.bars("code128", b"R004821", 4, 4, 120)
    square = symbols.enlarge(symbols.qr(b"https://example.org/r/4821", "M"), 8, 8)
    out, height_mm = io.BytesIO(), max(297, 100 + lines * LINE_MM)
    canvas = Canvas(out, (80 * mm, height_mm * mm), invariant=True)
    for page in range(pages):
        y = height_mm - 16
        canvas.drawImage(_picture(logo), 34.5 * mm, y * mm, 11 * mm, 11 * mm)
        canvas.setFont("Helvetica-Bold", 13)
        canvas.drawCentredString(40 * mm, (y := y - 8) * mm, "CORNER STORE")
        canvas.line(4.1 * mm, (y := y - 4) * mm, 75.9 * mm, y * mm)
        canvas.setFont("Helvetica", 9.5)
        for name, price in items(lines, seed + page):
            canvas.drawString(5 * mm, (y := y - LINE_MM) * mm, name)
            canvas.drawRightString(75 * mm, y * mm, price)
        canvas.line(4.1 * mm, (y := y - 3) * mm, 75.9 * mm, y * mm)
        canvas.setFillGray(0.5)
        canvas.drawCentredString(40 * mm, (y := y - 6) * mm, "Returns accepted within thirty days")
        canvas.drawImage(_picture(bars), 21 * mm, (y := y - 13) * mm, 38 * mm, 10 * mm)
        canvas.drawImage(_picture(square), 31 * mm, (y - 22) * mm, 18 * mm, 18 * mm)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def receipt_text(lines=10):
    rows = (name.ljust(26) + price.rjust(6) for name, price in items(lines))
    return "\n".join(["CORNER STORE".center(32), "Café crème, £".center(32), "-" * 32, *rows, "-" * 32, ""]).encode()
