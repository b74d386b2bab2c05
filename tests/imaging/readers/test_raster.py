import io
import random

import pytest
from PIL import Image

from tests.support import black, convert, dots, ink, printed, raster, raster_header
from tillroll.emulator import render
from tillroll.errors import DocumentError
from tillroll.imaging.readers.raster import Raster
from tillroll.job.documents import raster_bodies
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer
from tillroll.models import find

TILL = "woosim-dt380"
EXACT = {"Trim": "None", "Feed": 0}
PICTURE = Image.frombytes("1", (576, 50), random.Random(1).randbytes(72 * 40) + bytes(72 * 10))


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("mode", "space"), [("1", 3), ("1", 0), ("1", 18), ("L", 3), ("L", 0), ("L", 18), ("RGB", 1), ("RGB", 19)]
)
def test_every_form_arrives_dot_for_dot(version, order, mode, space):
    document = raster(PICTURE.convert(mode), version=version, order=order, space=space)
    assert printed(TILL, document, EXACT).image().tobytes() == PICTURE.tobytes()


def test_one_bit_rgb():
    document = b"3SaR" + raster_header((4, 1), pixel_bits=4, space=1) + b"\x07\x70"
    assert ink(printed(TILL, document)).tobytes() == b"\xff\0\0\xff"


def test_spare_bits_at_a_rows_end_are_not_ink():
    assert dots(printed(TILL, raster(black(101, 10), space=0))) == 1010


@pytest.mark.parametrize(
    ("size", "dpi", "result"),
    [
        ((300, 150), (300, 300), (203, 102)),
        ((1152, 200), (203, 203), (576, 100)),
        ((200, 100), (203, 100), (200, 203)),
        ((2480, 248), (300, 300), (576, 58)),
    ],
)
def test_other_sizes_and_resolutions_are_fitted(size, dpi, result):
    assert ink(printed(TILL, raster(black(*size), dpi=dpi))).size == result


def test_clipping_is_never_silent():
    warnings = []
    assert ink(printed(TILL, raster(black(700, 10)), {"Fit": "None"}, warnings)).size == (576, 10)
    assert "cut off" in warnings[0]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (b"3SaR", "no pages"),
        (b"3SaR" + bytes(100), "cut short in the header"),
        (raster(PICTURE)[:-5], "cut short in page 1"),
        (raster(PICTURE, PICTURE, version=2)[:-5], "cut short in page 2"),
        (b"3SaR" + raster_header((2**32 - 1, 1)), "impossible size"),
        (b"3SaR" + raster_header((0, 0)), "impossible size"),
        (b"3SaR" + raster_header((576, 2**31)), "limit is 20 m"),
        (b"3SaR" + raster_header((576, 1), row_bytes=2**31), "bytes a row"),
        (b"3SaR" + raster_header((576, 1), dpi=(0, 0)), "impossible resolution"),
        (b"3SaR" + raster_header((576, 1), space=6), "colour space 6"),
        (b"3SaR" + raster_header((576, 1), bits=16), "16 bits"),
        (b"2SaR" + raster_header((8, 1)) + b"\0\x7f\xff", "passes the end of its row"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_rasters_name_their_cause(document, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, document)


@pytest.mark.parametrize("mode", ["1", "L"])
def test_a_long_page_prints_while_it_still_arrives(mode):
    page = Image.new(mode, (576, 6000), 255)
    for top in range(5, 6000, 430):
        page.paste(PICTURE, (0, top))
    file, settings = io.BytesIO(raster(page)), resolve(find(TILL), EXACT)
    pieces = Writer(settings).job(raster_bodies(Raster(file), settings))
    first = next(pieces)
    assert file.tell() < len(file.getvalue()) / 3
    assert render(settings.model, first + b"".join(pieces)).image().tobytes() == page.convert("1").tobytes()
