"""Documents to print: the samples, and Pillow images as CUPS rasters or image files."""

import io
import struct
from itertools import groupby
from typing import Any

from PIL import Image

from devtools.cupsd import ROOT

SAMPLES = ROOT / "tests/samples"


def raster_header(
    size: tuple[int, int],
    *,
    version: int = 3,
    order: str = "<",
    bits: int = 1,
    pixel_bits: int | None = None,
    space: int = 3,
    dpi: tuple[int, int] = (203, 203),
    copies: int = 1,
    row_bytes: int | None = None,
) -> bytes:
    pixel_bits = pixel_bits or bits
    header = bytearray(420 if version == 1 else 1796)
    struct.pack_into(order + "2I", header, 276, *dpi)
    struct.pack_into(order + "I", header, 340, copies)
    row_bytes = (size[0] * pixel_bits + 7) // 8 if row_bytes is None else row_bytes
    struct.pack_into(order + "8I", header, 372, *size, 0, bits, pixel_bits, row_bytes, 0, space)
    return bytes(header)


def raster(*images: Image.Image, version: int = 3, order: str = "<", space: int | None = None, **fields: Any) -> bytes:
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


def _packed(data: bytes, stride: int, unit: int) -> bytes:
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


def _in_pieces(total: int, most: int) -> list[int]:
    return [min(most, left) for left in range(total, 0, -most)]


def saved(image: Image.Image, kind: str, **more: Any) -> bytes:
    out = io.BytesIO()
    image.save(out, kind, **more)
    return out.getvalue()
