"""Which filters the scheduler picks, for our queues and for other drivers', under both generations of cups-filters."""

import re

import pytest

from devtools.cupsd import ROOT, Cupsd, wait_for
from tests.support import SAMPLES, black, raster, saved
from tillroll.cups.ppd import FILTERS, ppd_text
from tillroll.models import find

# cups-filters 2 has one filter, which takes any of these to any of those at no cost.
PICTURES = "jpeg png gif tiff x-bitmap x-portable-bitmap x-portable-graymap x-portable-pixmap x-xbitmap x-xpixmap"
BOTH_WAYS = [f"application/{name}" for name in ("pdf", "postscript", "vnd.cups-pdf", "vnd.cups-raster", "PCLm")]
BOTH_WAYS += ["image/pwg-raster", "image/urf"]
INPUTS = [*BOTH_WAYS, "text/plain", "application/vnd.cups-pdf-banner", *(f"image/{name}" for name in PICTURES.split())]
HUB = "application/vnd.universal-input"
UNIVERSAL = {
    **{f"cupsfilters{part}.convs": "" for part in ("", "-ghostscript", "-mupdf", "-poppler")},
    **{"braille.convs": "", "braille.types": "", "universal.types": HUB + "\n"},
    # The program is never judged here, but the scheduler wants one that exists.
    "universal.convs": "".join(f"{source} {HUB} 0 -\n" for source in INPUTS)
    + "".join(f"{HUB} {result} 0 gziptoany\n" for result in (*BOTH_WAYS, "application/vnd.cups-postscript"))
    + "".join(f"{source} text/plain 100 -\n" for source in ("text/html", "application/x-csource")),
}
TEXTS = (
    *(b"Tea 5.00\n", b"\x1b[31mred\n", b"\x1b@text\n", b"\x1bEtext\n", b"P1 parking\n", b"/* a */\n", b"#define A\n"),
    *(b"%!PS\n", b"%PDF-1.4\n", b"<html>", b" <svg>", b"{\\rtf1}", b"^XA^XZ", b"#!/bin/sh\n", b"GIF89a", b"\0\1\2"),
    "é\n".encode("utf-16"),
)
FILES = {f"{number}{suffix}": data for number, data in enumerate(TEXTS) for suffix in ("", ".txt")}
FILES |= {name: (SAMPLES / name).read_bytes() for name in ("receipt.html", "receipt.svg", "receipt.webp")}
FILES |= {"commands": (SAMPLES / "streams/picture-without-reset.bin").read_bytes(), "banner": b"#PDF-BANNER\n"}
FILES |= {"raster": raster(black(8, 8)), "a.urf": b"UNIRAST\0", "pwg": b"RaS2PwgRaster\0"}
FILES |= {kind: saved(black(8, 8), kind) for kind in ("PNG", "GIF", "TIFF", "BMP", "PPM")}
FILES["JPEG"] = saved(black(8, 8, "L"), "JPEG")
OTHER_DRIVERS = {
    "laser": ["application/vnd.cups-postscript 0 -"],
    "inkjet": ["application/vnd.cups-raster 50 gziptoany"],
    "untyped": ["application/octet-stream 0 gziptoany", "text/plain 10 gziptoany", "application/vnd.cups-pdf 0 -"],
    "everything": ["*/* 0 gziptoany"],
}


@pytest.fixture(scope="module", params=[None, UNIVERSAL], ids=["cups-filters-1", "cups-filters-2"])
def schedulers(request):
    with Cupsd(mime=request.param) as ours, Cupsd(mime=request.param, with_tillroll=False) as plain:
        for cups in (ours, plain):  # only the choice counts, so no filter does any work
            for program in (cups.root / "bin/filter").iterdir():
                program.write_text("#!/bin/sh\n")
        yield ours, plain


def routes(cups, name, ppd, folder):
    """For each file, its type and the steps that the scheduler logs. None if it is refused."""
    (folder / "queue.ppd").write_text(ppd)
    cups.run("lpadmin", "-p", name, "-E", "-v", "file:///dev/null", "-P", folder / "queue.ppd")
    jobs = {}
    for file, data in FILES.items():
        (folder / file).write_bytes(data)
        try:
            jobs[file] = cups.submit(name, folder / file)
        except RuntimeError as error:
            assert "Unsupported document-format" in str(error)
    wait_for(lambda: not cups.run("lpstat", "-o", name), "the jobs")
    steps = {}
    pattern = r"\[Job (\d+)\] (?:envp\[\d+\]=\"(\w*CONTENT_TYPE=.*)\"|(\S+ \(\S+ to \S+, cost .*))"
    for job, variable, step in re.findall(pattern, (cups.root / "error_log").read_text(errors="replace")):
        steps.setdefault(int(job), []).append(variable or step)
    return {file: steps[jobs[file]] if file in jobs else None for file in FILES}


@pytest.mark.parametrize("driver", OTHER_DRIVERS)
def test_another_drivers_chain_is_the_same_with_and_without_us(schedulers, tmp_path, driver):
    ppd = re.sub(r"\*(cupsFilter|Tillroll|cupsCommands).*\n", "", ppd_text(find("escpos-80")))
    ppd += "".join(f'*cupsFilter: "{line}"\n' for line in OTHER_DRIVERS[driver])
    with_us, without = (routes(cups, driver, ppd, tmp_path) for cups in schedulers)
    assert with_us == without
    assert any(" to " in step for step in without["0.txt"])


def test_every_file_goes_straight_to_our_filter(schedulers, tmp_path):
    filter_for = {source: program for program, types in FILTERS.items() for source in types}
    for file, steps in routes(schedulers[0], "till", ppd_text(find("escpos-80")), tmp_path).items():
        source = next(step for step in steps if step.startswith("CONTENT_TYPE=")).partition("=")[2]
        wanted = [] if FILES[file].startswith((b"\x1b@", b"\x1bE")) else [filter_for[source]]
        assert [step.split()[0] for step in steps if " to " in step and step[0] != "-"] == wanted, file


def test_a_stored_ppd_gets_what_it_does_not_name(schedulers, tmp_path):
    found = routes(schedulers[0], "old", (ROOT / "tests/released/b071214/escpos-80.ppd").read_text(), tmp_path)
    for file in ("receipt.html", "receipt.webp", "commands", str(len(TEXTS) - 1)):
        assert [step.split()[0] for step in found[file] if " to " in step and step[0] != "-"] == ["texttotillroll"]
    assert None not in found.values()
