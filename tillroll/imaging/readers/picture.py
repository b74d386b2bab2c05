"""Reads image files."""

import io
import struct
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from PIL import Image, UnidentifiedImageError

from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging.layout.pictures import sheet_pages
from tillroll.imaging.layout.resample import READ_BYTES
from tillroll.imaging.page import MAX_PIXELS, Layout, Page, Warn, check_page_count, dots_per_pixel
from tillroll.imaging.sheet import Sheet
from tillroll.scratch import scratch_file

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "PCX", "WEBP")
MAX_SIDE_PIXELS = 1_000_000  # 20 m at 1200 dpi. Memory goes by the side too, and not only by the area.
TOO_LARGE = "the image has more than 100 megapixels, which is the limit"
ORIENTATION, X_RESOLUTION = 0x0112, 0x011A
SUBFILE_TYPE, BITS_PER_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT = 254, 258, 262, 339  # TIFF's tags
THUMBNAIL_OR_MASK, WHITE_IS_ZERO, UNSIGNED = 0b101, 0, 1
# Signed and floating-point samples have no fixed white. Programs use one of these, and filters overshoot it a little.
WHITES, OVERSHOOT = (1, 255, 65535, 2**31 - 1), 2
# Formats with more kinds of sample than Pillow reads, such as floating-point colour
RICH_FORMATS = {b"II": "tiff", b"MM": "tiff", b"BM": "bmp"}
UNDECODABLE = (OSError, SyntaxError, ValueError, TypeError, KeyError, IndexError, EOFError, struct.error)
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
    except UNDECODABLE as error:
        raise DocumentError(f"the image is cut short or damaged: {error}") from None


def _opened(file: BinaryIO) -> Image.Image:
    try:
        return Image.open(file, formats=FORMATS)
    except OSError:
        file.seek(0)
        if not (kind := RICH_FORMATS.get(file.read(2))):
            raise
    from tillroll.imaging.readers.converters import plain_tiff

    with scratch_file() as copy:
        file.seek(0)
        copy.writelines(iter(lambda: file.read(READ_BYTES), b""))
        copy.flush()
        try:
            with plain_tiff(copy, kind) as plain:
                image = Image.open(io.BytesIO(plain.read()), formats=["TIFF"])
        except MissingToolError as error:
            raise DocumentError(
                f"the image is damaged, or is a rare kind of {kind.upper()}, for which {error}"
            ) from None
    # GraphicsMagick gives this for samples that it cannot unpack, such as 4-bit alpha.
    if image.mode == "RGBA" and image.width * image.height <= MAX_PIXELS and not image.getchannel("A").getbbox():
        raise DocumentError(f"the image is a kind of {kind.upper()} that cannot be read; save it as a PNG")
    return image


def _tags(image: Image.Image) -> Mapping[int, Any]:
    return getattr(image, "tag_v2", {})


def _page_numbers(image: Image.Image) -> list[int]:
    if image.format != "TIFF":
        return [0]
    total, numbers = getattr(image, "n_frames", 1), []
    check_page_count(total)
    for number in range(total):
        image.seek(number)
        if not _tags(image).get(SUBFILE_TYPE, 0) & THUMBNAIL_OR_MASK:
            numbers.append(number)
    return numbers or [0]


def _levelled(image: Image.Image) -> Image.Image:
    """A grey TIFF of more than 8 bits, as 8. Pillow hands over its samples as they are stored."""
    if image.format != "TIFF" or image.mode[0] not in "IF":
        return image
    import numpy as np

    tags, samples = _tags(image), np.asarray(image)
    if tags.get(SAMPLE_FORMAT, (UNSIGNED,))[0] == UNSIGNED:
        white = 2 ** tags[BITS_PER_SAMPLE][0] - 1
        samples = samples.view(np.uint32) if image.mode == "I" else samples
    else:
        samples = np.nan_to_num(samples)
        white = next((white for white in WHITES if samples.max() <= white * OVERSHOOT), WHITES[-1])
    levels, step = np.empty(samples.shape, np.uint8), max(1, READ_BYTES // image.width)
    for top in range(0, image.height, step):
        levels[top : top + step] = np.clip(samples[top : top + step] * (255 / white), 0, 255).round()
    result = Image.fromarray(255 - levels if tags.get(PHOTOMETRIC) == WHITE_IS_ZERO else levels)
    result.info["dpi"] = image.info.get("dpi", (0, 0))
    return result


def _exif(image: Image.Image) -> Mapping[int, Any]:
    """Editors often spoil it, and the picture is none the worse."""
    with suppress(*UNDECODABLE):
        return image.getexif()
    return {}


def frames(file: BinaryIO) -> Iterator[Image.Image]:
    """Each page of a TIFF, or the one picture in any other file, loaded."""
    with _plain_errors():
        image = _opened(file)
        numbers = _page_numbers(image)
    for number in numbers:
        with _plain_errors():
            image.seek(number)
            if image.width * image.height > MAX_PIXELS:
                raise DocumentError(TOO_LARGE)
            if max(image.size) > MAX_SIDE_PIXELS:
                size = f"{image.width:,} x {image.height:,}"
                raise DocumentError(f"the image is {size} pixels; the limit is {MAX_SIDE_PIXELS:,} on a side")
            image.draft("L", image.size)
            image.load()
            frame = _levelled(image)
        yield frame


def pages(file: BinaryIO, layout: Layout, warn: Warn) -> Iterator[Page]:
    for image in frames(file):
        with scratch_file() as scratch:
            yield from sheet_pages(*sheet_of(image, scratch, layout), layout, warn)


def sheet_of(image: Image.Image, scratch: BinaryIO, layout: Layout) -> tuple[Sheet, float, float]:
    """With the dots for each pixel, across and down."""
    with _plain_errors():
        scale = [dots_per_pixel(dpi, layout) for dpi in _resolution(image) or (layout.dpi, layout.dpi)]
        # Pillow turns a TIFF itself.
        orientation = _exif(image).get(ORIENTATION) if "exif" in image.info and image.format != "TIFF" else 1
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
    if image.format in ("JPEG", "MPO") and not image.info.get("jfif_unit") and X_RESOLUTION not in _exif(image):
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
