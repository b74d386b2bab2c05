import base64
import select
import socket

import pytest

from tests.support import ENV, SAMPLES, black, convert, dots, ink, ink_box, ink_runs, printed, saved, tillroll
from tillroll.errors import DocumentError
from tillroll.imaging.readers import markup

TILL = "escpos-80"
BAR = '<div style="height: 5mm; background: black; {}"></div>'
ENDS = '<div style="height: 20px; border: solid black; border-width: 0 20px; {}"></div>'


def page(body, style=""):
    return f"<!doctype html><style>{style}</style>{body}".encode()


@pytest.mark.parametrize(("model", "head"), [("escpos-58", 384), (TILL, 576), ("epson-tm-t88v", 512)])
def test_html_is_laid_out_at_the_heads_width(model, head):
    paper = printed(model, page(BAR.format(""), "@page { size: A4; margin: 2cm }"))
    assert ink(paper).size == pytest.approx((head, 5 * head / 72 if head == 512 else 40), abs=1.5)


def test_a_long_page_is_not_broken():
    paper = printed(TILL, page(BAR.format("height: 900mm")), {"CutMedia": "EndOfPage"})
    assert (ink(paper).height, len(paper.cuts)) == (pytest.approx(7200, abs=2), 1)


@pytest.mark.parametrize("outer", ["", "overflow: auto", "display: flex; justify-content: center"])
def test_wide_content_is_not_clipped(outer):
    mask = ink(printed(TILL, page(f'<div style="{outer}">{ENDS.format("width: 300px; flex: none")}</div>')))
    row = [bool(mask.getpixel((x, mask.height // 2))) for x in (5, mask.width // 2, mask.width - 5)]
    assert (row, mask.width > 500) == ([True, False, True], True)


def test_a_page_size_that_fits_is_kept():
    style = "@page { size: 50mm 30mm; margin: 5mm } div + div { break-before: page }"
    paper = printed(TILL, page(BAR.format("") * 2, style), {"MediaType": "Fixed", "CutMedia": "None"})
    assert (ink(paper).width, paper.length_dots) == (pytest.approx(320, abs=2), 480)


def test_a_pinned_footer_comes_up_under_the_rest():
    body = BAR.format("margin-bottom: 5mm") + BAR.format("position: fixed; bottom: 0; width: 9mm")
    paper = printed(TILL, page(body, "html, body { height: 100% }"))
    assert (len(ink_runs(paper)), ink_box(paper)[3] < 140) == (2, True)


def test_only_data_urls_are_read(tmp_path):
    picture = saved(black(96, 96), "PNG")
    (tmp_path / "logo.png").write_bytes(picture)
    (tmp_path / "hide.css").write_text("img { display: none }")
    inline, warnings = f'<img src="data:image/png;base64,{base64.b64encode(picture).decode()}">', []
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        links = f'<link rel=stylesheet href="file://{tmp_path}/hide.css"><link rel=attachment href="{address}">'
        links += f'<img src="{tmp_path}/logo.png"><img src="{address}">'
        links += f'<svg width="9" height="9"><image href="{address}"/><use href="{address}#b"/></svg>'
        paper = printed(TILL, page(inline + links, f"@import '{address}';"), None, warnings)
        assert select.select([server], [], [], 0)[0] == []
    assert dots(paper) == pytest.approx(203**2, rel=0.03)
    assert len(warnings) == 1
    assert "data: URL" in warnings[0]


def test_decomposed_accents_print_alike():
    svg = '<svg width="99" height="30"><text y="20">Lo{}</text></svg>'
    assert convert(TILL, svg.format("e\u0308").encode()) == convert(TILL, svg.format("\xeb").encode())


def test_a_declared_encoding_and_any_script():
    text = '<html><meta charset="euc-kr">합계 9,000'
    assert convert(TILL, text.encode("euc-kr")) == convert(TILL, text.encode())


@pytest.mark.parametrize(("size", "width"), [('viewBox="0 0 9 1"', 576), ('width="30mm" height="5mm"', 240)])
def test_svg_sizes(size, width):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}><rect width="100%" height="100%"/></svg>'
    assert ink(printed(TILL, svg.encode())).width == pytest.approx(width, abs=2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<svg><text>a</svg>", "SVG is damaged.*line 1"),
        (page("<div>" * 5000), "nested too deeply"),
        (page(BAR.format("height: 2500cm")), "20 m"),
    ],
    ids=["damaged", "deep", "long"],
)
def test_bad_markup_is_refused(data, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, data)


def test_layout_is_bounded_in_time(monkeypatch):
    monkeypatch.setattr(markup, "LIMITS", markup.LIMITS._replace(processor_seconds=2))
    with pytest.raises(DocumentError, match="in 2 s"):
        convert(TILL, page("<p>a</p>" * 500_000))


def test_without_weasyprint_the_package_is_named(tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise ImportError")
    env = ENV | {"PYTHONPATH": f"{tmp_path}:{ENV['PYTHONPATH']}"}
    result = tillroll("convert", "-m", TILL, SAMPLES / "receipt.html", env=env)
    assert (result.stdout, b"install the package weasyprint" in result.stderr) == (b"", True)
