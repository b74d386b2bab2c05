"""From install to purge, on a clean Debian of each release, with its cupsd running throughout.

The tests of one release share a system, and run in order: those that change it come last.
"""

import contextlib
import os
import re
import subprocess
from types import SimpleNamespace

import pytest
from PIL import Image

from devtools.cupsd import ROOT, wait_for
from devtools.deb import PACKAGE
from devtools.debian_root import ENV, RELEASES, USER, DebianRoot, checked
from tests.support import RECEIPT_CODES, SAMPLES, printed, scan
from tillroll import __version__
from tillroll.models import MODELS

pytestmark = pytest.mark.package

RECEIPTS = "/srv/receipts"
# What CUPS, apt and the tests write for themselves.
NOT_OURS = re.compile(r"/(etc/cups|run|srv|var/(log|spool/cups|cache/(cups|apt|debconf|ldconfig)|lib/apt))/")
FORMATS = "import cups; print(*cups.Connection().getPrinterAttributes('probe')['document-format-supported'])"


def files(root):
    names = (
        os.path.join(folder, name).removeprefix(str(root.path))
        for folder, folders, plain in os.walk(root.path)
        for name in folders + plain
    )
    return {name for name in names if not NOT_OURS.match(name)}


def answers(root):
    with contextlib.suppress(RuntimeError):
        return "is running" in root.run("lpstat", "-r")


def knows_our_types(root):
    """Asked of a raw queue, which lists every type that the scheduler knows."""
    wait_for(lambda: answers(root), "cupsd")
    root.run("lpadmin", "-p", "probe", "-v", "file:///dev/null")
    formats = root.run("python3", "-c", FORMATS).split()
    root.run("lpadmin", "-x", "probe")
    return "application/x-tillroll-untyped" in formats


@contextlib.contextmanager
def cupsd(root):
    path = root.file("/etc/cups/cupsd.conf")
    path.write_text(re.sub(r"(?m)^(Listen [^/].*|Port .*|Browsing .*)$", "", path.read_text()) + "Browsing No\n")
    root.run("mkdir", "-p", "/run/cups")
    # With no network at all. The root's first process takes it along if it does not stop.
    process = subprocess.Popen(root.command("unshare", "--net", "cupsd", "-f"), env=ENV, stdin=subprocess.DEVNULL)
    wait_for(lambda: answers(root), "cupsd to start")
    yield
    root.run("sh", "-c", 'kill "$(cat /run/cups/cupsd.pid)"')
    process.wait(60)


def install(root, package):
    return root.apt("install", root.copy(package, f"/srv/{package.name}"))


@pytest.fixture(scope="module", params=RELEASES, ids="debian{}".format)
def system(request, package):
    with DebianRoot(request.param) as root:
        # First as a new user would, with no CUPS. Then again, to see what it does to a running scheduler.
        install(root, package)
        root.apt("purge", PACKAGE)
        with cupsd(root):
            root.run("lpadmin", "-p", "office", "-E", "-v", "file:///dev/null", "-m", "drv:///sample.drv/generic.ppd")
            assert not knows_our_types(root)
            before = files(root)
            install(root, package)
            fresh = SimpleNamespace(added=files(root) - before, knew_types=knows_our_types(root))
            root.run("tillroll", "setup", "--virtual", RECEIPTS, "--name", "till", "--yes")
            yield root, fresh


@pytest.fixture
def root(system):
    return system[0]


def lp(root, sample):
    """Print as an ordinary user, and return the picture that lands in the folder."""
    receipt = root.file(RECEIPTS) / f"receipt-{len(list(root.file(RECEIPTS).glob('receipt-*'))) + 1:04}.png"
    root.run("lp", "-d", "till", root.copy(SAMPLES / sample, f"/srv/{sample}"), user=USER)
    try:
        wait_for(lambda: receipt.exists() and not root.run("lpstat", "-o"), receipt.name)
    except TimeoutError as error:
        error.add_note(root.run("lpstat", "-l", "-t") + root.file("/var/log/cups/error_log").read_text())
        raise
    return Image.open(receipt)


def codes(picture):
    return scan(SimpleNamespace(picture=lambda: picture))


