"""Answers ePOS-Print as an Epson would. A till sends again whatever failed, so a job that fails is withdrawn."""

import contextlib
import logging
import time
from collections.abc import Callable, Mapping

from tillroll.cups.client.queues import Job
from tillroll.cups.invocation import RAW
from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, DRAWER_OPEN, FAULTS, PAPER_OUT, Conditions
from tillroll.epos import response as codes
from tillroll.epos.envelope import unwrap, wrap
from tillroll.epos.reader import commands_of
from tillroll.epos.response import Response
from tillroll.errors import DocumentError, QueueError, TillrollError
from tillroll.job.foreign import escpos_stand_in
from tillroll.printable import printable
from tillroll.server.spooler import UNREACHABLE, QueueFullError, Spooler

DEVICE = "local_printer"
USUAL_SECONDS = 14.0  # Odoo states no time-out, and gives up after 15 s
LEAST_SECONDS, MOST_SECONDS = 1.0, 300.0
NEED_A_PERSON = frozenset({PAPER_OUT, COVER_OPEN, CUTTER_JAM})
PASSING_FAULT_SECONDS = 5.0  # the others may pass: a hot head, a link that is made again, a restart of CUPS
JOB_ID_CHARACTERS = 60  # Epson allows 30, and it must fit a job's title
NO_DISPLAY = wrap(
    f'<response success="false" code="{codes.NO_DEVICE}" status="0" '
    'xmlns="http://www.epson-pos.com/schemas/2012/09/epos-display"/>'
)
log = logging.getLogger(__name__)


def failure(code: str, reason: object) -> Response:
    """The protocol has no place for a reason, so that goes to the log."""
    log.warning("ePOS-Print: %s: %s", code, printable(str(reason)))
    return _response(frozenset(), code)


def _response(conditions: Conditions, code: str = "") -> Response:
    """Epson's SDK takes a high pin for a closed drawer."""
    return Response.of(conditions, drawer_pin=DRAWER_OPEN not in conditions, code=code)


def _title(job_id: str) -> str:
    return f"ePOS {job_id}".strip()


def _patience_seconds(query: Mapping[str, str]) -> float:
    text = query.get("timeout", "")
    if not (text.isdecimal() and len(text) < 12):
        return USUAL_SECONDS
    return min(max(int(text) / 1000, LEAST_SECONDS), MOST_SECONDS)


async def answer(spooler: Spooler, body: bytes, query: Mapping[str, str], is_wanted: Callable[[], bool]) -> bytes:
    """`is_wanted` turns false when there is no more use in waiting."""
    job_id = ""
    try:
        document, job_id = unwrap(body, "epos-print")
        if len(job_id) > JOB_ID_CHARACTERS or not job_id.isprintable():
            job_id = ""
            raise DocumentError(f"a printjobid is one line of at most {JOB_ID_CHARACTERS} characters")
        if query.get("devid", DEVICE) != DEVICE:
            response = failure(codes.NO_DEVICE, f"the only devid is {DEVICE}")
        elif job_id and not len(document):
            response = await _recall(spooler, job_id)
        elif commands := len(document) and commands_of(document, escpos_stand_in(spooler.model).driver):
            del document  # which may be large, and the wait long
            response = await _print(spooler, commands, job_id, _patience_seconds(query), is_wanted)
        else:
            response = _response(await spooler.conditions())
    except QueueFullError as error:
        response = failure(codes.SPOOLER_FULL, error)
    except QueueError as error:
        response = _response(UNREACHABLE, failure(codes.SYSTEM_ERROR, error).code)
    except TillrollError as error:
        response = failure(codes.SCHEMA_ERROR, error)
    return response.write(job_id)


async def _recall(spooler: Spooler, job_id: str) -> Response:
    job = await spooler.job_titled(_title(job_id))
    conditions = await spooler.conditions()
    if job is None:
        return _response(conditions, codes.JOB_NOT_FOUND)
    if job.state == "completed":
        return _response(conditions)._replace(
            success=True, code="", status=_response(conditions).status | codes.PRINTED
        )
    if job.state in ("pending", "processing"):
        return _response(conditions, codes.PRINTING)
    return _response(conditions, "" if conditions & FAULTS else codes.TIMEOUT)


async def _print(
    spooler: Spooler, commands: bytes, job_id: str, seconds: float, is_wanted: Callable[[], bool]
) -> Response:
    began = unblocked_at = time.monotonic()
    async with spooler.tethered(commands, _title(job_id), {"Commands": "Redrawn"}, RAW) as number:
        async for job, state in spooler.follow(number):
            now = time.monotonic()
            unblocked_at = unblocked_at if state.is_blocked else now
            is_hopeless = state.is_blocked and (
                state.conditions & NEED_A_PERSON or now - unblocked_at > PASSING_FAULT_SECONDS
            )
            if job.state not in ("pending", "processing") or is_hopeless or now - began > seconds or not is_wanted():
                break
    if job.state == "completed" or await _printed_after_all(spooler, number):
        return _response(state.conditions - FAULTS)
    if state.is_blocked:
        response = _response(state.conditions)
    else:
        code = codes.TIMEOUT if job.state in ("pending", "processing") else codes.SYSTEM_ERROR
        response = _response(state.conditions - FAULTS, code)
    failure(response.code, f"job {number} is withdrawn. {job.message}")
    return response


async def _printed_after_all(spooler: Spooler, number: int) -> bool:
    """It may have completed between the last look and the cancel."""
    job: Job | None = None
    with contextlib.suppress(QueueError):
        job = await spooler.job(number)
    return job is not None and job.state == "completed"
