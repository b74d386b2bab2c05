"""Bars on their side have white rows between them, as the lines of a paragraph have."""

import pytest
from PIL import Image, ImageOps

from benchmarks.specimens import specimen
from tests.support import printed, saved, scan
from tillroll.imaging import symbols
from tillroll.text.glyphs import draw_line


@pytest.mark.parametrize("turn", [90, 270])
@pytest.mark.parametrize("module_dots", [2, 3])
@pytest.mark.parametrize(
    ("kind", "data"),
    [("code128", "R0048210"), ("code39", "R4821"), ("ean13", "4006381333931"), ("pdf417", "https://example.org/r/48")],
)
def test_a_sideways_code_scans_when_the_page_must_shrink(kind, data, module_dots, turn):
    mask = symbols.modules(kind, data.encode())
    mask = mask if kind == "pdf417" else mask.crop((0, 0, mask.width, 1)).resize((mask.width, 40))
    code = Image.new("L", (mask.width * module_dots, mask.height * module_dots + 30), 255)
    code.paste(ImageOps.invert(symbols.enlarge(mask, module_dots, module_dots).convert("L")))
    code.paste(0, (20, code.height - 26), draw_line(data, 12, 24, False))
    page = Image.new("L", (1100, 900), 255)
    page.paste(0, (0, 0), draw_line("W" * 45, 24, 48, False))
    page.paste(code.rotate(turn, expand=True), (400, 150))
    assert scan(printed("woosim-r240", saved(page, "PNG"))) == {data}


@pytest.mark.parametrize(("kind", "module_dots", "turn"), [("code128", 2, 90), ("code128", 2, 0), ("qr", 8, 0)])
def test_what_stands_close_beside_a_code_is_kept(kind, module_dots, turn):
    mask = symbols.modules(kind, b"R0048210")
    mask = mask if kind == "qr" else mask.crop((0, 0, mask.width, 1)).resize((mask.width, 40 if turn else 90))
    mask = mask.rotate(turn, expand=True)
    code = ImageOps.invert(symbols.enlarge(mask, module_dots, module_dots).convert("L"))

    def ink_dots(*captions):
        page = Image.new("L", (1100, 900), 255)
        page.paste(0, (0, 0), draw_line("W" * 45, 24, 48, False))
        page.paste(0, (0, 70), draw_line("Total", 24, 48, False))
        page.paste(code, (400, 150))
        for caption in captions:
            page.paste(0, (424 + code.width, 170), draw_line(caption, 24, 48, True).rotate(90, expand=True))
        paper = printed("woosim-r240", saved(page, "PNG"))
        assert scan(paper) == {"R0048210"}
        return ImageOps.invert(paper.image().convert("L")).histogram()[255]

    assert ink_dots("WWWWW") > ink_dots("I") + 150  # with no caption at all, the code keeps its true size


@pytest.mark.parametrize("seed", [59, 146])
def test_sideways_bars_stay_together_when_columns_close(seed):
    made = specimen(seed)
    assert scan(printed("woosim-i450", made.document)) == set(made.codes)
