"""`make deb`: builds the Debian package into build/, from a copy, so that the checkout stays clean."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from email.utils import formatdate
from pathlib import Path

from devtools.cupsd import PATH, ROOT

PACKAGE = "printer-driver-tillroll"
LEFT_OUT = shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info")


def copy_source(folder):
    """The copy's times are new, and its modes are the same whatever the checkout's umask was."""

    def copy(source, target):
        Path(shutil.copyfile(source, target)).chmod(0o755 if os.stat(source).st_mode & 0o100 else 0o644)

    source = Path(shutil.copytree(ROOT, folder / "tillroll", ignore=LEFT_OUT, copy_function=copy))
    for path in (source, *filter(Path.is_dir, source.rglob("*"))):
        path.chmod(0o755)
    return source


def _follow_version(source, seconds):
    """Add an entry to the changelog if the library's version is ahead of it, and return that version."""
    version = re.search(r'__version__ = "(.+)"', (source / "tillroll/__init__.py").read_text())[1]
    changelog = source / "debian/changelog"
    text = changelog.read_text()
    if not text.startswith(f"tillroll ({version}) "):
        maintainer = re.search(r"^Maintainer: (.+)", (source / "debian/control").read_text(), re.MULTILINE)[1]
        entry = f"tillroll ({version}) unstable; urgency=medium\n\n  * New release.\n\n"
        changelog.write_text(f"{entry} -- {maintainer}  {formatdate(seconds, localtime=True)}\n\n{text}")
    return version


def build(source):
    """Build the source and binary packages beside the copy, and return the .deb."""
    # Not the changelog's date: CUPS refreshes queues only if the time of our PPD updater has changed.
    seconds = int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    version = _follow_version(source, seconds)
    # A bare environment, so that no other Python and none of the user's own modules take part.
    env = {"PATH": PATH, "HOME": str(source.parent), "LC_ALL": "C.UTF-8", "SOURCE_DATE_EPOCH": str(seconds)}
    done = subprocess.run(
        ["dpkg-buildpackage", "--no-sign"],
        cwd=source,
        env=env,
        umask=0o022,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"the package did not build:\n{done.stdout}")
    return source.parent / f"{PACKAGE}_{version}_all.deb"


def main():
    output = ROOT / "build"
    with tempfile.TemporaryDirectory(prefix="tillroll-deb-") as folder:
        deb = build(copy_source(Path(folder)))
        output.mkdir(exist_ok=True)
        for older in output.glob(f"{PACKAGE}_*.deb"):  # so that build/*.deb names one package
            older.unlink()
        shutil.copyfile(deb, output / deb.name)
    print(f"Install it with: sudo apt install ./build/{deb.name}")


if __name__ == "__main__":
    main()
