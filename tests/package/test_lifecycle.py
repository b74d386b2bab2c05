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
MOST_ADDED_MB = 250
YEAR_SECONDS, THREE_HOURS_SECONDS = 365 * 24 * 3600, 3 * 3600
SCRIPTS = (
    "Latin: Crème brûlée, Łódź, Việt",
    "Greek: Ευχαριστούμε",
    "Cyrillic: Спасибо, дякуємо",
    "Arabic: شكرا لزيارتكم",
    "Hebrew: תודה רבה",
    "Thai: ขอบคุณที่ใช้บริการ",
    "Devanagari: धन्यवाद, फिर आइए",
    "Chinese: 谢谢惠顾 謝謝惠顧",
    "Japanese: 領収書 ありがとう レジ",
    "Korean: 영수증 감사합니다",
)
LIMIT = "import cups, sys; print(cups.Connection().getPrinterAttributes(sys.argv[1])['job-cancel-after-default'])"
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
    text = re.sub(r"(?m)^(Listen [^/].*|Port .*|Browsing .*|DirtyCleanInterval .*)$", "", path.read_text())
    path.write_text(text + "Browsing No\nDirtyCleanInterval 0\n")  # as if each queue had been there for a while
    root.run("mkdir", "-p", "/run/cups")
    # With no network at all. The root's first process takes it along if it does not stop.
    process = subprocess.Popen(root.command("unshare", "--net", "cupsd", "-f"), env=ENV, stdin=subprocess.DEVNULL)
    wait_for(lambda: answers(root), "cupsd to start")
    yield
    root.run("sh", "-c", 'kill "$(cat /run/cups/cupsd.pid)"')
    process.wait(60)


def install(root, package):
    return root.apt("install", root.copy(package, f"/srv/{package.name}"))


def resolved(root, *packages):
    """What apt would install by default."""
    plan = root.run("apt-get", "install", "--simulate", "--install-recommends", *packages)
    return set(re.findall(r"(?m)^Inst (\S+)", plan))


def installed_mb(root, package, names):
    records = root.run("apt-cache", "show", "--no-all-versions", *(names - {PACKAGE}))
    sizes_kib = re.findall(r"(?m)^Installed-Size: (\d+)", records + checked(["dpkg-deb", "--field", package]))
    assert len(sizes_kib) == len(names)
    return sum(map(int, sizes_kib)) * 1024 / 1e6


@pytest.fixture(scope="module", params=RELEASES, ids="debian{}".format)
def system(request, package):
    with DebianRoot(request.param) as root:
        beyond_cups = resolved(root, "cups", root.copy(package, f"/srv/{package.name}")) - resolved(root, "cups")
        # First as a new user would, with no CUPS. Then again, to see what it does to a running scheduler.
        install(root, package)
        root.apt("purge", PACKAGE)
        with contextlib.ExitStack() as running:
            running.enter_context(cupsd(root))
            root.run("lpadmin", "-p", "office", "-E", "-v", "file:///dev/null", "-m", "drv:///sample.drv/generic.ppd")
            assert not knows_our_types(root)
            before = files(root)
            install(root, package)
            fresh = SimpleNamespace(added=files(root) - before, knew_types=knows_our_types(root))
            fresh.beyond_cups, fresh.running = beyond_cups, running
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


@pytest.mark.parametrize("field", ["Recommends", "Suggests"])
def test_the_optional_packages_exist(root, package, field):
    root.apt("satisfy", "--simulate", checked(["dpkg-deb", "--field", package, field]).strip())


def test_by_default_it_adds_little_to_a_machine_that_has_cups(system, package):
    root, fresh = system
    added_mb = installed_mb(root, package, fresh.beyond_cups)
    print(f"Debian {root.release}: {added_mb:.0f} MB")
    assert {PACKAGE, "weasyprint"} <= fresh.beyond_cups
    assert added_mb < MOST_ADDED_MB, sorted(fresh.beyond_cups)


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
    cache = root.file("/var/cache/cups")
    for name in ("tillroll-job-7", "tillroll-printer-0badcafe"):
        (cache / name).touch()
    root.apt("purge", PACKAGE)
    assert (list(cache.glob("tillroll*")), (cache / "ppd-updates").exists()) == ([], True)
    left = files(root)
    assert left & fresh.added == set()
    assert {name for name in left if "tillroll" in name} == set()
    wait_for(lambda: not knows_our_types(root), "cupsd to forget the types")
    assert f"tillroll://virtual{RECEIPTS}" in root.run("lpstat", "-v", "till")


def limits(root, *queues):
    return [int(root.run("python3", "-c", LIMIT, queue)) for queue in queues]


def delete_queues(root):
    root.run("sh", "-c", 'for queue in $(lpstat -a | cut -d" " -f1); do lpadmin -x "$queue" || true; done')


