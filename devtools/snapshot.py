"""Records what a release offered, for tests/released: `.venv/bin/python -m devtools.snapshot COMMIT`."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from devtools.cupsd import ROOT


def one_fact_a_line(interface: dict[str, dict[str, Any]]) -> str:
    sections = (
        f'"{name}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(fact)}" for key, fact in facts.items())
        + "\n}"
        for name, facts in interface.items()
    )
    return "{\n" + ",\n".join(sections) + "\n}\n"


def main(commit: str) -> None:
    name = subprocess.check_output(
        ["git", "rev-parse", "--short=7", f"{commit}^{{commit}}"], cwd=ROOT, text=True
    ).strip()
    archive = subprocess.check_output(["git", "archive", name, "tillroll", "ppd"], cwd=ROOT)
    target = ROOT / "tests/released" / name
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        # Today's tools beside that commit's library.
        Path(folder, "devtools").symlink_to(ROOT / "devtools")
        interface = json.loads(subprocess.check_output([sys.executable, "-m", "devtools.public_interface"], cwd=folder))
        target.mkdir(exist_ok=True)
        (target / "interface.json").write_text(one_fact_a_line(interface))
        for ppd in Path(folder, "ppd").glob("*.ppd"):
            shutil.copyfile(ppd, target / ppd.name)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
