"""`make lint` refuses a cycle of imports. Each case plants one in a small package, under the project's own contract."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from devtools.cupsd import ROOT

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
(CONTRACT,) = (contract for contract in SETTINGS["contracts"] if contract["type"] == "no_cycles")
CHAIN = {
    "__init__.py": "",
    "inner/__init__.py": "from tillroll.inner import first",
    "inner/first.py": "from tillroll.inner import second",
    "inner/second.py": "from tillroll import last",
}


def lint(folder, last_module):
    for name, text in (CHAIN | {"last.py": last_module}).items():
        path = folder / "tillroll" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    contract = "".join(f"{key} = {value!r}\n" for key, value in CONTRACT.items())
    (folder / "pyproject.toml").write_text(
        f"[tool.importlinter]\nroot_package = 'tillroll'\ncontract_types = {SETTINGS['contract_types']}\n"
        f"[[tool.importlinter.contracts]]\n{contract}"
    )
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    return subprocess.run(
        command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True, check=False
    )


def test_imports_that_run_one_way_pass(tmp_path):
    done = lint(tmp_path, "import os")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("last_module", "named"),
    [
        ("from tillroll.inner import first", "tillroll.inner.first (l.1)"),
        ("def late():\n    from tillroll.inner.second import name", "tillroll.inner.second (l.2)"),
        ("if TYPE_CHECKING:\n    from .inner.first import Name", "tillroll.inner.first (l.2)"),
        ("from tillroll.inner import name", "tillroll.inner (l.1)"),
    ],
    ids=["at the top", "in a function", "for types only", "through a package"],
)
def test_a_cycle_fails_and_is_named(tmp_path, last_module, named):
    done = lint(tmp_path, last_module)
    assert done.returncode == 1
    assert f"tillroll.last -> {named}" in done.stdout