def make_queues_with_limits(root):
    """Returns the limit that each should have after an upgrade."""
    for name in ("bare", "chosen"):
        root.run("lpadmin", "-p", name, "-v", f"tillroll://virtual{RECEIPTS}", "-m", "tillroll:escpos-80.ppd")
    root.run("lpadmin", "-p", "other", "-v", "file:///dev/null")
    for queue, group in (("bare", "tills"), ("bare", "hurried"), ("other", "others")):
        root.run("lpadmin", "-p", queue, "-c", group)
    root.run("lpadmin", "-d", "bare")
    root.run("lpadmin", "-p", "chosen", "-o", f"job-cancel-after-default={THREE_HOURS_SECONDS}")
    root.run("lpadmin", "-p", "hurried", "-o", "job-cancel-after-default=600")
    assert limits(root, "bare", "tills") == [THREE_HOURS_SECONDS] * 2
    kept = dict.fromkeys(("chosen", "other", "others"), THREE_HOURS_SECONDS)
    return {"bare": YEAR_SECONDS, "tills": YEAR_SECONDS, "hurried": 600, **kept}


@pytest.mark.parametrize("commit", sorted(path.parent.name for path in ROOT.glob("tests/released/*/interface.json")))
def test_an_upgrade_from_a_release_keeps_queues_settings_and_waiting_jobs(root, package, released_packages, commit):
    root.run("dpkg", "--purge", PACKAGE)  # apt would fail if it is gone already
    wait_for(lambda: answers(root), "cupsd")
    delete_queues(root)
    install(root, released_packages[commit])
    folder = f"/srv/from-{commit}"
    root.run("tillroll", "setup", "--virtual", folder, "--name", "till", "--yes", "-o", "CutType=Full")
    expected = {"till": YEAR_SECONDS} | make_queues_with_limits(root)
    settings, devices = defaults(root, "till"), root.run("lpstat", "-v")
    # With its folder away the printer is off: the release's backend waits with one job, and another is behind it.
    root.run("mv", folder, f"{folder}.away")
    for sample in ("browser-80mm.pdf", "receipt.txt"):
        root.run("lp", "-d", "till", root.copy(SAMPLES / sample, f"/srv/{sample}"), user=USER)
    wait_for(lambda: "folder" in root.run("lpstat", "-l", "-o"), "the first job to wait")

    install(root, package)

    wait_for(lambda: answers(root), "cupsd")
    assert f', Tillroll {__version__}"' in root.file("/etc/cups/ppd/till.ppd").read_text()
    assert "*DefaultCutType: Full" in settings
    assert set(settings) <= set(defaults(root, "till"))
    assert root.run("lpstat", "-v") == devices
    assert dict(zip(expected, limits(root, *expected), strict=True)) == expected
    assert len(root.run("lpstat", "-o").splitlines()) == 2
    root.run("mv", f"{folder}.away", folder)
    try:
        wait_for(lambda: answers(root) and not root.run("lpstat", "-o"), "the waiting jobs to print", 120)
    except TimeoutError as error:
        error.add_note(root.run("lpstat", "-l", "-t") + root.file("/var/log/cups/error_log").read_text())
        raise
    first, second = map(Image.open, sorted(root.file(folder).glob("receipt-*.png")))
    assert codes(first) == RECEIPT_CODES
    assert second.size == printed("woosim-dt380", SAMPLES / "receipt.txt").picture().size
    root.run("tillroll", "doctor", "--queue", "till")


def test_the_limit_is_lifted_while_cups_is_stopped(system, package):
    root, fresh = system
    delete_queues(root)
    expected = make_queues_with_limits(root)
    fresh.running.close()
    before = root.file("/etc/cups/printers.conf").stat()
    root.apt("reinstall", f"/srv/{package.name}")
    after = root.file("/etc/cups/printers.conf").stat()
    fresh.running.enter_context(cupsd(root))
    assert dict(zip(expected, limits(root, *expected), strict=True)) == expected
    assert (after.st_mode, after.st_gid) == (before.st_mode, before.st_gid)


def test_the_default_set_prints_the_common_scripts_and_names_the_package_for_others(system, tmp_path):
    root, fresh = system

    def preview(name, lines):
        text = "<!doctype html><meta charset=utf-8><p>" + "<br>".join(lines) if ".html" in name else "\n".join(lines)
        root.write(f"/srv/{name}", text)
        command = f"tillroll preview -m escpos-80 /srv/{name} --output /srv/{name}.png 2>&1"
        return root.run("sh", "-c", command)

    assert "install the package fonts-wqy-microhei" in preview("scripts.txt", ["감사합니다"])
    root.apt("install", *(fresh.beyond_cups - {PACKAGE}))
    for name in ("scripts.txt", "scripts.html"):
        assert "font" not in preview(name, SCRIPTS)
        picture = Image.open(root.file(f"/srv/{name}.png"))
        picture.save(tmp_path / f"{name}.png")
        assert picture.convert("L").getextrema()[0] == 0
        assert "install the package fonts-unifont" in preview(name, ["Tea \N{BUBBLE TEA}"])
    root.apt("install", "fonts-unifont")
    for name in ("scripts.txt", "scripts.html"):
        assert "font" not in preview(name, ["Tea \N{BUBBLE TEA}"])


def test_the_releases_own_lintian_has_no_error_and_no_warning(root, package):
    root.apt("install", "lintian")
    root.run("lintian", "--fail-on=error,warning", f"/srv/{package.name}", user=USER)
