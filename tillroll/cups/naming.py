"""What the sender of a job said that its file is, as against what the scheduler guessed from the first bytes."""

import os
import sys

from tillroll.cups.invocation import Invocation, option_pairs
from tillroll.job import kinds

NAME = "document-name-supplied"


def _ask(call: Invocation, attribute: str) -> object:
    from tillroll.cups.spool import job_attribute

    return job_attribute(call, attribute)


def file_number(call: Invocation) -> int:
    """Which of the job's files this is. The scheduler calls the second of job 7 d00007-002."""
    number = os.path.basename(call.path or "").rpartition("-")[2]
    return int(number) if number.isdecimal() else 1


def _named(call: Invocation, *, may_ask: bool) -> str | None:
    said = [kinds.named(value) for name, value in option_pairs(sys.argv[5]) if name == NAME]
    if not said:  # newer schedulers pass fewer options
        return kinds.named(str(_ask(call, NAME) or "")) if may_ask else None
    if len(set(said)) == 1:
        return said[0]
    sheets = _ask(call, "job-sheets") or "none"
    banners = (sheets[0] if isinstance(sheets, list) else sheets) != "none"
    index = file_number(call) - 1 - banners
    return said[index] if 0 <= index < len(said) else None


def _type_is_a_guess(call: Invocation) -> bool:
    return _ask(call, "document-format-detected") is not None


def is_mistaken_text(call: Invocation) -> bool:
    """Whether a file that the scheduler took for something else is named as text."""
    is_document = os.environ.get("CUPS_FILETYPE") != "job-sheet"
    return is_document and _named(call, may_ask=True) == kinds.TEXT and _type_is_a_guess(call)


def said_of(call: Invocation, start: bytes) -> str | None:
    """For `kinds.kind_of`. The scheduler is asked only where its answer changes what is printed."""
    typed = kinds.typed(os.environ.get("CONTENT_TYPE", ""))
    by_content = kinds.kind_of(start)
    guess = _named(call, may_ask=by_content != kinds.kind_of(start, kinds.TEXT))
    if guess is None and (typed != kinds.TEXT or by_content.reader not in (kinds.HTML, kinds.SVG, kinds.FOREIGN)):
        return typed
    if typed is None or kinds.kind_of(start, guess) == kinds.kind_of(start, typed):
        return guess or typed
    return guess if _type_is_a_guess(call) else typed
