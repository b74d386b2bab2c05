"""A till's ESC/POS through a queue."""

import pytest

from tests.emulator.test_redraw import CUT, PULSE, SALE, TSP100, drawn
from tests.support import tillroll


@pytest.fixture
def job(tmp_path):
    def written(data):
        (tmp_path / "job").write_bytes(data)
        return tmp_path / "job"

    return written


def test_a_tsp100_prints_escpos_however_it_is_sent(queue, job):
    till, commands = queue(TSP100, "Drawer=After"), (PULSE + SALE + CUT) * 2
    for data, *arguments in ((commands, "-o", "raw"), (b"\x1b@" + commands,), (commands,)):
        paper = till.print(job(data), *arguments)
        assert (paper.rows(), len(paper.cuts), len(paper.pulses)) == (drawn(TSP100, commands)[0].rows(), 2, 2)


def test_copies_and_several_files(queue, job):
    till, path = queue(TSP100), job(SALE + CUT)
    assert len(till.print(path, "-n", "2").cuts) == 2
    assert len(till.print(path, "-o", "raw", path).cuts) == 2


def test_what_is_left_out_is_a_warning_on_the_job(queue, job):
    till = queue("escpos-80", "Commands=Redrawn")
    number = till.submit(job(SALE + b"\x1cp\1\0" + CUT))
    assert (till.finish(number).lines, "left out" in till.cups.log(number)) == ([], True)


@pytest.mark.parametrize("data", [PULSE, b"\x1bt\0Sale 7\n" + CUT, b"\x1ba1Sale 7\n"])
def test_commands_need_no_reset_and_no_raw(queue, job, data):
    till = queue("escpos-80", query="?status=off&speed=300")
    till.print(job(data))
    assert till.server.received == data


def test_print_to_a_device(queue, job):
    till = queue(TSP100)
    for flags in ((), ("--raw",)):
        done = tillroll("print", "--device", till.server.uri, "-m", TSP100, *flags, job(SALE + CUT))
        assert done.returncode == 0, done.stderr
        assert till.device.take_paper().rows() == drawn(TSP100, SALE + CUT)[0].rows()


def test_postscript_makes_its_own_copies(queue, job):
    page = b"%!PS\n<< /NumCopies 3 >> setpagedevice 20 700 100 10 rectfill showpage\n"
    assert len(queue("escpos-80", "CutMedia=EndOfPage").print(job(page)).cuts) == 3


def test_escpos_after_a_banner_is_redrawn_or_held(queue, job):
    assert len(queue("escpos-80").print(job(PULSE), "-o", "job-sheets=standard").pulses) == 1
    till = queue(TSP100)
    number = till.submit(job(SALE + CUT), "-o", "job-sheets=standard")
    assert (till.cups.wait(number), "print it alone" in till.cups.log(number)) == ("held", True)
