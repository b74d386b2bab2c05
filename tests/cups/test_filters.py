import random
import signal
import subprocess

import pytest
from PIL import Image

from tests.support import black, ink_runs, program_call, raster, run_program, said
from tillroll.cups.invocation import split_options
from tillroll.emulator import render
from tillroll.models import find

FILTER, TILL = "filter/rastertotillroll", "woosim-dt380"
PAGE = black(576, 30)


def paper_of(result):
    return render(find(TILL), result.stdout)


def test_a_file_and_stdin_give_the_same_stream_and_count_pages(tmp_path):
    (tmp_path / "job").write_bytes(raster(PAGE, PAGE))
    piped = run_program(FILTER, TILL, tmp_path, raster(PAGE, PAGE))
    assert (piped.returncode, said(piped, "PAGE")) == (0, ["1 1", "2 1"])
    assert piped.stdout == run_program(FILTER, TILL, tmp_path, path=tmp_path / "job").stdout


@pytest.mark.parametrize(
    ("content_type", "in_header", "made"),
    [("image/pwg-raster", 1, 3), ("image/pwg-raster", 3, 3), ("application/pdf", 1, 1), ("application/pdf", 3, 3)],
)
def test_copies_are_made_once(tmp_path, content_type, in_header, made):
    result = run_program(FILTER, TILL, tmp_path, raster(PAGE, copies=in_header), copies=3, CONTENT_TYPE=content_type)
    assert len(ink_runs(paper_of(result))) == made


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (b"", "", "empty"),
        (b"%PDF-1.4", "", "not CUPS or PWG raster"),
        (raster(PAGE), "Halftone=x", "Auto, Threshold"),
        (raster(PAGE), "Fit='x\nPAGE: 9 9'", "Auto, Label"),
    ],
    ids=["empty", "foreign", "option", "directive"],
)
def test_bad_input_gets_one_error_line(tmp_path, data, options, cause):
    result = run_program(FILTER, TILL, tmp_path, data, options=options)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (1, b"", 1)
    assert cause in said(result, "ERROR")[0]


def test_what_printed_before_an_error_is_fed_out_and_the_drawer_stays_shut(tmp_path):
    result = run_program(FILTER, TILL, tmp_path, raster(PAGE, PAGE)[:-9], options="Drawer=After")
    assert (result.returncode, len(paper_of(result).cuts), paper_of(result).pulses) == (1, 1, [])


@pytest.mark.parametrize("stall", ["writing", "reading"])
def test_sigterm_ends_at_a_command_boundary_in_standard_mode(tmp_path, stall):
    rows = 6000 if stall == "writing" else 1500
    document = raster(Image.frombytes("1", (576, 6000), random.Random(1).randbytes(72 * 6000)))
    (tmp_path / "job").write_bytes(document)
    call = program_call(
        FILTER, TILL, tmp_path, options="Graphics=PageMode", path=stall == "writing" and tmp_path / "job"
    )
    with subprocess.Popen(**call, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        if stall == "reading":
            process.stdin.write(document[: 1800 + 72 * rows])
        stream = process.stdout.read(100)
        process.send_signal(signal.SIGTERM)
        stream += process.stdout.readall()
    paper = render(find(TILL), stream)
    assert (process.returncode, len(paper.cuts)) == (0, 1)
    assert 0 < paper.row < rows


@pytest.mark.parametrize(
    "name",
    [*(f"a{space}Drawer=After" for space in " \t\n\r\f\x1c\x85\xa0\u2028\u3000"), "{a", "a,{b", "a={", "'a", "a\\"],
)
def test_a_name_neither_sets_an_option_nor_hides_one(name):
    escaped = "".join("\\" * (char in " \t\n\\'\"") + char for char in name)  # as the scheduler does
    options = split_options(f"document-name-supplied={escaped} Feed=20 job-billing=b}}")
    assert options == {"document-name-supplied": name, "feed": "20", "job-billing": "b}"}


@pytest.mark.parametrize(("program", "kind"), [("pdf", "PNG"), ("image", "PDF"), ("raster", "PNG")])
def test_a_file_prints_as_what_it_is_in_any_filter(tmp_path, program, kind):
    black(64, 64).save(tmp_path / "job", kind)
    result = run_program(f"filter/{program}totillroll", TILL, tmp_path, path=tmp_path / "job")
    assert (result.returncode, len(ink_runs(paper_of(result)))) == (0, 1)


def test_options_are_read_as_cups_writes_them():
    text = r"""a=1 noCollate landscape name=it\'s\ mine b='x y' col={p=1 q={r=2}} A=2"""
    assert split_options(text) == {
        "a": "2",
        "collate": "false",
        "landscape": "true",
        "name": "it's mine",
        "b": "x y",
        "col": "{p=1 q={r=2}}",
    }
