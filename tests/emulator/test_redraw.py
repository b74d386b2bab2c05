"""A till's ESC/POS, drawn for a printer of any language."""

import pytest

from tests.support import SAMPLES, convert, dots, ink, ink_box, scan
from tillroll.dialects import escpos
from tillroll.emulator import render
from tillroll.emulator.redraw import redrawn
from tillroll.job.foreign import begins_with_a_command, is_for_redrawing
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer
from tillroll.models import MODELS, find

TSP100 = next(name for name, model in MODELS.items() if model.dialect == "stargraphic")
ONE_OF_EACH = list({(model.dialect, model.cutter): name for name, model in MODELS.items()}.values())
OTHERS = [name for name in ONE_OF_EACH if find(name).dialect != "escpos"]
PULSE, CUT = b"\x1bp\0\x32\x32", b"\x1dVB\0"
SALE = b"\x1b@\x1ba\1\x1d!\x10Bakery\n\x1d!\0\x1ba\0\x1bE\1Bread  2.40\n\x1bE\0"


def drawn(name, commands, **options):
    warnings = []
    settings = resolve(find(name), options, warnings.append)
    return render(settings.model, b"".join(redrawn(commands, Writer(settings)))), warnings


def is_drawn(name, commands, choice="Auto"):
    return is_for_redrawing(lambda: [commands], resolve(find(name), {"Commands": choice}))


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_the_paper_is_an_epsons_with_the_tills_cuts_and_pulses(name):
    model, job = find(name), PULSE + SALE + CUT
    paper, warnings = drawn(name, job, Drawer="None")
    epson = render(find("epson-tm-t20iii")._replace(dots=model.dots), job, strict=False)
    assert paper.rows().strip(b"\0") == epson.rows().strip(b"\0")
    assert (len(paper.cuts), len(paper.pulses)) == (model.cutter, model.drawer)
    assert all(cut.row >= ink_box(paper)[3] for cut in paper.cuts)
    assert len(warnings) == (not model.cutter) + (not model.drawer)


def test_nothing_is_added_that_the_till_did_not_ask_for():
    paper, _ = drawn(TSP100, b"\x1b@Tea\n", Drawer="After", Feed=40)
    assert (paper.cuts, paper.pulses, paper.row) == ([], [], 30)
    paper, _ = drawn(TSP100, PULSE)
    assert (paper.cuts, len(paper.pulses), paper.row) == ([], 1, 0)


def test_each_receipt_and_each_copy_is_a_page():
    writer = Writer(resolve(find(TSP100), {"copies": 2}))
    stream = b"".join(redrawn((SALE + PULSE + SALE + CUT) * 2, writer))
    assert (writer.pages, len(render(find(TSP100), stream).cuts)) == (4, 4)


@pytest.mark.parametrize(
    "wide", [b"\x1dv0\0\x48\0\x18\0" + b"\xff" * 72 * 24, b"Tea".ljust(44) + b"2.40\n", b"Tea\x1b$\x10\x022.40\n"]
)
def test_a_job_for_80_mm_is_shrunk_to_58(wide):
    paper, warnings = drawn("escpos-58", wide)
    left, _, right, bottom = ink_box(paper)
    assert (left < 4, right > 378, bottom <= 16, warnings) == (True, True, True, [])


def test_prose_wraps_and_a_code_keeps_its_size():
    prose = b"Thank you for shopping with us, come again\n"
    assert drawn("escpos-58", prose)[0].rows() == render(find("escpos-58"), prose).rows()
    paper, _ = drawn("escpos-58", b"-" * 48 + b"\n\n\x1ba\1" + escpos.qr_code(b"sale 7", 4, "M") + b"\n")
    left, _, right, _ = ink(paper).crop((0, 30, 384, paper.length_dots)).getbbox()
    assert (right - left, len(scan(paper))) == (21 * 4, 1)


@pytest.mark.parametrize("job", [b"\x1cp\1\0", b"\x1dv0\0\1\0\x18\0\xff"])
def test_what_is_left_out_is_a_warning(job):
    paper, warnings = drawn(TSP100, job)
    assert (dots(paper), bool(warnings)) == (0, True)


@pytest.mark.parametrize("name", OTHERS)
def test_auto_draws_escpos_and_passes_the_models_own_language(name):
    for path in (SAMPLES / "streams").glob("*.bin"):
        assert is_drawn(name, path.read_bytes()), path
    assert is_drawn(name, SALE + CUT)
    assert not is_drawn(name, SALE + CUT, "Unchanged")
    for sample in ("receipt.txt", "logo-transparent.png"):
        assert not is_drawn(name, convert(name, (SAMPLES / sample).read_bytes()))


@pytest.mark.parametrize("name", [name for name in OTHERS if find(name).dialect in ("starprnt", "stargraphic")])
@pytest.mark.parametrize("kick", [PULSE, b"\x1bp\0\x19\xfa", b"\x1b@\x1bp\x30\x37\x79", b"\x10\x14\1\0\1"])
def test_a_drawer_kick_is_escpos_to_a_star(name, kick):
    assert is_drawn(name, kick)


def test_what_reads_as_well_in_both_languages_is_drawn_only_if_asked():
    for name in ("woosim-dt380", "escpos-80"):
        assert (is_drawn(name, SALE), is_drawn(name, SALE, "Redrawn")) == (False, True)
    assert is_drawn("woosim-dt380", b"\x1dkI\4{B12")


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_job_may_begin_with_any_command_and_text_with_none(name):
    assert all(begins_with_a_command(start, find(name)) for start in (PULSE, b"\n" + CUT, b"\0\0\x1bt\0Tea", b"\x1c.A"))
    texts = (b"\n\nTea", b"\n", b"Tea" + PULSE, b"\x1b[1mTea", "Чай".encode("utf-16-be"), "Tea".encode("utf-16-be"))
    assert not any(begins_with_a_command(text, find(name)) for text in texts)


def test_a_code_that_comes_as_a_picture_scans_on_a_narrower_head():
    job = (SAMPLES / "streams/receiptline-codes.bin").read_bytes()
    narrow, wide = (scan(drawn(name, job)[0]) for name in ("escpos-58", TSP100))
    assert (narrow, len(narrow)) == (wide, 2)
