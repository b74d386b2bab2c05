"""What receipts and labels are drawn with: fonts, codes, logos, and a scanner."""

import io
import random
import string
import subprocess
from functools import cache
from itertools import groupby
from typing import NamedTuple

from PIL import Image, ImageChops, ImageDraw, ImageFilter
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from devtools.inputs import saved
from tillroll.dialects.barcodes import check_digit
from tillroll.imaging import symbols

FONTS = (
    ("Helvetica", "Helvetica-Bold"),
    ("Times-Roman", "Times-Bold"),
    ("Courier", "Courier-Bold"),
    ("dejavu/DejaVuSans", "dejavu/DejaVuSans-Bold"),
    ("dejavu/DejaVuSansMono", "dejavu/DejaVuSansMono-Bold"),
    ("dejavu/DejaVuSerif", "dejavu/DejaVuSerif-Bold"),
    ("noto/NotoSans-Regular", "noto/NotoSans-Bold"),
    ("noto/NotoSerif-Regular", "noto/NotoSerif-Bold"),
)
SYMBOLOGIES = ("code128", "ean13", "qr", "pdf417", "datamatrix")
LINEAR = SYMBOLOGIES[:2]


class Specimen(NamedTuple):
    kind: str
    document: bytes
    codes: dict[str, str]  # each text, and its symbology
    pairs: list[tuple[str, str]]  # items and their prices
    traits: str  # what was drawn, in words

    @property
    def suffix(self) -> str:
        return "pdf" if self.document.startswith(b"%PDF") else "png"


class Code(NamedTuple):
    kind: str
    text: str
    mask: Image.Image  # a pixel for each module
    module_pt: float
    as_image: bool

    @property
    def width_pt(self) -> float:
        return self.mask.width * self.module_pt

    @property
    def height_pt(self) -> float:
        return self.mask.height * self.module_pt

    def draw(self, canvas: Canvas, left_pt: float, top_pt: float) -> None:
        grey = self.mask.convert("L")
        if self.as_image:
            picture = ImageReader(ImageChops.invert(symbols.enlarge(grey, 4, 4)))
            canvas.drawImage(picture, left_pt, top_pt - self.height_pt, self.width_pt, self.height_pt)
            return
        data, path, y = grey.tobytes(), canvas.beginPath(), top_pt
        for row, same in groupby(data[at : at + grey.width] for at in range(0, len(data), grey.width)):
            height, x = len(list(same)) * self.module_pt, left_pt
            y -= height
            for level, run in groupby(row):
                width = len(list(run)) * self.module_pt
                if level:
                    path.rect(x, y, width, height)
                x += width
        canvas.drawPath(path, stroke=0, fill=1)


def digits(rng: random.Random, count: int) -> str:
    return "".join(rng.choices(string.digits, k=count))


def code(kind: str, rng: random.Random, room_pt: float, *, narrow: bool = False) -> Code:
    """It fits the room together with its quiet zones."""
    letters = string.ascii_uppercase + string.digits
    if kind == "ean13":
        data = (rng.choice("3456789") + digits(rng, 11)).encode()
        text, mask = (data + bytes([check_digit(data)])).decode(), symbols.bars(kind, data, 1, 1, rng.randint(28, 50))
    elif kind == "code128":
        text = rng.choice((digits(rng, 2 * rng.randint(4, 11)), "".join(rng.choices(letters, k=rng.randint(6, 12)))))
        mask = symbols.bars(kind, text.encode(), 1, 1, rng.randint(28, 50))
    else:
        text = "".join(rng.choices(letters, k=rng.randint(12, 40)))
        text = f"https://shop.example/r/{text}" if kind == "qr" else text
        mask = symbols.modules(kind, text.encode(), *([f"--cols={rng.randint(2, 4)}"] if kind == "pdf417" else []))
    least_mm, most_mm = (0.4, 0.9) if kind in ("qr", "datamatrix") else (0.25, 0.42)
    module_pt = (least_mm * rng.uniform(0.8, 1.1) if narrow else rng.uniform(least_mm, most_mm)) * mm
    return Code(kind, text, mask, min(module_pt, room_pt / (mask.width + 20)), rng.random() < 0.35)


@cache
def _registered(name: str) -> str:
    if "/" in name:
        pdfmetrics.registerFont(TTFont(name, f"/usr/share/fonts/truetype/{name}.ttf"))
    return name


def fonts(rng: random.Random) -> tuple[str, str]:
    """A regular face and its bold."""
    regular, bold = rng.choice(FONTS)
    return _registered(regular), _registered(bold)


def logo(rng: random.Random) -> ImageReader:
    """Twice as wide as it is high, with white inside it that must not close up."""
    picture = Image.new("L", (240, 120), 255)
    draw, ink = ImageDraw.Draw(picture), rng.choice((0, 0, 90))
    draw.ellipse((4, 4, 116, 116), outline=ink, width=rng.randint(6, 24))
    draw.regular_polygon((180, 60, 54), rng.randint(3, 6), rng.randint(0, 90), fill=ink)
    return ImageReader(picture)


def pictures(document: bytes, dpi: int) -> list[Image.Image]:
    """The pages of a PDF at this resolution, or an image as it is."""
    if not document.startswith(b"%PDF"):
        return [Image.open(io.BytesIO(document)).convert("L")]
    done = subprocess.run(["pdftoppm", "-gray", "-r", str(dpi), "-"], input=document, capture_output=True, check=True)
    stream, pages = io.BytesIO(done.stdout), []
    while stream.readline():
        width, height = map(int, stream.readline().split())
        stream.readline()
        pages.append(Image.frombytes("L", (width, height), stream.read(width * height)))
    return pages


def png(picture: Image.Image, dpi: int | None) -> bytes:
    return saved(picture, "PNG", compress_level=1, **({"dpi": (dpi, dpi)} if dpi else {}))


def scanned(document: bytes, rng: random.Random) -> bytes:
    """The first page as a flatbed scanner gives it: a little soft, with specks all over the glass."""
    dpi = rng.choice((200, 300))
    picture = pictures(document, dpi)[0]
    draw = ImageDraw.Draw(picture)
    for _ in range(rng.randint(4, 40)):
        x, y, size = rng.randrange(picture.width), rng.randrange(picture.height), rng.uniform(0.1, 0.4) * dpi / 25.4
        draw.ellipse((x, y, x + size, y + size * rng.uniform(0.7, 1.3)), rng.randint(0, 110))
    return png(picture.filter(ImageFilter.BoxBlur(rng.uniform(0, 0.4))), dpi)
