"""Receipts from real browsers with their default headers, on an 80 mm printer."""

import functools
from statistics import median

import pytest
from PIL import ImageChops

from devtools.reading import on_one_line, read_lines
from tests.apps import browsers
from tests.support import ink_runs, printed, scan
from tillroll.imaging import symbols

pytestmark = pytest.mark.apps

TILL = "woosim-dt380"
A4, LETTER, ROLL = (210, 297), (215.9, 279.4), (80, 297)
ITEMS = [("COFFEE", "3.20"), ("BAGEL WITH BUTTER", "4.75"), ("GREEN TEA", "2.60"), ("SANDWICH", "12.90")]
OTHER_LINES = 6  # the shop, a rule, the total, two codes and the thanks
CAPITAL_DOTS_PER_PT = 0.729 * 203.2 / 72  # of DejaVu Sans
LEFT_OUT = "left out the browser's header and footer; HeaderFooter=Keep prints them"


def receipt(folder, width="72mm", title="Sale 41", items=ITEMS):
    for name, mask in ("bars", symbols.bars("code128", b"R004821", 1, 1, 24)), ("qr", symbols.qr(b"sale/41", "M")):
        ImageChops.invert(symbols.enlarge(mask, 8, 8).convert("L")).save(folder / f"{name}.png")
    rows = "".join(f"<tr><td>{item}<td align=right>{price}" for item, price in [*items, ("TOTAL", "23.45")])
    (folder / "receipt.html").write_text(
        f"<!doctype html><meta charset=utf-8><title>{title}</title>"
        f"<body style='width:{width};margin:0;font:14px DejaVu Sans;text-align:center'><h3>HARBOUR CAFE</h3>"
        f"<table style='width:100%;text-align:left;border-top:1px solid;padding-top:6px'>{rows}</table>"
        "<p><img src=bars.png style='width:42mm'><p><img src=qr.png style='width:18mm'><p>THANK YOU"
    )
    return (folder / "receipt.html").as_uri()


def assert_only_the_header_and_footer_are_gone(document, items=ITEMS):
    warnings = []
    paper = printed(TILL, document, None, warnings)
    assert warnings.count(LEFT_OUT) == 1
    assert len(ink_runs(paper)) == len(items) + OTHER_LINES


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    with getattr(browsers, request.param)(tmp_path_factory.mktemp("profile")) as to_pdf:
        yield functools.cache(to_pdf)


@pytest.fixture(scope="module", params=["72mm", "100%"], ids=["fixed", "full"])
def page(request, tmp_path_factory):
    return receipt(tmp_path_factory.mktemp("page"), request.param)


@pytest.fixture(params=[A4, LETTER, ROLL], ids=["a4", "letter", "roll"])
def document(request, browser, page):
    return browser(page, request.param)


def test_the_header_and_footer_are_gone(document):
    assert_only_the_header_and_footer_are_gone(document)


def test_the_codes_scan(document):
    assert scan(printed(TILL, document)) == {"R004821", "sale/41"}


def test_the_text_is_large_enough_and_prices_stay_on_their_lines(document):
    paper = printed(TILL, document)
    capitals_dots = median(end - start for start, end in ink_runs(paper)[2 : 2 + len(ITEMS)])
    assert capitals_dots / CAPITAL_DOTS_PER_PT >= 6.8
    lines = read_lines(paper.image())
    assert [pair for pair in ITEMS if not on_one_line(*pair, lines)] == []


@pytest.mark.parametrize("size", [A4[::-1], ROLL, (58, 297)], ids=["landscape", "80mm", "58mm"])
@pytest.mark.parametrize("title", ["", "A very long title " * 20], ids=["untitled", "long"])
def test_any_title_and_a_long_address(browser, tmp_path, size, title):
    assert_only_the_header_and_footer_are_gone(
        browser(receipt(tmp_path, "100%", title, ITEMS[:1]) + "?" + "q" * 300, size), ITEMS[:1]
    )


@pytest.mark.parametrize("title", ["收据打印", "領収書 No. 41", "영수증", "ใบเสร็จ"])
def test_a_title_in_a_fallback_font(browser, tmp_path, title):
    assert_only_the_header_and_footer_are_gone(browser(receipt(tmp_path, "100%", title, ITEMS[:1]), A4), ITEMS[:1])


def test_every_page_loses_its_header_and_footer_and_none_of_its_lines(browser, tmp_path):
    assert_only_the_header_and_footer_are_gone(browser(receipt(tmp_path, items=ITEMS * 30), LETTER), ITEMS * 30)


@pytest.mark.parametrize("language", ["ar", "ko", "ru"])
@pytest.mark.parametrize("name", ["chromium", "firefox"])
def test_other_languages(tmp_path, name, language):
    if name == "firefox":
        with browsers.firefox(tmp_path, language):
            pass  # it translates its page count only from a profile's second start
    with getattr(browsers, name)(tmp_path, language) as to_pdf:
        for size in A4, ROLL, (58, 297):
            assert_only_the_header_and_footer_are_gone(
                to_pdf(receipt(tmp_path, "100%", items=ITEMS[:1]), size), ITEMS[:1]
            )


def test_firefox_turned_and_on_a_printer_with_no_margins(tmp_path):
    edges = {f"unwriteableMargin{side}": 0 for side in ("Top", "Bottom", "Left", "Right")}
    with browsers.firefox(tmp_path) as to_pdf:
        for size, settings in (A4, edges), (ROLL, edges), (A4, {"orientation": 1}):
            assert_only_the_header_and_footer_are_gone(to_pdf(receipt(tmp_path), size, **settings))
