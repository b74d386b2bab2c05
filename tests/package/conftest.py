import re

import pytest

from devtools import deb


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
