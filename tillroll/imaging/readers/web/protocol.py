"""What markup.py asks of the program, and the notes that the program answers with on standard error."""

import json
import sys
from typing import NamedTuple

NOT_INSTALLED = 3
NOTE = "note "
LINK, PICTURE, SCRIPT, MISSING, UNSHAPED, FAILED = "link", "picture", "script", "missing", "unshaped", "failed"
NO_TEXT = "no text"  # the source has something to show, but no text was laid out that would prove that there is ink
NO_GLYPH = "no glyph"  # its detail is a character that no font has
MOST_NOTES = 20

noted: set[tuple[str, str]] = set()


class Request(NamedTuple):
    is_svg: bool
    width_mm: float
    paper_mm: float
    label_mm: float | None
    longest_mm: float


def note(sort: str, detail: str = "") -> None:
    if (sort, detail) not in noted and sum(sort == other for other, _ in noted) < MOST_NOTES:
        noted.add((sort, detail))
        print("\n" + NOTE + json.dumps([sort, detail[:200]]), file=sys.stderr)
