"""What every plan keeps, judged by the dots that are drawn; and what happens to a plan that fails its check."""

import random
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

from tests.support import pdf, printed, saved, scan, together, words
from tillroll.imaging import symbols
from tillroll.imaging.layout.measure.lines import Band, Cell
from tillroll.imaging.layout.plan import planner
from tillroll.imaging.layout.plan.check import faults
from tillroll.imaging.layout.plan.steps import MeasuredPage, Move, Plan, Rows
from tillroll.imaging.layout.stage import Source, lay_out
from tillroll.imaging.page import Layout
from tillroll.imaging.sheet import Box

LAYOUT = Layout(576, 640)
PAGE = (1680, 900)


def random_table(rng):
    """Boxes for words: headings and values in any alignment, with empty, staggered and spanning cells."""
    count = rng.randint(3, 5)
    pitch, boxes, y = 1500 // count, [], 200
    shares = [rng.choice((0, 0.5, 1)) for _ in range(count)]
    for row in range(rng.randint(3, 6)):
        columns = range(count) if row < 2 else sorted(rng.sample(range(count), rng.randint(2, count)))
        for column in columns:
            width = rng.randrange(48, 130)
            left = 60 + column * pitch + round((shares[column] if row else rng.random()) * 100) - width // 2 + 40
            boxes.append(Box(left, y, left + width, y + 24))
        y += rng.choice((40, 56))
        if rng.random() < 0.4:
            left = 60 + rng.randrange(count - 1) * pitch + rng.randrange(60)
            boxes.append(Box(left, y, left + rng.choice((90, 200, pitch + 90)), y + 24))
            y += 40
    last = [Box(80 + column * pitch, y, 150 + column * pitch, y + 24) for column in range(count)]
    return boxes + last


def drawn_page(words_at, logo, rng):
    """A word is a frame with slanting strokes in it, so that it is one area of ink with no flat part."""
    page = Image.new("L", PAGE, 255)
    for box in words_at:
        word = Image.new("L", (box.width, box.height), 255)
        pen = ImageDraw.Draw(word)
        pen.rectangle((0, 0, box.width - 1, box.height - 1), outline=0, width=4)
        for x in range(0, box.width, 16):
            pen.line((x, 0, x + rng.randint(8, 16), box.height), 0, 4)
        page.paste(word, box[:2])
    if logo:
        ImageDraw.Draw(page).rectangle((*logo[:2], logo.right - 1, logo.bottom - 1), rng.choice((0, 255)), 0, 5)
    return page


def laid_out(*pages):
    def source(page):
        def render(scale, box):
            return page.resize((int(page.width * scale), int(page.height * scale)), Image.Resampling.BOX).crop(box)

        return Source(render, *page.size, Box(0, 0, *page.size))

    rows = b"".join(strip for page in lay_out(map(source, pages), LAYOUT, [].append) for strip in page.strips)
    return np.unpackbits(np.frombuffer(rows, np.uint8)).reshape(-1, LAYOUT.head_dots).astype(bool)


def runs(line):
    return np.flatnonzero(np.diff(line, prepend=False, append=False)).reshape(-1, 2).tolist()


def marks(ink):
    """In reading order."""
    return [
        Box(left, top, right, bottom)
        for top, bottom in runs(ink.any(1))
        for left, right in runs(ink[top:bottom].any(0))
    ]


def assert_same_table(before, after):
    assert len(after) == len(before)
    scale = sum(box.width for box in after) / sum(box.width for box in before)
    assert scale >= 0.98 * LAYOUT.head_dots / (max(box.right for box in before) - min(box.left for box in before))
    assert [box.width for box in after] == pytest.approx([box.width * scale for box in before], abs=2.5)
    for (one, new_one), (other, new_other) in combinations(zip(before, after, strict=True), 2):
        if one.right <= other.left:
            assert new_one.right <= new_other.left + 2
        elif other.right <= one.left:
            assert new_other.right <= new_one.left + 2
        else:
            assert new_one.left - new_other.left == pytest.approx((one.left - other.left) * scale, abs=2.5, rel=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_the_paper_keeps_a_random_table_and_its_logo(seed):
    rng = random.Random(seed)
    table, left = random_table(rng), rng.randrange(100, 600)
    logo, address = Box(left, 10, left + rng.randrange(80, 300), 110), Box(1300, 40, 1420, 64)
    new_logo, _, *after = marks(laid_out(drawn_page([address, *table], logo, rng)))
    assert new_logo.width == pytest.approx(new_logo.height * logo.width / logo.height, rel=0.05)
    assert_same_table(table, after)


@pytest.mark.parametrize("seed", range(5))
def test_a_table_keeps_its_columns_on_the_next_page(seed):
    rng = random.Random(seed)
    table = random_table(rng)
    rest = [box for box in table if box.top == table[-1].top]
    rest[0] = rest[0]._replace(right=rest[0].right + 120)
    rest += [box.moved(0, 40) for box in rest]
    assert_same_table(table + rest, marks(laid_out(drawn_page(table, None, rng), drawn_page(rest, None, rng))))


HEADINGS, VALUES = (Cell(0, 100), Cell(600, 700, 480), Cell(1400, 1500, 680)), (Cell(0, 300), Cell(640, 680, 320))
TABLE = MeasuredPage(1500, [Band(0, 20, HEADINGS), Band(20, 40), Band(40, 60, VALUES)])


def test_the_tail_of_a_letter_does_not_tie_a_title_to_the_table():
    title = [Band(0, 30, (Cell(600, 900),)), Band(30, 35, (Cell(700, 706, is_narrow=True),)), Band(35, 60)]
    assert MeasuredPage(1500, [*title, Band(60, 80, HEADINGS)]).tables == [range(3, 4)]


def rows(top, cells, *shifts):
    return Rows(top, top + 20, tuple(Move(*cell[:2], shift) for cell, shift in zip(cells, shifts, strict=False)))


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([rows(0, HEADINGS, 0, -260, -930), rows(40, VALUES, 0, -260)], None),
        ([rows(0, HEADINGS, 0, -260, -930), rows(40, VALUES, 0)], "ink is lost or placed twice"),
        ([rows(0, HEADINGS, 0, -260, -930), *[rows(40, VALUES, 0, -260)] * 2], "ink is lost or placed twice"),
        ([rows(40, VALUES, 0, -260), rows(0, HEADINGS, 0, -260, -930)], "lines are out of order"),
        ([rows(0, HEADINGS, 0, -260, -1000), rows(40, VALUES, 0, -260)], "the cells of a line are out of order"),
        ([rows(0, HEADINGS, 0, -260, -900), rows(40, VALUES, 0, -260)], "ink is off the paper"),
        ([rows(0, HEADINGS, 0, -260, -930), rows(40, VALUES, 0, -150)], "a cell has left its column"),
        ([rows(0, HEADINGS, 0, -320, -930), rows(40, VALUES, 0, -320)], "a cell has moved into another column"),
    ],
)
def test_the_check_names_each_fault(steps, fault):
    found = list(faults(TABLE, Plan(1, 576, steps), LAYOUT))
    assert fault in found if fault else found == []


