import pytest

from tests.support import block_page, dots, ink_runs, paper_of_pages, stream_of_pages
from tillroll.dialects.parser import parse
from tillroll.emulator import Paper, render
from tillroll.errors import DocumentError
from tillroll.imaging.page import Page
from tillroll.job.body import encode_page
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer
from tillroll.models import MODELS, find

TILL, LABELLER = "woosim-dt380", "woosim-dt382"
PAGE, BLANK = block_page(TILL, 40, top=16, bottom=200), block_page(TILL, 0, top=100)


def heights(paper):
    return [bottom - top for top, bottom in ink_runs(paper)]


@pytest.mark.parametrize(("when", "cuts"), [("EndOfJob", 1), ("EndOfPage", 3), ("None", 0)])
def test_cuts(when, cuts):
    assert len(paper_of_pages(TILL, [PAGE] * 3, CutMedia=when).cuts) == cuts


@pytest.mark.parametrize(("kind", "partial"), [("Partial", True), ("Full", False)])
def test_cut_type(kind, partial):
    assert paper_of_pages(TILL, [PAGE], CutType=kind).cuts[0].partial is partial


@pytest.mark.parametrize("name", MODELS)
def test_the_last_line_clears_the_blade_and_no_command_is_foreign(name):
    paper = paper_of_pages(name, [block_page(name)], Drawer="After", Darkness=2, CutMedia="EndOfPage")
    assert paper.row - 40 >= find(name).to_dots(15)
    assert [cut.row - 40 for cut in paper.cuts] == [pytest.approx(find(name).to_dots(3), abs=9)] * find(name).cutter
    assert len(paper.pulses) == find(name).drawer


def test_a_blank_page_uses_no_paper_and_no_cut():
    assert stream_of_pages(TILL, [BLANK], Trim="None") == b""
    assert stream_of_pages(TILL, [BLANK, PAGE, BLANK], CutMedia="EndOfPage") == stream_of_pages(TILL, [PAGE])


@pytest.mark.parametrize(
    ("trim", "runs", "length"),
    [
        ("Both", [(0, 40), (88, 128)], 248),
        ("Bottom", [(16, 56), (120, 160)], 280),
        ("None", [(16, 56), (272, 312)], 512),
    ],
)
def test_trim(trim, runs, length):
    paper = paper_of_pages(TILL, [PAGE] * 2, Trim=trim)
    assert (ink_runs(paper), paper.row) == (runs, length)


@pytest.mark.parametrize(("when", "row"), [("Before", 0), ("After", 320)])
def test_the_drawer_opens_once(when, row):
    paper = paper_of_pages(TILL, [PAGE], Drawer=when, copies=2, PulsePin=5, PulseLength=200)
    assert paper.pulses == [(row, 5, 200)]


@pytest.mark.parametrize("when", ["Before", "After"])
def test_a_blank_job_still_opens_the_drawer(when):
    assert len(paper_of_pages(TILL, [BLANK], Drawer=when).pulses) == 1


def test_black_mark_feeds_after_each_page_and_then_cuts():
    stream = stream_of_pages(LABELLER, [PAGE, BLANK, PAGE], MediaType="BlackMark", CutMedia="EndOfPage")
    names = [item.name for item in parse(find(LABELLER).language, stream) if item.name in ("feed_to_mark", "cut")]
    assert names == ["feed_to_mark", "cut"] * 3
    assert ink_runs(render(find(LABELLER), stream, Paper(576, mark_pitch_dots=300))) == [(16, 56), (616, 656)]


def test_fixed_labels_do_not_drift_when_their_length_is_not_whole_dots():
    settings = resolve(find(TILL), {"MediaType": "Fixed", "CutMedia": "None", "copies": 100})
    stream = b"".join(Writer(settings).job([encode_page(Page([PAGE[: 72 * 60]], 203.2), settings)]))
    paper = render(settings.model, stream)
    assert paper.row == 20320
    assert all(abs(top - 16 - 203.2 * number) <= 0.5 for number, (top, _) in enumerate(ink_runs(paper)))


def test_a_cut_on_fixed_media_misses_the_ink():
    paper = paper_of_pages(TILL, [block_page(TILL, 100)], MediaType="Fixed")
    assert paper.cuts[0].row >= 100


@pytest.mark.parametrize(
    ("options", "order", "cuts"),
    [
        ({"copies": 2}, [10, 10, 20, 20], 1),
        ({"copies": 2, "collate": True}, [10, 20, 10, 20], 2),
        ({"outputorder": "reverse"}, [20, 10], 1),
    ],
)
def test_page_order(options, order, cuts):
    paper = paper_of_pages(TILL, [block_page(TILL, 10), block_page(TILL, 20)], **options)
    assert (heights(paper), len(paper.cuts)) == (order, cuts)


def test_too_many_copies_are_refused_before_any_print():
    settings = resolve(find(TILL), {"copies": 9999})
    with pytest.raises(DocumentError, match="10,000 pages"):
        next(Writer(settings).job(encode_page(Page([PAGE], 256), settings) for _ in range(2)))


def test_rotate_and_mirror():
    page = b"\xc0".ljust(72, b"\0") + b"\x80".ljust(72, b"\0")
    assert paper_of_pages(TILL, [page], Rotate=180, Feed=0).rows() == b"\1".rjust(72, b"\0") + b"\3".rjust(72, b"\0")
    assert paper_of_pages(TILL, [page], mirror=True, Feed=0).rows() == b"\3".rjust(72, b"\0") + b"\1".rjust(72, b"\0")


@pytest.mark.parametrize(
    ("name", "darkness", "command"),
    [
        ("wizarpos-58", 0, b"\x1dE\1"),
        ("wizarpos-58", 3, b"\x1dE\3"),
        ("wizarpos-58", -1, b"\x1dE\0"),
        ("weihuang-wh24", -3, b"\x1bm\1"),
        ("weihuang-wh24", 3, b"\x1bm\6"),
        ("weihuang-wh24", 0, b"\x1cK"),
    ],
)
def test_darkness_is_the_density_command_where_there_is_one(name, darkness, command):
    assert stream_of_pages(name, [block_page(name)], Darkness=darkness).startswith(b"\x1b@" + command)


def test_an_installed_cutter_and_head_width_are_used():
    paper = paper_of_pages("woosim-sp", [PAGE], Cutter=True, HeadWidth=576)
    assert (len(paper.cuts), dots(paper)) == (1, 576 * 40)


def test_an_upside_down_receipt_of_two_pages_reads_in_order():
    paper = paper_of_pages(
        TILL, [block_page(TILL, 10, bottom=900), block_page(TILL, 20, bottom=900)], Rotate=180, Trim="Bottom"
    )
    assert (heights(paper), paper.row < 250) == ([20, 10], True)
