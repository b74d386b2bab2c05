import gzip
import io
import zipfile

import pytest
from PIL import Image

from tests.support import SAMPLES, convert, printed, saved
from tillroll.errors import DocumentError
from tillroll.job import kinds

TILL = "escpos-80"


def archive(*names):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as file:
        for name in names:
            file.writestr(name, "x")
    return out.getvalue()


@pytest.mark.parametrize(
    ("start", "name", "reader"),
    [
        (b"<!DOCTYPE html><p>a", "", kinds.HTML),
        (b"\xef\xbb\xbf\r\n<!-- till 3 -->\n<HTML lang=en>", "", kinds.HTML),
        ("<html>".encode("utf-16"), "", kinds.HTML),
        (b"<table><tr><td>a</td>", "", kinds.HTML),
        (b"Total <b>3</b>", "a.HTM", kinds.HTML),
        (b'<?xml version="1.0"?>\n<svg xmlns="">', "", kinds.SVG),
        (b"<<< COPY >>>", "", kinds.TEXT),
        (b"<p> is for parking", "", kinds.TEXT),
        (b"BZh Bakery", "", kinds.TEXT),
        (b"%!PS", "", kinds.POSTSCRIPT),
        *((start, "a.TXT", kinds.TEXT) for start in (b"<html>", b"<svg>", b"%!PS", b"%PDF-", b"P4\n", b"^XA", b"RaS2")),
        (b"\x89PNG\r\n\x1a\n\0", "a.txt", kinds.IMAGE),
    ],
)
def test_the_kind_by_content_and_name(start, name, reader):
    assert kinds.kind_of(start, kinds.named(name)).reader == reader


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (archive("[Content_Types].xml", "word/document.xml"), "Word"),
        (archive("xl/workbook.xml"), "Excel"),
        (archive("a"), "ZIP"),
        (gzip.compress(b"a"), "gzip"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"\0\0\0\x1cftypavif", "AVIF"),
        (saved(Image.new("L", (16, 16)), "ICO"), "icon"),
        (b"{\\rtf1 a}", "RTF"),
        (b"^XA^FDa^XZ", "ZPL"),
        (b"\x1b%-12345X@PJL ENTER LANGUAGE=PCL\n", "PCL"),
        (bytes(range(256)) * 2, "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_format_is_refused_by_name_with_no_word_of_raw(data, name):
    with pytest.raises(DocumentError, match=name) as caught:
        convert(TILL, data)
    assert "raw" not in str(caught.value)


def test_printer_commands_are_advised_to_go_raw():
    with pytest.raises(DocumentError, match=r"printer commands.*-o raw"):
        convert(TILL, convert(TILL, SAMPLES / "receipt-80mm.pdf"))


def test_webp_prints_like_png():
    assert convert(TILL, SAMPLES / "receipt.webp") == convert(TILL, saved(Image.open(SAMPLES / "receipt.webp"), "PNG"))
    with pytest.raises(DocumentError, match="damaged"):
        convert(TILL, (SAMPLES / "receipt.webp").read_bytes()[:900])


def test_endless_postscript_is_refused():
    with pytest.raises(DocumentError, match="did not finish in 5 s"):
        convert(TILL, b"%!PS\n{ 0 0 9 9 rectfill showpage } loop")


def test_an_absurdly_wide_image_is_refused():
    with pytest.raises(DocumentError, match="2,000,000 x 1 pixels"):
        convert(TILL, saved(Image.new("1", (2_000_000, 1)), "PNG"))


@pytest.mark.parametrize("unit", [b"a\n", b"ab"])
def test_endless_text_is_refused_before_it_is_wrapped(monkeypatch, unit):
    monkeypatch.delattr("tillroll.job.text.arranged_lines")
    with pytest.raises(DocumentError, match="20 m"):
        convert(TILL, unit * 8_000_000)


def test_text_just_under_the_limit_prints():
    assert len(printed(TILL, b"a\n" * 5333).lines) == 5333
