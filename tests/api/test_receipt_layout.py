import pytest
from PIL import Image

from tests.support import ONE_OF_EACH, ink_box, ink_runs, scan
from tillroll.api import Receipt
from tillroll.emulator import render
from tillroll.errors import TillrollError
from tillroll.models import find

TILL = "epson-tm-t20iii"


def paper_of(receipt, model=TILL):
    return render(find(model), receipt.to_bytes(model))


@pytest.mark.parametrize(("model", "count"), [(TILL, 64), ("woosim-dt380", 64), ("star-sm-t3xx", 72)])
def test_the_small_font_is_the_printers_own(model, count):
    assert [len(line) for line in paper_of(Receipt().text("x" * 80, small=True).text("y" * 49), model).lines] == [
        count,
        80 - count,
        48,
        1,
    ]


@pytest.mark.parametrize(("align", "left"), [("left", 0), ("center", 208), ("right", 416)])
def test_an_images_width_and_side(align, left):
    paper = paper_of(Receipt().image(Image.new("L", (1000, 500)), width_mm=20, align=align))
    assert ink_box(paper) == (left, 0, left + 160, 80)


@pytest.mark.parametrize("model", ONE_OF_EACH)
def test_a_ruled_table_is_one_unbroken_grid(model):
    paper = paper_of(
        Receipt().table(
            [("A name that is long enough to wrap on any roll at all", "5.00"), ("Tea", "12.00")],
            header=("Item", "Price"),
        ),
        model,
    )
    (left, top, right, bottom), image = ink_box(paper), paper.image()
    upright = [x for x in range(left, right) if image.crop((x, top, x + 1, bottom)).getbbox() is None]
    across = [y for y in range(top, bottom) if image.crop((left, y, right, y + 1)).getbbox() is None]
    assert (len(ink_runs(paper)), len(upright), len(across)) == (1, 2 * 3, 2 * 4)


def test_an_unruled_table_shares_its_columns():
    assert paper_of(Receipt().table([("a", 1, "5.00"), ("b", 10, "120.00")], ruled=False)).lines == [
        f"{'a':<39} 1   5.00",
        f"{'b':<39}10 120.00",
    ]


@pytest.mark.parametrize(
    ("text", "align", "at_right"),
    [("שלום 12", None, True), ("12 مرحبا", None, True), ("Tea שלום", None, False), ("שלום", "left", False)],
)
def test_text_begins_where_it_is_read_from(text, align, at_right):
    assert (ink_box(paper_of(Receipt().text(text, align=align)))[0] > 288) == at_right


def test_a_missing_image_is_a_tillroll_error_and_still_what_it_was():
    with pytest.raises(TillrollError, match=r"^cannot read the image nowhere\.png: No such file") as error:
        Receipt().image("nowhere.png")
    assert isinstance(error.value, FileNotFoundError)


def test_an_unknown_queue_names_the_others(queue, monkeypatch):
    till = queue()
    monkeypatch.setenv("CUPS_SERVER", till.cups.env["CUPS_SERVER"])
    with pytest.raises(TillrollError, match=f"no queue 'nope'.*{till.name}"):
        Receipt().text("x").print("nope")


@pytest.mark.parametrize("model", ["escpos-80", "epson-tm-t88v", "woosim-dt380", "wizarpos-58", "star-tsp100"])
def test_a_receipt_stays_within_a_narrow_label(model):
    receipt = Receipt().text("Organic bananas from Ecuador, class one").row("1 kg", "2.49").rule().barcode("4821")
    paper = render(find(model), receipt.to_bytes(model, {"MediaType": "Fixed", "PageSize": "Custom.40x60mm"}))
    left, _, right, _ = ink_box(paper)
    assert (left + right, right - left) == pytest.approx((paper.dots, find(model).to_dots(40)), abs=8)
    assert (scan(paper), paper.row >= find(model).to_dots(60)) == ({"4821"}, True)
