"""apt sees an upgrade only where the version has risen."""

import re
import subprocess
from pathlib import Path

import pytest

from devtools.cupsd import ROOT
from tillroll import __version__


@pytest.mark.parametrize("record", sorted(Path(__file__).parent.glob("*/escpos-80.ppd")), ids=lambda p: p.parent.name)
def test_the_version_is_above_each_recorded_releases(record):
    released = re.search(r'\*FileVersion: "(.+)"', record.read_text())[1]
    assert subprocess.run(["dpkg", "--compare-versions", __version__, "gt", released], check=False).returncode == 0


def test_the_changelog_begins_with_this_version():
    assert (ROOT / "debian/changelog").read_text().startswith(f"tillroll ({__version__}) ")
