"""The routes of our own: POST /print, GET /jobs/NUMBER and GET /status."""

import codecs
import re
from collections.abc import Iterable
from http import HTTPStatus

from tillroll.cups.client.queues import Job
from tillroll.cups.invocation import RAW
from tillroll.dialects.status import FAULTS, MESSAGES
from tillroll.errors import DocumentError, OptionError
from tillroll.job import kinds, standard
from tillroll.job.options import CUT, OPTIONS
from tillroll.job.settings import check_names, resolve
from tillroll.server.refusal import RefusalError
from tillroll.server.spooler import Spooler

Facts = dict[str, object]
# CUPS reads the standard names only as they are spelt here.
PRINT_OPTIONS = {name.lower(): name for name in (*(option.name for option in OPTIONS), CUT, *standard.NAMES)}
PLAIN_VALUE = re.compile(r"[\w.,+:-]{1,100}", re.ASCII)
# Every other format is known by its content, whatever a client's library has called it.
DECLARED_TYPES = (*kinds.MEDIA_TYPES.values(), RAW)
TITLE_CHARACTERS = 60  # IPP allows a name 255 bytes


def print_options(query: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Nothing else may reach CUPS, where an attribute can hold a job, put it first or send mail."""
    given = {name: value.strip() or "true" for name, value in query}
    check_names(given)
    for name, value in given.items():
        if not PLAIN_VALUE.fullmatch(value):
            raise OptionError(f"{name}={value[:100]!r} is not valid; a value is one word, or a list with commas")
    options = {PRINT_OPTIONS[name.lower()]: value for name, value in given.items()}
    try:
        codecs.lookup(options.get("Encoding", "utf-8"))
    except LookupError:
        raise OptionError(f"Encoding={options['Encoding']} is not valid; use a name such as utf-8 or cp1252") from None
    return options


def _job_facts(number: int, job: Job) -> Facts:
    return {"job": number, "state": job.state, "message": job.message, "url": f"/jobs/{number}"}


async def print_document(
    spooler: Spooler, data: bytes, query: Iterable[tuple[str, str]], media_type: str, charset: str | None
) -> Facts:
    pairs = list(query)
    title = dict(pairs).get("title") or "Till"
    declared = [("Encoding", charset)] if charset and kinds.typed(media_type) else []
    options = print_options([*declared, *(pair for pair in pairs if pair[0] != "title")])
    warnings: list[str] = []
    resolve(spooler.model, spooler.defaults | {name.lower(): value for name, value in options.items()}, warnings.append)
    if not data:
        raise DocumentError("the request has no body; send the document as its body")
    if media_type.startswith("multipart/"):
        raise RefusalError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send the document itself as the body, and not a form")
    kind = kinds.kind_of(data[: kinds.START_BYTES], kinds.typed(media_type))
    if kind.reader == kinds.FOREIGN and media_type != RAW:
        raise RefusalError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"this is {kind.name}, which Tillroll cannot print")
    said = media_type if media_type in DECLARED_TYPES else None
    number = await spooler.submit(data, title[:TITLE_CHARACTERS], options, said)
    return _job_facts(number, Job("pending", "", 0)) | {"warnings": warnings}


async def job_facts(spooler: Spooler, number: int) -> Facts:
    if (job := await spooler.job(number)) is None:
        raise RefusalError(HTTPStatus.NOT_FOUND, f"{spooler.name} has no job {number}, or CUPS has forgotten it")
    return _job_facts(number, job)


async def status_facts(spooler: Spooler) -> Facts:
    conditions = await spooler.conditions()
    return {
        "queue": spooler.name,
        "model": spooler.model.name,
        "ready": not conditions & FAULTS,
        "conditions": sorted(conditions),
        "message": next((message for name, message in MESSAGES.items() if name in conditions), ""),
    }
