"""What a printer passes over is a remark in another program's stream, and an error in ours."""

import pytest

from tillroll.emulator import interpreter_for, render
from tillroll.emulator.engine import MOST_REMARKS
from tillroll.errors import StreamError
from tillroll.models import find

EPSON, STAR = find("epson-tm-t20iii"), find("star-mc-print3")


def drawn(stream, model=EPSON):
    engine = interpreter_for(model, strict=False)
    list(engine.run(stream))
    return engine


@pytest.mark.parametrize("model", [EPSON, STAR, find("woosim-dt380"), find("wizarpos-58")], ids=lambda m: m.dialect)
@pytest.mark.parametrize("extra", [b"\x01", b"\x1b~", b"\x1b-\x09", b"\x10"])
def test_an_undefined_command_is_dropped_with_a_remark(model, extra):
    stream = b"Tea\n" + extra + b"Cake\n"
    engine = drawn(stream, model)
    assert (engine.paper.rows(), len(engine.remarks)) == (render(model, b"Tea\nCake\n").rows(), 1)
    with pytest.raises(StreamError):
        render(model, stream)


@pytest.mark.parametrize(("end", "remark"), [(b"\x1bp\0", "ends inside"), (b"Cake", "nothing prints")])
def test_an_unfinished_end_is_a_remark(end, remark):
    engine = drawn(b"Tea\n" + end)
    assert engine.paper.lines == ["Tea"]
    assert remark in engine.remarks[0]


def test_the_last_remark_says_that_there_are_more():
    remarks = drawn(b"".join(b"\x1b-%c" % n for n in range(100, 130))).remarks
    assert remarks[MOST_REMARKS:] == ["there is more that is not listed"]


def test_the_end_of_the_paper_still_stops_it():
    engine = interpreter_for(EPSON, strict=False)
    engine.paper.limit_dots = 100
    with pytest.raises(StreamError, match="of paper"):
        list(engine.run(b"\n" * 10))
