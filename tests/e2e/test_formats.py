"""Each format through the real scheduler, on today's PPD and on the release's."""

import json
import subprocess

import pytest

from devtools.cupsd import ROOT
from tests.support import RECEIPT_CODES, SAMPLES, convert, dots, printed, scan, tillroll
from tillroll.errors import DocumentError

TILL = "escpos-80"


def assert_prints_as(till, path, twin, *arguments):
    assert till.print(path, *arguments).rows() == printed(TILL, twin).rows()


def run_tillroll(till, *arguments):
    result = tillroll(*arguments, env=till.cups.env | {"PYTHONPATH": str(ROOT)})
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", ["receipt.html", "receipt.webp", "receipt-ko.euc-kr.txt"])
def test_a_file_prints_as_on_the_command_line(till, name):
    assert_prints_as(till, SAMPLES / name, SAMPLES / name)


def test_svg_by_its_name(queue):
    assert_prints_as(queue(TILL), SAMPLES / "receipt.svg", SAMPLES / "receipt.svg")


@pytest.mark.parametrize(
    "data", [b"\n <html lang=en><b>a</b>", (SAMPLES / "receipt.svg").read_bytes()], ids=["html", "svg"]
)
def test_markup_with_no_name(till, tmp_path, data):
    (tmp_path / "job").write_bytes(data)
    assert_prints_as(till, tmp_path / "job", data)


@pytest.mark.parametrize("line", ["<!DOCTYPE html>", "<svg>", "%!PS", "%PDF-1.4", "/* a */", "#CUPS-COMMAND", "^XA"])
def test_a_txt_file_stays_text(till, tmp_path, line):
    (tmp_path / "a.txt").write_text(line)
    assert till.print(tmp_path / "a.txt").lines == [line]


def test_text_stays_text_when_its_type_says_so_or_it_only_looks_like_markup(till, tmp_path):
    (tmp_path / "job").write_text("<html>")
    assert till.print(tmp_path / "job", "-o", "document-format=text/plain").lines == ["<html>"]
    (tmp_path / "job").write_text("<<< COPY >>>")
    assert till.print(tmp_path / "job").lines == ["<<< COPY >>>"]


def test_tillroll_print_keeps_what_the_name_says(till, tmp_path):
    (tmp_path / "a.txt").write_text("<html>")
    for path in (tmp_path / "a.txt", SAMPLES / "receipt.svg"):
        result = tillroll("print", "--json", "-d", till.name, path, env=till.cups.env | {"PYTHONPATH": str(ROOT)})
        assert till.finish(json.loads(result.stdout)["job"]).rows() == printed(TILL, path).rows()
    assert printed(TILL, tmp_path / "a.txt").lines == ["<html>"]


@pytest.mark.parametrize(
    ("data", "name"), [(b"\0\0\0\x18ftypheic", "HEIC"), (b"{\\rtf1 a}", "RTF"), (b"\n^XA^XZ", "ZPL")]
)
def test_a_foreign_format_is_refused_by_name(queue, tmp_path, data, name):
    (tmp_path / "job").write_bytes(data)
    till = queue(TILL)
    job = till.submit(tmp_path / "job")
    assert (till.cups.wait(job) != "completed", name in till.cups.log(job)) == (True, True)


def apple_raster(folder, *flags):
    argv = ["gs", "-q", *flags, "-o", folder / "job.urf", SAMPLES / "receipt-80mm.pdf"]
    subprocess.run(argv, check=True, capture_output=True)
    return folder / "job.urf"


@pytest.mark.parametrize(
    "flags",
    [
        "-sDEVICE=appleraster -dcupsColorSpace=18 -dcupsBitsPerColor=8 -r203",
        "-sDEVICE=appleraster -dcupsColorSpace=19 -dcupsBitsPerColor=8 -r600",
    ],
    ids=["grey", "rgb"],
)
def test_apple_raster_from_ghostscript_is_read_directly(queue, tmp_path, flags):
    path, till = apple_raster(tmp_path, *flags.split()), queue(TILL)
    job = till.submit(path)
    paper = till.finish(job)
    assert (scan(paper), "rastertopdf" in till.cups.log(job)) == (RECEIPT_CODES, False)
    assert paper.rows() == printed(TILL, path).rows()
    with pytest.raises(DocumentError, match="cut short"):
        convert(TILL, path.read_bytes()[:2000])


@pytest.mark.parametrize("flags", ["-sDEVICE=urf", "-sDEVICE=appleraster -dcupsColorSpace=18 -dcupsBitsPerColor=1"])
def test_one_bit_apple_raster_is_black_on_white_whichever_bit_is_black(tmp_path, flags):
    paper = printed(TILL, apple_raster(tmp_path, *flags.split(), "-r600"))
    assert (scan(paper), dots(paper) < paper.dots * paper.length_dots / 4) == (RECEIPT_CODES, True)


def test_copies_of_apple_raster(till, tmp_path):
    path = apple_raster(tmp_path, "-sDEVICE=appleraster", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8", "-r203")
    assert len(till.print(path, "-n", "2", "-o", "CutMedia=EndOfPage").cuts) == 2


@pytest.mark.parametrize("how", ["setup", "lpadmin"])
def test_encoding_as_a_queues_default(queue, tmp_path, how):
    till, text = queue(TILL), "Żółć 3,20"
    if how == "setup":
        run_tillroll(till, "setup", "-y", "-d", till.name, "-o", "Encoding=Windows-1250")
    else:
        till.cups.run("lpadmin", "-p", till.name, "-o", "Encoding=cp1250")
    run_tillroll(till, "setup", "-y", "-d", till.name, "-o", "Darkness=0")
    for encoding, options in (
        ("cp1250", ()),
        ("utf-8", ()),
        ("utf-16", ()),
        ("mac_latin2", ("-o", "Encoding=mac_latin2")),
    ):
        (tmp_path / "a.txt").write_bytes(text.encode(encoding))
        assert_prints_as(till, tmp_path / "a.txt", text.encode(), *options)
