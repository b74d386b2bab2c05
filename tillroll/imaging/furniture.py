"""Recognises the header and footer that a browser puts in a page's margins.

It takes all of their marks together: one line at each edge, and in them an address, a time and a page
count. A document's own header or footer seldom has all three, and is then printed like anything else.
"""

import re
from collections.abc import Callable

from tillroll.imaging.page import HEAD_DPI
from tillroll.imaging.poppler import Word
from tillroll.imaging.sheet import Box

DOTS_PER_PT = HEAD_DPI / 72
MARGIN_DOTS = 45 * DOTS_PER_PT
MARKS = (
    r"\b[a-z-]+://|\b(about|data|blob):|\blocalhost\b|\b\d+(\.\d+){3}\b|\b[\w-]+\.[a-z]{2,}(:\d+)?(/|\s|$)",
    r"\d[:.]\d\d",
    r"(?<![\d/])\d+ ?(/|[^\W\d]{1,4}) ?\d+(?![\d/])",
)


def margins(runs: list[Box], height: float, words: Callable[[], list[Word]]) -> tuple[float, float]:
    """How far the header reaches from the top and the footer from the bottom, in dots; or zeros."""
    if not runs or runs[0].bottom > MARGIN_DOTS or runs[-1].top < height - MARGIN_DOTS:
        return 0, 0
    found = words()
    if not found:
        return 0, 0
    first, last = min(word.top_pt for word in found), max(word.bottom_pt for word in found)
    header = [word for word in found if word.top_pt < first + 2]
    footer = [word for word in found if word.bottom_pt > last - 2]
    top = max(word.bottom_pt for word in header) * DOTS_PER_PT + 2
    bottom = height - min(word.top_pt for word in footer) * DOTS_PER_PT + 2
    text = " ".join(word.text for word in header + footer)
    return (top, bottom) if max(top, bottom) <= MARGIN_DOTS and all(re.search(mark, text) for mark in MARKS) else (0, 0)


def body(runs: list[Box], height: float, reach: tuple[float, float]) -> list[Box]:
    """The runs that do not lie wholly in those margins."""
    return [run for run in runs if run.bottom > reach[0] and (not reach[1] or run.top < height - reach[1])]
