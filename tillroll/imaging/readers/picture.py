"""Reads image files."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from tillroll.errors import DocumentError
from tillroll.imaging.layout.pictures import sheet_pages
from tillroll.imaging.layout.resample import READ_BYTES
from tillroll.imaging.page import MAX_PIXELS, Layout, Page, Warn, check_page_count, dots_per_pixel
from tillroll.imaging.sheet import Sheet
from tillroll.scratch import scratch_file

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "PCX", "WEBP")
MAX_SIDE_PIXELS = 1_000_000  # 20 m at 1200 dpi. Memory goes by the side too, and not only by the area.
TOO_LARGE = "the image has more than 100 megapixels, which is the limit"
ORIENTATION, X_RESOLUTION = 0x0112, 0x011A
T = Image.Transpose
UPRIGHT = {
    2: T.FLIP_LEFT_RIGHT,
    3: T.ROTATE_180,
    4: T.FLIP_TOP_BOTTOM,
    5: T.TRANSPOSE,
    6: T.ROTATE_270,
    7: T.TRANSVERSE,
    8: T.ROTATE_90,
}


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError:
        raise DocumentError(TOO_LARGE) from None
    except UnidentifiedImageError:
        raise DocumentError("the image is damaged, or is not PNG, JPEG, GIF, BMP, TIFF or WebP") from None
    except (OSError, SyntaxError, ValueError, TypeError, KeyError, IndexError, EOFError, struct.error) as error:
        raise DocumentError(f"the image is cut short or damaged: {error}") from None


def frames(file: BinaryIO) -> Iterator[Image.Image]:
    """Each page of a TIFF, or the one picture in any other file, loaded."""
    with _plain_errors():
        image = Image.open(file, formats=FORMATS)
        total = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    check_page_count(total)
    for number in range(total):
        with _plain_errors():
            image.seek(number)
            if image.width * image.height > MAX_PIXELS:
                raise DocumentError(TOO_LARGE)
            if max(image.size) > MAX_SIDE_PIXELS:
                size = f"{image.width:,} x {image.height:,}"
                raise DocumentError(f"the image is {size} pixels; the limit is {MAX_SIDE_PIXELS:,} on a side")
            image.draft("L", image.size)
            image.load()
        yield image


def pages(file: BinaryIO, layout: Layout, warn: Warn) -> Iterator[Page]:
    for image in frames(file):
        with scratch_file() as scratch:
            yield from sheet_pages(*sheet_of(image, scratch, layout), layout, warn)


def sheet_of(image: Image.Image, scratch: BinaryIO, layout: Layout) -> tuple[Sheet, float, float]:
    """With the dots for each pixel, across and down."""
    with _plain_errors():
        scale = [dots_per_pixel(dpi, layout) for dpi in _resolution(image) or (layout.dpi, layout.dpi)]
        # Pillow turns a TIFF itself.
        orientation = image.getexif().get(ORIENTATION) if "exif" in image.info and image.format != "TIFF" else 1
        if orientation in UPRIGHT:
            image = image.transpose(UPRIGHT[orientation])
            scale = scale[::-1] if orientation > 4 else scale
        sheet = Sheet(image.width, scratch, invert=layout.invert)
        step = max(1, READ_BYTES // image.width)
        for top in range(0, image.height, step):
            sheet.add(grey(image.crop((0, top, image.width, min(image.height, top + step)))).tobytes())
    return sheet, scale[0], scale[1]


def _resolution(image: Image.Image) -> tuple[float, float] | None:
    x, y = map(float, image.info.get("dpi", (0, 0)))
    if image.format in ("JPEG", "MPO") and not image.info.get("jfif_unit") and X_RESOLUTION not in image.getexif():
        x = 0  # Pillow says 72 where the file says nothing
    return (x, y) if 10 <= x < 1e5 and 10 <= y < 1e5 else None


def grey(image: Image.Image) -> Image.Image:
    """Any of Pillow's modes as 8-bit grey on white."""
    if image.mode.startswith("I"):
        data = image.tobytes("raw", "I;16B") if image.mode == "I" else image.tobytes()
        high = 0 if image.mode in ("I", "I;16B") else 1
        levels = Image.frombytes("L", image.size, data[high::2])
        if "transparency" in image.info:
            clear_high, clear_low = divmod(image.info["transparency"], 256)
            low = Image.frombytes("L", image.size, data[1 - high :: 2]).point(lambda level: 255 * (level == clear_low))
            levels.paste(
                255,
                Image.composite(
                    low, Image.new("L", image.size), levels.point(lambda level: 255 * (level == clear_high))
                ),
            )
        return levels
    if image.mode == "F":
        return image.point(lambda level: level * 255).convert("L")
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.mode[-1] in "Aa" or image.mode == "P" or "transparency" in image.info:
        colour = image.convert("RGBA")
        return Image.composite(colour.convert("L"), Image.new("L", image.size, 255), colour.getchannel("A"))
    return image.convert("L")
