"""Which job this is, and how old. Newer schedulers leave such facts out of the options."""

import contextlib
import os
import time

from tillroll.cups.backend.journal import has_journal
from tillroll.cups.client.jobs import job_attribute
from tillroll.cups.invocation import Invocation


def _spool_file(call: Invocation) -> os.stat_result | None:
    """The job's first file, which the scheduler writes once. Only root can look into the spool."""
    folder = os.environ.get("CUPS_REQUESTROOT")
    path = os.path.join(folder, f"d{int(call.job_id):05}-001") if folder and call.job_id.isdecimal() else call.path
    with contextlib.suppress(OSError):
        return os.stat(path or "")
    return None


def _created_at(call: Invocation) -> int | None:
    text = call.options.get("time-at-creation", "")
    return int(text) if text.isdecimal() and len(text) < 12 else None


def job_age_seconds(call: Invocation) -> float:
    """Since the job was submitted, or 0 if nothing tells."""
    created_at: float | None = _created_at(call)
    if created_at is None and (file := _spool_file(call)):
        created_at = file.st_mtime
    return 0.0 if created_at is None else max(0.0, time.time() - created_at)


def job_identity(call: Invocation) -> str:
    """Tells this job from any other that had its number, as after the spool was cleared. Empty if nothing does."""
    if uuid := call.options.get("job-uuid"):
        return uuid
    # The job may have begun before an upgrade of CUPS.
    if has_journal(call.job_id, "urn:uuid:"):
        uuid = job_attribute(call, "job-uuid")
        if uuid and has_journal(call.job_id, uuid):
            return str(uuid)
    created_at, file = _created_at(call), _spool_file(call)
    if file and ("CUPS_REQUESTROOT" in os.environ or created_at is None):
        return f"spooled{file.st_mtime_ns}size{file.st_size}"
    return "" if created_at is None else f"created{created_at}"
