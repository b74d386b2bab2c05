import re
import subprocess

import pytest

from devtools import deb
from devtools.cupsd import ROOT


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    return deb.build(deb.copy_source(tmp_path_factory.mktemp("package")))


@pytest.fixture(scope="session")
def newer_package(tmp_path_factory):
    """The next release, made as a maintainer would: by changing the library's version and nothing else."""
    source = deb.copy_source(tmp_path_factory.mktemp("newer"))
    path = source / "tillroll/__init__.py"
    path.write_text(re.sub(r'(__version__ = ".+)"', r'\1.1"', path.read_text()))
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SOURCE_DATE_EPOCH", raising=False)
        return deb.build(source)


@pytest.fixture(scope="session")
def released_packages(tmp_path_factory):
    """Each recorded release, built from its own commit."""
    packages = {}
    for record in ROOT.glob("tests/released/*/interface.json"):
        source = tmp_path_factory.mktemp("released") / "tillroll"
        source.mkdir()
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", record.parent.name])
        subprocess.run(["tar", "-x", "--no-same-permissions", "-C", source], input=archive, umask=0o022, check=True)
        with pytest.MonkeyPatch.context() as patch:
            patch.delenv("SOURCE_DATE_EPOCH", raising=False)
            packages[record.parent.name] = deb.build(source)
    return packages
