import struct
import subprocess
import zlib

import pytest
from PIL import Image

from tests.support import SAMPLES, black, convert, dots, ink, ink_runs, printed, saved, scan
from tillroll.errors import DocumentError

TILL = "woosim-dt380"
SHAPE = Image.new("L", (64, 32), 255)
SHAPE.paste(0, (0, 0, 64, 8))
SHAPE.paste(0, (0, 0, 8, 32))
PLAIN = convert(TILL, saved(SHAPE, "PNG"))


def sixteen_bit(mode):
    return Image.frombytes(
        "I;16", SHAPE.size, b"".join(b"\0\xff" if level else b"\xff\2" for level in SHAPE.tobytes())
    ).convert(mode)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        *(("PNG", mode) for mode in ("1", "P", "LA", "RGB", "RGBA")),
        *(("TIFF", mode) for mode in ("1", "P", "CMYK", "RGBA")),
        *(("JPEG", mode) for mode in ("L", "RGB", "CMYK")),
        ("GIF", "P"),
    ],
)
def test_every_form_prints_one_pixel_to_one_dot(kind, mode):
    assert convert(TILL, saved(SHAPE.convert(mode), kind)) == PLAIN


@pytest.mark.parametrize(("kind", "mode"), [("PNG", "I"), ("TIFF", "I;16")])
def test_sixteen_bits(kind, mode):
    assert convert(TILL, saved(sixteen_bit(mode), kind)) == PLAIN


@pytest.mark.parametrize(
    ("kind", "dpi", "size"),
    [
        ("PNG", (300, 300), (203, 102)),
        ("JPEG", (150, 300), (406, 102)),
        ("BMP", (96, 96), (576, 288)),
        ("TIFF", (600, 600), (102, 51)),
    ],
)
def test_a_stated_resolution_gives_the_size_up_to_the_head(kind, dpi, size):
    assert ink(printed(TILL, saved(black(300, 150, "L"), kind, dpi=dpi))).size == pytest.approx(size, abs=1)


def test_transparent_is_white():
    hidden = Image.merge("LA", (black(64, 32, "L"), SHAPE.point(lambda level: 255 - level)))
    indexed = Image.frombytes("P", SHAPE.size, bytes(level & 1 for level in SHAPE.tobytes()))
    indexed.putpalette([0] * 6)
    assert convert(TILL, saved(hidden, "PNG")) == PLAIN
    assert convert(TILL, saved(indexed, "GIF", transparency=1, optimize=False)) == PLAIN
    assert dots(printed(TILL, saved(sixteen_bit("I"), "PNG", transparency=0x02FF))) == 0


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG"])
@pytest.mark.parametrize(
    ("orientation", "stored"),
    [(6, Image.Transpose.ROTATE_90), (8, Image.Transpose.ROTATE_270), (3, Image.Transpose.ROTATE_180)],
)
def test_exif_orientation_holds(kind, orientation, stored):
    exif = Image.Exif()
    exif[0x0112] = orientation
    assert convert(TILL, saved(SHAPE.transpose(stored), kind, exif=exif)) == PLAIN


def test_each_page_of_a_tiff_prints():
    assert len(ink_runs(printed(TILL, saved(SHAPE, "TIFF", save_all=True, append_images=[SHAPE, SHAPE])))) == 3


@pytest.mark.parametrize("model", ["woosim-r240", TILL, "woosim-i450"])
def test_the_scanned_barcode_scans(model):
    assert scan(printed(model, SAMPLES / "barcode-300dpi.jpg")) == {"R004821"}


def huge_png(side):
    header = b"IHDR" + struct.pack(">2I5B", side, side, 1, 0, 0, 0, 0)
    return saved(SHAPE, "PNG")[:12] + header + struct.pack(">I", zlib.crc32(header)) + saved(SHAPE, "PNG")[33:]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        *(
            (saved(Image.effect_noise((99, 99), 80), kind)[:-900], "cut short|damaged")
            for kind in ("PNG", "JPEG", "GIF", "BMP", "TIFF")
        ),
        (b"\x89PNG and no more", "damaged"),
        (huge_png(10_001), "100 megapixels"),
        (huge_png(100_000), "100 megapixels"),
        (saved(black(8, 170_000), "PNG"), "limit is 20 m"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_images_name_their_cause(document, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, document)


def test_floating_point_runs_from_zero_to_one():
    assert convert(TILL, saved(SHAPE.convert("F").point(lambda level: level / 255), "TIFF")) == PLAIN


GREYS = SHAPE.copy()
GREYS.paste(85, (16, 16, 48, 32))


@pytest.mark.parametrize("mode", ["F", "I"])
def test_wide_samples_may_run_to_255(mode):
    assert convert(TILL, saved(GREYS.convert(mode), "TIFF")) == convert(TILL, saved(GREYS, "PNG"))


@pytest.mark.parametrize(
    "words",
    [
        "-define tiff:bits-per-sample=12 tiff:-",
        "-type TrueColor -define tiff:bits-per-sample=32 -define tiff:sample-format=ieeefp tiff:-",
        "-type GrayscaleMatte -define tiff:bits-per-sample=16 tiff:-",
        "-endian MSB bigtiff:-",
        "-endian LSB bigtiff:-",
    ],
)
def test_rare_kinds_of_tiff(words):
    png = saved(GREYS, "PNG")
    tiff = subprocess.run(["gm", "convert", "png:-", *words.split()], input=png, capture_output=True, check=True).stdout
    assert convert(TILL, tiff) == convert(TILL, png)


def test_unsigned_samples_of_32_bits():
    tiff = saved(Image.frombytes("I", GREYS.size, b"".join(bytes([level] * 4) for level in GREYS.tobytes())), "TIFF")
    signed, unsigned = (struct.pack("<HHII", 339, 3, 1, form) for form in (2, 1))
    assert convert(TILL, tiff.replace(signed, unsigned)) == convert(TILL, saved(GREYS, "PNG"))


def test_a_tiffs_thumbnail_is_no_page():
    pages = saved(SHAPE, "TIFF", save_all=True, append_images=[SHAPE], tiffinfo={254: 0})
    before, tag, after = pages.rpartition(struct.pack("<HHII", 254, 4, 1, 0))
    assert convert(TILL, before + tag[:8] + struct.pack("<I", 1) + after) == PLAIN


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
def test_spoilt_exif_does_no_harm(kind):
    assert convert(TILL, saved(SHAPE, kind, exif=b"Exif\0\0spoilt by an editor")) == PLAIN
