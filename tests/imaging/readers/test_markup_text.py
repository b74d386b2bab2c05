"""The text that a browser shows reaches the paper, or the job says that it did not."""

import pytest

from tests.support import convert, ink, ink_runs, printed
from tillroll.errors import DocumentError
from tillroll.text.charset import read_markup

TILL = "escpos-80"
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="250" height="120">{}</svg>'


def paper_and_warnings(source, options=None):
    warnings = []
    return printed(TILL, source.encode(), options, warnings), warnings


def assert_alike(source, plain):
    (paper, warnings), (expected, _) = paper_and_warnings(source), paper_and_warnings(plain)
    assert (ink(paper).size, warnings) == (ink(expected).size, [])
    assert ink(paper).tobytes() == ink(expected).tobytes()


def test_modern_colours_and_variables():
    blacks = [
        *("rgb(0 0 0 / 1)", "rgb(0 0 0 / var(--opacity, 1))", "hsl(var(--parts))", "hwb(9deg 0% 100%)", "#000f"),
        *("oklch(0 0 0)", "lab(0 0 0)", "color(srgb 0 0 0)", "color-mix(in srgb, red 0%, black)", "var(--ink)"),
    ]
    page = "<html><style>:root {{ --ink: #000; --parts: 0 0% 0% }} p {{ color: white }}</style>{}"
    line = '<p style="width: 40px; background: {}">6.30</p>'
    assert_alike(page.format("".join(map(line.format, blacks))), page.format(line.format("black") * len(blacks)))


def test_media_queries_are_asked_of_the_paper():
    true = ["print and (max-width: 80mm)", "(min-width: 100px)", "not screen", "screen, (10em < width <= 400px)"]
    false = ["screen and (max-width: 400px)", "(min-width: 600px)", "(prefers-color-scheme: dark)", "not print"]
    rules = "".join(f"@media {query} {{ #p{n} {{ display: block }} }}" for n, query in enumerate(true + false))
    body = "".join(f"<p id=p{n}>{n}</p>" for n in range(8))
    assert_alike(f"<html><style>@layer a {{ p {{ display: none }} }} {rules}</style>{body}", "<html><p>0<p>1<p>2<p>3")


def test_form_fields_show_their_values():
    fields = '<p><input value="6.30"><input type=hidden value=x><p><select><option>Cash<option selected>Card</select>'
    fields += "<p><textarea>Note</textarea><p><input type=password value=ab><p><input type=checkbox checked>"
    assert_alike("<html>" + fields, "<html><p>6.30<p>Card<p>Note<p>••<p>☑")


def test_xhtml():
    head = '<html xmlns="http://www.w3.org/1999/xhtml"><head><title/><style><![CDATA[p {margin: 0}]]></style></head>'
    assert_alike(head + "<body><b/><p><![CDATA[1 < 2]]><br/>3</p></body></html>", "<html>1 &lt; 2<br>3")


@pytest.mark.parametrize(
    ("clip", "body"),
    [
        ("", '<table><tr><td style="white-space: nowrap">Organic single origin espresso beans 1 kg<td>6.30</table>'),
        ("height: 20px; white-space: nowrap", "Organic single origin espresso beans 1 kg bag 6.30"),
    ],
    ids=["wide", "low"],
)
def test_clipped_text_is_shown(clip, body):
    assert_alike(f'<html><div style="overflow: hidden; {clip}">{body}</div>', f"<html><div>{body}</div>")


def test_svg_text():
    style = "<style>@media print { .a { font: bold 20px sans-serif } }</style>"
    fancy = '<text class="a" x="200" y="30" text-anchor="end">TOTAL <tspan>6.30</tspan></text><switch><foreignObject>'
    fancy += '<p>Tea</p></foreignObject><text y="60" font-size="large">Tea</text><text y="90">Thé</text></switch>'
    plain = '<text x="200" y="30" text-anchor="end" font-weight="bold" font-size="20">TOTAL 6.30</text>'
    assert_alike(SVG.format(style + fancy), SVG.format(plain + '<text y="60" font-size="18">Tea</text>'))


