"""Shipping labels of 4 by 6 inches, placed as carriers place them."""

import io
import random

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.units import inch, mm
from reportlab.pdfgen.canvas import Canvas

from benchmarks.specimens import drawing
from benchmarks.specimens.drawing import Specimen, digits

KINDS = ("label", "label two up", "label and text", "label png")
WIDTH_PT, HEIGHT_PT = 4 * inch, 6 * inch
INSTRUCTIONS = (
    "Print this page and cut along the dotted line.",
    "Stick the label on the largest side of the parcel.",
    "Do not put tape over the barcodes.",
    "Hand the parcel in at any counter before six.",
    "Keep this half as your proof of posting.",
)


def _label(canvas: Canvas, rng: random.Random, centre: tuple[float, float], angle: int, boxed: bool) -> dict[str, str]:
    font, bold = drawing.fonts(rng)
    canvas.saveState()
    canvas.translate(*centre)
    canvas.rotate(angle)
    canvas.translate(-WIDTH_PT / 2, -HEIGHT_PT / 2)
    canvas.setLineWidth(rng.uniform(0.7, 2))
    inset, ruled = rng.uniform(1, 3) * mm, boxed or rng.random() < 0.6
    if boxed:
        canvas.rect(inset, inset, WIDTH_PT - 2 * inset, HEIGHT_PT - 2 * inset)
    canvas.setFont(bold, 30)
    canvas.drawRightString(WIDTH_PT - 16, HEIGHT_PT - 44, rng.choice("ABEPX") + digits(rng, 1))
    sender = ("FROM", "North End Stores", f"{digits(rng, 2)} Station Road", f"Newtown {digits(rng, 5)}")
    receiver = ("SHIP TO", rng.choice(("Ada Brown", "Jonas Weber", "Mina Park")), "7 Long Lane", "Oldbury")
    y = HEIGHT_PT - 12
    for lines, face, size in ((sender, font, rng.randint(8, 9)), (receiver, bold, rng.randint(11, 14))):
        canvas.setFont(face, size)
        for line in lines:
            y -= size * 1.2
            canvas.drawString(16, y, line)
        y -= 10
        if ruled:
            canvas.line(inset, y, WIDTH_PT - inset, y)
    square = drawing.code(rng.choice(("qr", "datamatrix", "pdf417")), rng, WIDTH_PT - 32)
    square = square._replace(module_pt=min(square.module_pt, 90 / square.mask.height))
    square.draw(canvas, 22, y - 14)
    bars = drawing.code("code128", rng, WIDTH_PT - 16)
    bars = bars._replace(mask=bars.mask.resize((bars.mask.width, round(rng.uniform(55, 80) / bars.module_pt))))
    bars.draw(canvas, (WIDTH_PT - bars.width_pt) / 2, 34 + bars.height_pt)
    if ruled:
        canvas.line(inset, 62 + bars.height_pt, WIDTH_PT - inset, 62 + bars.height_pt)
    canvas.setFont(bold, 10)
    canvas.drawString(16, 44 + bars.height_pt, "TRACKING NUMBER")
    canvas.drawCentredString(WIDTH_PT / 2, 18, bars.text)
    canvas.restoreState()
    return {code.text: code.kind for code in (square, bars)}


def _instructions(canvas: Canvas, rng: random.Random, page: tuple[float, float], beside: bool, first: bool) -> None:
    """A cut line through the middle, and text on the half that has no label."""
    width, height = page
    canvas.setDash(rng.choice(([4, 3], [1, 2], [8, 4], [])))
    canvas.line(*((width / 2, 14, width / 2, height - 14) if beside else (14, height / 2, width - 14, height / 2)))
    x = 36 + (width / 2 if beside and first else 0)
    y = (height / 2 if first and not beside else height) - 60
    (font, bold), size = drawing.fonts(rng), rng.randint(8, 10)
    canvas.setFont(bold, size + 4)
    canvas.drawString(x, y, "Instructions")
    canvas.setFont(font, size)
    for number, line in enumerate(INSTRUCTIONS[: rng.randint(3, 5)], 1):
        canvas.drawString(x, y - 8 - number * size * 1.6, f"{number}. {line}")


def sheet(kind: str, rng: random.Random) -> Specimen:
    sideways, boxed = rng.random() < 0.6, rng.random() < 0.6
    angle = rng.choice((90, 270)) if sideways else 0
    alone = kind in ("label", "label png")
    if alone and rng.random() < (0.7 if kind == "label png" else 0.3):
        page = (HEIGHT_PT, WIDTH_PT) if sideways else (WIDTH_PT, HEIGHT_PT)
        centres = [(page[0] / 2, page[1] / 2)]
    else:
        page = rng.choice((A4, LETTER))
        page = page if sideways or alone else page[::-1]
        dx, dy = rng.uniform(-25, 25), rng.uniform(-25, 25)
        shares = ((0.5, 0.75), (0.5, 0.25)) if sideways else ((0.25, 0.5), (0.75, 0.5))
        if alone and not sideways:
            shares = ((rng.uniform(0.32, 0.5), 0.66),) * 2
        centres = [(x * page[0] + dx, y * page[1] + dy) for x, y in shares]
    out, first = io.BytesIO(), alone or rng.random() < 0.7
    canvas, codes = Canvas(out, page, invariant=True), {}
    for centre in centres if kind == "label two up" else [centres[0 if first else 1]]:
        codes |= _label(canvas, rng, centre, angle, boxed)
    if kind == "label and text":
        _instructions(canvas, rng, page, not sideways, first)
    canvas.save()
    document = out.getvalue()
    traits = f"{page[0] / mm:.0f} x {page[1] / mm:.0f} mm, turned {angle}, {'boxed' if boxed else 'no box'}"
    if kind == "label png":
        dpi = rng.choice((200, 203, 300))
        stated = rng.choice((dpi, None))
        document = drawing.png(drawing.pictures(document, dpi)[0], stated)
        traits += f", {dpi} dpi{'' if stated else ' unstated'}"
    return Specimen(kind, document, codes, [], traits)
