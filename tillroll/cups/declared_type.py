"""The type that a job's sender declared for its file, as against what the scheduler guessed from the first bytes."""

import contextlib
import os
import sys
from collections.abc import Iterator
from itertools import count
from typing import BinaryIO

from tillroll.cups.client.jobs import job_attribute
from tillroll.cups.invocation import Invocation, option_pairs
from tillroll.job import kinds

NAME = "document-name-supplied"
RAW_STARTS = (b"\x1b@", b"\x1bE", b"\x1b%-12345X")  # from CUPS's mime.types


def file_number(call: Invocation) -> int:
    """Which of the job's files this is. The scheduler calls the second of job 7 d00007-002."""
    number = os.path.basename(call.path or "").rpartition("-")[2]
    return int(number) if number.isdecimal() else 1


def _names() -> list[str | None]:
    return [kinds.named(value) for name, value in option_pairs(sys.argv[5]) if name == NAME]


def _banners_before(call: Invocation) -> int:
    sheets = job_attribute(call, "job-sheets") or "none"
    return int((sheets[0] if isinstance(sheets, list) else sheets) != "none")


def _named(call: Invocation, *, may_ask: bool) -> str | None:
    said = _names()
    if not said:  # newer schedulers pass fewer options
        return kinds.named(str(job_attribute(call, NAME) or "")) if may_ask else None
    if len(set(said)) == 1:
        return said[0]
    index = file_number(call) - 1 - _banners_before(call)
    return said[index] if 0 <= index < len(said) else None


def _type_is_a_guess(call: Invocation) -> bool:
    return job_attribute(call, "document-format-detected") is not None


def is_mistyped_text(call: Invocation) -> bool:
    """Whether a file that the scheduler took for something else is named as text."""
    is_document = os.environ.get("CUPS_FILETYPE") != "job-sheet"
    return is_document and _named(call, may_ask=True) == kinds.TEXT and _type_is_a_guess(call)


def is_only_guessed_text(call: Invocation) -> bool:
    """Whether nothing but its bytes made a file text/plain. The scheduler counts ESC as printable."""
    is_text = os.environ.get("CONTENT_TYPE") == kinds.MEDIA_TYPES[kinds.TEXT]
    return is_text and _named(call, may_ask=True) is None and _type_is_a_guess(call)


def may_begin_with_a_command(call: Invocation) -> bool:
    """For the backend, which should not wait for the filter of an ordinary text before it connects."""
    folder = os.environ.get("CUPS_REQUESTROOT")
    if not folder or not call.job_id.isdecimal():
        return False
    try:
        with open(f"{folder}/d{int(call.job_id):05}-001", "rb") as file:
            return file.read(kinds.START_BYTES).lstrip()[:1] < b" "
    except OSError:
        return True


def later_unfiltered_files(call: Invocation) -> Iterator[BinaryIO]:
    """Those after the job's first that the scheduler types as raw. Only root can look into the spool."""
    folder = os.environ.get("CUPS_REQUESTROOT")
    if folder and call.job_id.isdecimal():
        with contextlib.suppress(OSError):
            for number in count(2):
                with open(f"{folder}/d{int(call.job_id):05}-{number:03}", "rb") as file:
                    if file.read(16).startswith(RAW_STARTS):
                        yield file


def holds_unfiltered_text(call: Invocation) -> bool:
    """Whether one of a job's several files is named as text, and would reach the backend as commands."""
    names, folder = _names(), os.environ.get("CUPS_REQUESTROOT")
    if kinds.TEXT not in names or not folder or not call.job_id.isdecimal():
        return False
    for number in range(1, len(names) + 2):  # a banner may come first
        with contextlib.suppress(OSError), open(f"{folder}/d{int(call.job_id):05}-{number:03}", "rb") as file:
            if file.read(16).startswith(RAW_STARTS):
                index = number - 1 - _banners_before(call)
                if names[index : index + 1] == [kinds.TEXT] and _type_is_a_guess(call):
                    return True
    return False


def declared_kind(call: Invocation, start: bytes) -> str | None:
    """For `kinds.kind_of`. The scheduler is asked only where its answer changes what is printed."""
    typed = kinds.typed(os.environ.get("CONTENT_TYPE", ""))
    by_content = kinds.kind_of(start)
    guess = _named(call, may_ask=by_content != kinds.kind_of(start, kinds.TEXT))
    if guess is None and (typed != kinds.TEXT or by_content.reader not in (kinds.HTML, kinds.SVG, kinds.FOREIGN)):
        return typed
    if typed is None or kinds.kind_of(start, guess) == kinds.kind_of(start, typed):
        return guess or typed
    return guess if _type_is_a_guess(call) else typed
