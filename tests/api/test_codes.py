import base64
import random

import pytest
import zxingcpp
from PIL import ImageOps

from tests.support import ONE_OF_EACH, scan
from tillroll.api import Receipt
from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
from tillroll.emulator import render
from tillroll.errors import CommandError
from tillroll.models import MODELS, find

TILL = "epson-tm-t20iii"
WITH_REALTIME = [name for name in (*ONE_OF_EACH, TILL) if find(name).language.realtime]


def read(model, stream):
    return zxingcpp.read_barcode(ImageOps.expand(render(find(model), stream).image().convert("L"), 40, 255))


@pytest.mark.parametrize(("model", "length"), [("escpos-58", 360), (TILL, 800)])
def test_a_long_pdf417_fits_the_head(model, length):
    data = base64.b64encode(random.Random(1).randbytes(length * 3 // 4)).decode()
    assert scan(render(find(model), Receipt().barcode(data, "pdf417").to_bytes(model))) == {data}


def test_a_pdf417_that_no_shape_fits_is_refused():
    with pytest.raises(CommandError, match="shorten"):
        Receipt().barcode("a" * 1500, "pdf417").to_bytes("escpos-58")


@pytest.mark.parametrize(
    ("data", "scanned"),
    [
        ("(01)09501101530003(17)270131", b"010950110153000317270131"),
        ("(10)AB1(21)77", b"10AB1\x1d2177"),
        ("[10]A(12)B", b"10A(12)B"),
    ],
)
def test_gs1_128_scans_with_its_fnc1(data, scanned):
    found = read(TILL, Receipt().barcode(data, "gs1-128").to_bytes(TILL, {"Codes": "Native"}))
    assert (found.symbology_identifier, found.bytes) == ("]C1", scanned)


@pytest.mark.parametrize(
    ("data", "reason"),
    [("0109501101530003", "identifier"), ("(01)09501101530004", "checksum"), ("(01)123", "length"), ("(10)é", "'é'")],
)
def test_bad_gs1_data_is_refused(data, reason):
    with pytest.raises(CommandError, match=reason):
        Receipt().barcode(data, "gs1-128")


@pytest.mark.parametrize("model", WITH_REALTIME)
@pytest.mark.parametrize("kind", ["qr", "code93", "code128"])
def test_a_code_that_spells_a_realtime_command_is_drawn(model, kind):
    for pattern in find(model).language.realtime:
        data = b"A" + pattern + b"B"
        stream = Receipt().barcode(data.decode(), kind).to_bytes(model, {"Codes": "Native"})
        assert pattern not in stream
        assert read(model, stream).bytes == data


@pytest.mark.parametrize(
    ("receipt", "pattern"),
    [
        (lambda: Receipt().qr("a" * (0x0410 - 3)), b"\x10\x04"),  # the command's length
        (lambda: Receipt().barcode("\x05" + "1" * 15, "code93"), b"\x10\x05"),  # the length, then the data
        (lambda: Receipt().text("a").feed(27 / 8).text("===="), b"\x1b="),  # a feed, then text
    ],
)
def test_nor_is_one_spelt_with_the_bytes_around_the_data(receipt, pattern):
    for model in ("escpos-80", TILL):
        assert pattern not in receipt().to_bytes(model, {"Codes": "Native"})


def test_no_character_or_change_of_page_has_a_byte_that_begins_one():
    assert not any(0x1B in model.driver.code_pages for model in MODELS.values())  # "=" could follow it
    for codec in DOUBLE_BYTE_CODECS.values():
        assert min("".join(map(chr, range(0xA0, 0xD800))).encode(codec, "ignore")) >= 0x20
