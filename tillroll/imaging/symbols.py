"""Draws barcodes with zint. Each picture is a mask, set where there is ink, with no quiet zone."""

import io
from functools import lru_cache
from itertools import groupby

from PIL import Image

from tillroll.errors import CommandError
from tillroll.imaging.tools import Tool

ZINT_TYPES = {
    **{"upca": 34, "upce": 37, "ean13": 13, "ean8": 13, "code39": 8, "itf": 3, "codabar": 18, "code93": 25},
    **{"code128": 20, "gs1-128": 16, "pdf417": 55, "truncatedpdf417": 56, "micropdf417": 84, "datamatrix": 71},
    **{"qr": 58, "maxicode": 57, "aztec": 92, "aztecrune": 128, "databar": 29, "databar-stacked": 79},
    **{"databar-stacked-omni": 80, "databar-limited": 30, "databar-expanded": 31, "databar-expanded-stacked": 81},
    "microqr": 97,
}
TWO_WIDTHS = ("code39", "itf", "codabar")
PDF417_COLUMN_MODULES, PDF417_FRAME_MODULES = 17, 69  # the frame is the start, the stop and two row indicators


@lru_cache(256)
def modules(kind: str, data: bytes, *options: str) -> Image.Image:
    """One pixel for each module, unless an option sets the scale."""
    escaped = "".join(chr(byte) if 32 <= byte < 127 and byte != 92 else f"\\x{byte:02X}" for byte in data)
    mode = [] if "gs1" in kind or "expanded" in kind else ["--binary"]
    argv = ["zint", f"--barcode={ZINT_TYPES[kind]}", "--direct", "--filetype=PNG", "--notext", "--scale=0.5", "--esc"]
    with Tool([*argv, *mode, *options, f"--data={escaped}"]) as zint:
        picture = zint.finish()
        if not picture:
            reason = " ".join(zint.stderr_lines).rpartition(": ")[2]
            raise CommandError(f"{kind} cannot hold this data: {reason}")
    mask = Image.open(io.BytesIO(picture)).convert("L").point([255] * 128 + [0] * 128, "1")
    return mask.crop(mask.getbbox())


def enlarge(mask: Image.Image, x_times: int, y_times: int) -> Image.Image:
    return mask.resize((mask.width * x_times, mask.height * y_times), Image.Resampling.NEAREST)


def bars(kind: str, data: bytes, narrow: int, wide: int, height: int) -> Image.Image:
    """A linear barcode. `data` has no check digit, and UPC-E data is in its short form."""
    symbol = modules(kind, data, *(["--gs1nocheck"] if kind == "gs1-128" else []))
    row = b""
    for level, run in groupby(symbol.convert("L").crop((0, 0, symbol.width, 1)).tobytes()):
        count = len(list(run))
        row += bytes([level]) * (wide if count > 1 and kind in TWO_WIDTHS else narrow * count)
    return Image.frombytes("L", (len(row), height), row * height).convert("1")


def pdf417(data: bytes, most_modules: int) -> Image.Image:
    """In zint's own shape if that is narrow enough, and else in as many columns as fit.

    It is still too wide if the data needs more than the 90 rows that the symbol can have.
    """
    symbol = modules("pdf417", data)
    if symbol.width <= most_modules:
        return symbol
    columns = max(1, (most_modules - PDF417_FRAME_MODULES) // PDF417_COLUMN_MODULES)
    return modules("pdf417", data, f"--cols={columns}")


def qr(data: bytes, level: str, version: int = 0) -> Image.Image:
    return modules("qr", data, f"--secure={'LMQH'.index(level) + 1}", *([f"--vers={version}"] if version else []))