def defaults(root, queue):
    """Without the two lines that only echo PageSize, and that CUPS does not carry over for a custom size."""
    text = root.file(f"/etc/cups/ppd/{queue}.ppd").read_text()
    return re.findall(r"(?m)^\*Default(?!ImageableArea|PaperDimension).*", text)


def test_the_running_scheduler_learns_the_types(system):
    assert system[1].knew_types


def test_installing_compiles_the_library(system):
    added = system[1].added
    modules = {name.removesuffix(".py") for name in added if "/dist-packages/" in name and name.endswith(".py")}
    compiled = {re.sub(r"__pycache__/(\w+)\..*", r"\1", name) for name in added if name.endswith(".pyc")}
    assert modules
    assert modules == compiled


def test_the_recommended_fonts_exist(root, package):
    root.apt("satisfy", "--simulate", checked(["dpkg-deb", "--field", package, "Recommends"]).strip())


def test_a_user_prints_a_pdf_that_scans(root):
    assert codes(lp(root, "browser-80mm.pdf")) == RECEIPT_CODES


def test_a_user_prints_text(root):
    picture, expected = lp(root, "receipt.txt"), printed("woosim-dt380", SAMPLES / "receipt.txt").picture()
    assert picture.size == expected.size
    assert picture.convert("L").getextrema()[0] == 0


@pytest.mark.parametrize("user", ["root", USER])
def test_doctor_is_content(root, user):
    assert "till: woosim-dt380" in root.run("tillroll", "doctor", user=user)


def test_cups_finds_the_backend_and_every_model(root):
    assert "tillroll" in root.run("lpinfo", "--include-schemes", "tillroll", "-v")
    listed = {line.split()[0] for line in root.run("lpinfo", "--include-schemes", "tillroll", "-m").splitlines()}
    assert listed >= {f"tillroll:{name}.ppd" for name in MODELS}


def test_the_autopkgtest_passes(root):
    root.apt("install", "zbar-tools")
    root.run("mkdir", "-p", "/srv/source/tests/samples")
    root.copy(SAMPLES / "browser-80mm.pdf", "/srv/source/tests/samples/browser-80mm.pdf")
    root.write("/srv/print-receipt", (ROOT / "debian/tests/print-receipt").read_text(), 0o755)
    root.run("env", "--chdir=/srv/source", "/srv/print-receipt")


def test_an_upgrade_refreshes_the_ppds_and_keeps_the_settings(root, newer_package):
    options = ("-o", "CutType=Full", "-o", "Darkness=2", "-o", "Firmware=ARM", "-o", "PageSize=Custom.80x123mm")
    root.run("tillroll", "setup", "--name", "till", "--yes", *options)
    assert {"*DefaultCutType: Full", "*DefaultPageSize: Custom.80x123mm"} <= set(defaults(root, "till"))
    # CUPS matches queues to PPDs by the end of their names, so every model must find its own.
    for name in MODELS:
        root.run("lpadmin", "-p", name, "-v", f"tillroll://virtual{RECEIPTS}", "-m", f"tillroll:{name}.ppd")
    queues = {"till": "woosim-dt380"} | {name: name for name in MODELS}
    before = {queue: defaults(root, queue) for queue in queues}
    devices = root.run("lpstat", "-v")

    install(root, newer_package)

    for queue, model in queues.items():
        text = root.file(f"/etc/cups/ppd/{queue}.ppd").read_text()
        assert f', Tillroll {__version__}.1"' in text, queue
        assert f' "{model}"\n' in text, queue
        assert defaults(root, queue) == before[queue], queue
    assert root.run("lpstat", "-v") == devices
    root.run("tillroll", "doctor", "--queue", "till")
    assert codes(lp(root, "browser-80mm.pdf")) == RECEIPT_CODES


def test_a_purge_leaves_only_the_queues(system):
    root, fresh = system
    root.apt("purge", PACKAGE)
    left = files(root)
    assert left & fresh.added == set()
    assert {name for name in left if "tillroll" in name} == set()
    wait_for(lambda: not knows_our_types(root), "cupsd to forget the types")
    assert f"tillroll://virtual{RECEIPTS}" in root.run("lpstat", "-v", "till")


def test_the_releases_own_lintian_has_no_error_and_no_warning(root, package):
    root.apt("install", "lintian")
    root.run("lintian", "--fail-on=error,warning", f"/srv/{package.name}", user=USER)
