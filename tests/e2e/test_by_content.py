"""Files that the scheduler takes for something else, on today's PPD and on the release's."""

import pytest

from tests.support import SAMPLES, dots, printed, scan
from tillroll.emulator.device import Behaviour

TILL = "escpos-80"
PICTURE = SAMPLES / "streams/picture-without-reset.bin"
PULSE = b"\x1bp\0\x32\x32"
SMALL = b"\x1dv0\0\1\0\x18\0" + b"\xff" * 24


def piped(till, data, *arguments):
    reply = till.cups.run("lp", "-d", till.name, *arguments, input=data.decode("latin-1"), encoding="latin-1")
    return int(reply.split()[3].rpartition("-")[2])


def test_piped_text_is_text_however_it_begins(till):
    for text in ("P1 parking", "P4\n12 30\nTotal", "P2\n3 4\n5", "/* a */", "// a", "#define A", "#!/bin/sh"):
        assert till.finish(piped(till, text.encode())).lines == text.splitlines()


@pytest.mark.parametrize(
    "data", [b"P1\n# a\n16 2\n" + b"1 " * 32, b"P2 16 2 255\n" + b"0 " * 32, b"P4\n16 2\n" + b"\xff" * 4]
)
def test_a_real_netpbm_picture_is_a_picture(till, data):
    paper = till.finish(piped(till, data))
    assert (paper.lines, dots(paper) > 0, paper.rows()) == ([], True, printed(TILL, data).rows())


def test_commands_with_an_image_pass_through(queue):
    till = queue(TILL, behaviour=Behaviour(holds_data=True))  # not strict: its pixels spell a real-time command
    till.print(PICTURE, "-n", "2")
    assert till.server.received.count(PICTURE.read_bytes()) == 2


def test_what_passes_through_is_a_raw_job(till):
    """Of a document's equal pulses, the backend would send only the first."""
    assert len(till.finish(piped(till, SMALL + PULSE + SMALL + PULSE, "-o", "Drawer=After")).pulses) == 2


def test_what_a_filter_wrote_is_no_raw_job(till, tmp_path):
    (tmp_path / "job").write_text("Tea\n", encoding="utf-16")
    for path in (tmp_path / "job", SAMPLES / "receipt.txt"):
        assert len(till.print(path, "-o", "Drawer=After", path).pulses) == 1


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (TILL, b"Name: " + SMALL + PULSE),
        (TILL, PICTURE.read_bytes()[:9000]),
    ],
    ids=["inside text", "cut short"],
)
def test_other_commands_are_refused_with_advice(queue, model, data):
    till = queue(model)
    job = piped(till, data)
    assert (till.cups.wait(job) != "completed", "-o raw" in till.cups.log(job)) == (True, True)
    assert (till.device.paper.pulses, dots(till.device.paper)) == ([], 0)


def test_a_txt_file_never_passes_through(till, tmp_path):
    for data in (SMALL + PULSE, b"\x1b@" + SMALL + PULSE):
        (tmp_path / "a.txt").write_bytes(data)
        paper = till.print(tmp_path / "a.txt", "-n", "2")
        assert (paper.pulses, sum("^]v0" in line for line in paper.lines)) == ([], 2)


def test_text_among_several_files_is_held_if_it_would_go_unfiltered(till, tmp_path):
    (tmp_path / "a.txt").write_bytes(b"\x1b@" + PULSE)
    for first, second in (
        (tmp_path / "a.txt", SAMPLES / "receipt.html"),
        (SAMPLES / "receipt.txt", tmp_path / "a.txt"),
    ):
        job = till.submit(second, first)
        assert (till.cups.wait(job), "-o raw" in till.cups.log(job), till.device.paper.pulses) == ("held", True, [])
    assert len(till.print(tmp_path / "a.txt", "-o", "raw", tmp_path / "a.txt").pulses) == 2


def test_each_file_of_a_job_goes_by_its_own_name(till, tmp_path):
    for name in ("a.txt", "b.html"):
        (tmp_path / name).write_text("<html>" + name)
    paper = till.print(tmp_path / "a.txt", "-o", "job-sheets=secret,none", "-t", "Tea", tmp_path / "b.html")
    assert [line for line in paper.lines if not line.startswith(("Job", "User"))] == [
        "SECRET",
        "Title: Tea",
        "<html>a.txt",
    ]


def test_the_desktops_test_page_is_ours(till, tmp_path):
    (tmp_path / "ours").write_text("#CUPS-COMMAND\nPrintSelfTestPage\n")
    paper = till.print("/usr/share/cups/data/testprint")
    assert (paper.rows(), len(scan(paper))) == (till.print(tmp_path / "ours").rows(), 1)


def test_lpadmin_sets_any_number(queue):
    till = queue(TILL, "Feed=37", "PulseLength=122", "Drawer=After")
    paper = till.print(SAMPLES / "receipt.txt")
    asked, usual = (till.print(SAMPLES / "receipt.txt", "-o", f"Feed={mm}").length_dots for mm in (37, 15))
    assert paper.length_dots == asked > usual
    assert b"\x1bp\0\x3d" in till.server.received