def test_the_check_finds_a_torn_picture():
    page = MeasuredPage(500, [Band(0, 20, (Cell(0, 100),)), Band(20, 40, (Cell(0, 100),))])
    plan = Plan(1, 500, [rows(0, page.bands[0].cells, 0), rows(20, page.bands[1].cells, 9)])
    assert list(faults(page, plan, LAYOUT)) == ["a picture is torn"]


@pytest.mark.parametrize("also_rigid", [False, True])
def test_a_plan_that_loses_a_line_gives_way_to_a_plain_shrink(monkeypatch, also_rigid):
    def careless(parts, *more, make_plan=planner.make_plan, **named):
        plan = make_plan(parts, *more, **named)
        return plan if parts.is_rigid and not also_rigid else plan._replace(steps=plan.steps[1:])

    rng = random.Random(1)
    table = random_table(rng)
    monkeypatch.setattr(planner, "make_plan", careless)
    after = marks(laid_out(drawn_page(table, None, rng)))
    left, right = min(box.left for box in table), max(box.right for box in table)
    assert [box.left for box in after] == pytest.approx(
        [(box.left - left) * 576 / (right - left) for box in table], abs=2
    )


def with_code(kind, module_dots, stamp=None):
    """The code on a page that must shrink, and its rows of the paper."""
    mask = symbols.modules(kind, b"R0048210")
    mask = mask if kind == "qr" else mask.crop((0, 0, mask.width, 1)).resize((mask.width, 40))
    code = ImageOps.invert(symbols.enlarge(mask, 10, 10).convert("L")).resize(
        (round(mask.width * module_dots), round(mask.height * module_dots)), Image.Resampling.BOX
    )
    if stamp:
        code.paste(0, Box(0, 0, *stamp).moved((code.width - stamp[0]) // 2, code.height // 2 - stamp[1]))
    page = drawn_page([Box(100, y, 900, y + 24) for y in (20, 60)], None, random.Random(0))
    page.paste(code, (300, 200))
    paper = printed("woosim-dt380", saved(page, "PNG"))
    assert scan(paper) == {"R0048210"}
    ink = np.array(paper.image().convert("L")) < 128
    top, bottom = runs(ink.any(1))[-1]
    return code, ink[top:bottom]


@pytest.mark.parametrize(("kind", "module_dots", "stamp"), [("code128", 3, (36, 14)), ("qr", 8, (20, 20))])
def test_what_is_drawn_over_a_code_stays(kind, module_dots, stamp):
    code, ink = with_code(kind, module_dots, stamp)
    left, right = np.flatnonzero(ink.any(0))[[0, -1]]
    assert np.count_nonzero(ink[:, left : right + 1] != (np.array(code) < 128)) < 30


@pytest.mark.parametrize(("kind", "module_dots"), [("code128", 2.8), ("code128", 4), ("qr", 8)])
def test_a_code_on_its_own_line_keeps_its_true_size(kind, module_dots):
    code, ink = with_code(kind, module_dots)
    assert np.ptp(np.flatnonzero(ink.any(0))) == pytest.approx(code.width, rel=0.08)


@pytest.mark.parametrize(("points", "warned"), [(7, ["some"]), (13, [])])
def test_one_line_of_small_print_is_warned_of(points, warned):
    large = [words(10, 20 + 9 * row, "W" * 24, 16) for row in range(5)]
    warnings = []
    printed(
        "woosim-dt380",
        pdf(together(*large, words(10, 70, "Account 7305118264", points)), size=(210, 297)),
        None,
        warnings,
    )
    assert [warning.split()[0] for warning in warnings] == warned