def test_an_svg_that_imports_a_sheet_prints():
    paper, warnings = paper_and_warnings(SVG.format('<style>@import url(f.css);</style><text y="30">6.30</text>'))
    assert (len(ink_runs(paper)), len(warnings), "'f.css'" in warnings[0]) == (1, 1, True)


def test_lost_text_is_quoted():
    body = '<p style="color: white">Pale<p style="position: relative; top: -900px">Above</p>'
    _, warnings = paper_and_warnings("<html>Shop" + body + SVG.format("<foreignObject><p>Within</p></foreignObject>"))
    assert [warning.partition(" is ")[0] for warning in warnings] == ["the text 'Pale', 'Above', 'Within'"]


def test_text_that_is_cut_off_on_a_label_is_quoted():
    source = (
        '<html><style>@page { size: 50mm 30mm }</style><div style="height: 20px; overflow: hidden">Tea<br>6.30</div>'
    )
    assert "'6.30' is missing" in paper_and_warnings(source, {"MediaType": "Fixed"})[1][0]


def test_what_is_hidden_on_purpose_is_no_loss():
    styles = [
        *("display: none", "visibility: hidden", "opacity: 0", "font-size: 0", "color: transparent", "color: #ccc"),
        *("position: absolute; left: -9999px", "max-height: 0; overflow: hidden", "text-transform: uppercase"),
        *("position: absolute; width: 1px; height: 1px; overflow: hidden", "font-size: 1px; color: white"),
        *("background: linear-gradient(black, #333); color: white", "line-height: 0.8; overflow: hidden"),
    ]
    body = "".join(f'<div style="{style}">Straße <b>5</b></div>' for style in styles)
    body += f'<div style="overflow: hidden">{"." * 200}</div><!-- x --><ol><li>a&shy;b</ol><video>No film</video>'
    body += '<table><tr style="background: black; color: white"><th>Item<tr><td>Tea</table>'
    body += SVG.format('<title>Logo</title><text y="20">A <tspan>B</tspan> C</text><text display="none">D</text>')
    assert paper_and_warnings("<html><title>Receipt</title>" + body)[1] == []


@pytest.mark.parametrize("source", ['<html><p style="color: white">6.30', "<html><script>a()</script>", SVG.format("")])
def test_a_job_without_its_ink_is_refused(source):
    with pytest.raises(DocumentError, match="would print nothing"):
        convert(TILL, source.encode())


@pytest.mark.parametrize(
    "style",
    [
        "position: absolute; left: 50%; top: 50%; transform: translate(-50%, -50%); width: 250px",
        "position: absolute; top: 20%",
        "min-height: 100vh; display: flex; align-items: center",
    ],
)
def test_a_centred_block_takes_little_paper(style):
    paper, warnings = paper_and_warnings(f'<html><h3>STORE</h3><div style="{style}">Tea 2.50<br>TOTAL 2.50</div>')
    assert (len(ink_runs(paper)), ink(paper).height < 40 * 8, warnings) == (3, True, [])


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        *(("windows-874", "cp874", "รวม"), ("iso-2022-jp", "iso2022_jp", "合計"), ("x-sjis", "cp932", "合計①")),
        *(("x-mac-cyrillic", "mac-cyrillic", "Итог"), ("iso-8859-8-i", "iso8859-8", "סך"), ("x-gbk", "gbk", "合计")),
        *(("windows-949", "cp949", "합계"), ("x-cp1250", "cp1250", "Kč"), ("cp866", "cp866", "Итог")),
        *(("unicode", "utf-8", "é"), ("iso-2022-kr", "iso2022_kr", "합계")),
    ],
)
def test_the_labels_that_browsers_accept(label, codec, text):
    source = f'<meta charset="{label}">{text}'
    assert read_markup(source.encode(codec), None, pytest.fail) == source
