"""Finds out whether jobs use the warm filter, by calling an installed filter as the scheduler does."""

import os
import pwd
import subprocess
import time
from typing import Any

from tillroll.admin import programs
from tillroll.cups import handover

START_SECONDS = 8  # the first call only wakes the service, which then has to import everything


def _as_filter_user() -> dict[str, Any]:
    user = pwd.getpwnam(programs.FILTER_USER)
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}


def _try_once() -> str | None:
    program = str(programs.server_bin() / "filter/commandtotillroll")
    env = {name: os.environ[name] for name in ("PYTHONPATH", handover.SOCKET_VARIABLE) if name in os.environ}
    try:
        done = subprocess.run(
            [program, "0", "-", "-", "1", ""],
            env=env | {"PPD": program},  # which names no model, so the job ends as soon as it has begun
            cwd="/",
            input=b"",
            capture_output=True,
            check=False,
            timeout=START_SECONDS,
            **_as_filter_user(),
        )
    except (OSError, KeyError, subprocess.TimeoutExpired):
        return "the filter does not run"
    said = done.stderr.decode(errors="replace")
    if handover.USING in said:
        return None
    return said.partition(handover.NOT_USING)[2].partition("\n")[0] or "the installed filters do not ask for it"


def why_unused() -> str | None:
    """None if it takes jobs."""
    deadline = time.monotonic() + START_SECONDS
    while (cause := _try_once()) in (handover.SILENT, handover.RESTARTING) and time.monotonic() < deadline:
        time.sleep(handover.PATIENCE_SECONDS)
    return cause
