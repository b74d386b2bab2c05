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


def document_stamp(call: Invocation) -> str:
    """Changes with the job's first file. Empty where that cannot be seen."""
    file = _spool_file(call)
    return f"spooled{file.st_mtime_ns}size{file.st_size}" if file else ""


def job_ended_at(call: Invocation, identity: str) -> int:
    """When the job was last cancelled, aborted or completed, which the scheduler still knows after Restart-Job.

    0 if it never was. If the scheduler does not say, the job is taken to have ended just now.
    """
    text = call.options.get("time-at-completed", "")
    if text.isdecimal() and len(text) < 12:
        ended_at = int(text)
    elif _created_at(call) is not None or "CUPS_SERVER" not in os.environ or not has_journal(call.job_id, identity):
        return 0
    elif job_attribute(call, "job-state") is None:
        return int(time.time())
    else:
        ended_at = int(job_attribute(call, "time-at-completed") or 0)
    # The scheduler counts whole seconds, and the job's next end must have another time than this one.
    if 0 < (rest_seconds := ended_at + 1 - time.time()) <= 1:
        time.sleep(rest_seconds)
    return ended_at


def job_identity(call: Invocation) -> str:
    """Tells this job from any other that had its number, as after the spool was cleared. Empty if nothing does."""
    if uuid := call.options.get("job-uuid"):
        return uuid
    # The job may have begun before an upgrade of CUPS.
    if has_journal(call.job_id, "urn:uuid:"):
        uuid = job_attribute(call, "job-uuid")
        if uuid and has_journal(call.job_id, uuid):
            return str(uuid)
    created_at, stamp = _created_at(call), document_stamp(call)
    if stamp and ("CUPS_REQUESTROOT" in os.environ or created_at is None):
        return stamp
    if created_at is not None:
        return f"created{created_at}"
    # With no scheduler, the number is whoever's runs the backend, and the journal's digest tells the document.
    return "" if "CUPS_SERVER" in os.environ else "unscheduled"
