"""Recognises the header and footer that a browser puts in a page's margins.

Only a browser's exact arrangement counts: one small line at each edge, with the date and time, the
address and the page count each in its place. A document's own header or footer prints like anything else.
"""

import re
from collections.abc import Callable

from tillroll.imaging.readers.poppler import Word
from tillroll.imaging.sheet import Box

MARGIN_PT = 45
TALLEST_PT = 13
_WHEN = r"\d+[./-] ?\d+[./-] ?\d+\.?,? (\S{1,5} )?\d\d?[:.]\d\d"
_ADDRESS = r"([a-z-]+://|about:|data:|blob:|localhost|\d+(\.\d+){3}|[\w.-]+\.[a-z]{2,}[:/])\S*"
ARRANGEMENTS = (
    (rf"{_WHEN}.*", rf"{_ADDRESS}.* \d+/\d+"),  # Chromium
    (rf"(.* )?{_ADDRESS}", rf"\d+ ?\D{{1,5}} ?\d+ {_WHEN}.{{0,6}}"),  # Firefox
)


def margins(runs: list[Box], height: float, dpi: float, words: Callable[[], list[Word]]) -> tuple[float, float]:
    """How far the header reaches from the top and the footer from the bottom, in dots; or zeros."""
    dots_per_pt = dpi / 72
    margin_dots = MARGIN_PT * dots_per_pt
    if not runs or runs[0].bottom > margin_dots or runs[-1].top < height - margin_dots or not (found := words()):
        return 0, 0
    first, last = min(word.top_pt for word in found), max(word.bottom_pt for word in found)
    header = sorted(word for word in found if word.top_pt < first + 2)
    footer = sorted(word for word in found if word.bottom_pt > last - 2)
    top = max(word.bottom_pt for word in header) * dots_per_pt + 2
    bottom = height - min(word.top_pt for word in footer) * dots_per_pt + 2
    small = all(word.bottom_pt - word.top_pt <= TALLEST_PT for word in header + footer)
    lines = [" ".join(word.text for word in line).replace("\u202f", " ") for line in (header, footer)]
    arranged = any(all(map(re.fullmatch, patterns, lines)) for patterns in ARRANGEMENTS)
    return (top, bottom) if small and arranged and max(top, bottom) <= margin_dots else (0, 0)


def body(runs: list[Box], height: float, reach: tuple[float, float]) -> list[Box]:
    """The runs that do not lie wholly in those margins."""
    return [run for run in runs if run.bottom > reach[0] and (not reach[1] or run.top < height - reach[1])]
