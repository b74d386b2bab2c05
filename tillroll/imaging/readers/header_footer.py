"""Recognises the header and footer that a browser puts in a page's margins.

Only a browser's arrangement counts: one line at each edge, both in the same small type and flush with each other, with
the date and time, the address and the page count each in its corner. No word of any language is looked for.
A document's own header or footer prints like anything else.
"""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from tillroll.imaging.readers.poppler import Word
from tillroll.imaging.sheet import Box

MARGIN_PT = 60  # where no printer states its margins, Firefox's footer begins 54 pt from the edge
TALLEST_PT = 16  # Firefox uses 10 pt, whose line is 13.6 pt high in Noto Serif
SLACK_PT = 2  # letters from a fallback font sit a little higher or lower
FALLBACK_RATIO = 2.2  # of a fallback font's line to the main font's; Noto Sans CJK's is 1.9 times as high
FALLBACK_SHARE = 0.2  # of the higher line, by which their middles may differ on one baseline
LAST_LATIN = "\u024f"  # the main font has the letters up to here
FLUSH_PT = 4  # ink begins a little inside a letter's box
CORNER_GAP_SHARE = 0.6  # of the line's height: wider than a space
BLUR_DOTS = 2  # of smoothing beyond a line's box, which goes with the line

# A tab stands for the gap between two corners. Right-to-left dates come in the order in which they are seen.
_DATE = r"\d{1,4}[./-]\s?\d\d?[./-]\s?\d{1,4}"
_TIME = r"\d\d?(?:[:.]|\sh\s)\d\d"
_FILLER = r"\D{0,14}"  # such as "PM", "klo" or "오후"
_WHEN = rf"(?:{_DATE}{_FILLER}{_TIME}|(?:[^\d\s]{{1,3}}\s)?{_TIME}{_FILLER}{_DATE})"
_WHEN_CUT_SHORT = r"\d{1,4}[./-]\s?\d[^\t]{0,16}\.\.\.|(?:\.\s?){3}[^\t]{0,16}\d[./-]\d{1,4}"  # on narrow paper
_URL = r"(?:[a-z-]+://|about:|data:|blob:|localhost|\d+(?:\.\d+){3})"
_BARE_URL = r"[a-z][a-z\d.-]*(?::\d+|/)"  # Chromium leaves out "http://"
_COUNT = r"(?:[^\d\s]{1,4}\.|[^\d\sA-Za-z]{0,2})\s?\d+\D{1,12}\d+[^\d\t]{0,8}"  # "1 of 2", "1 / 2", "第1页 共2页"
ARRANGEMENTS = (
    (rf"{_WHEN}.*", rf"(?:{_URL}|{_BARE_URL}).*\t\d+/\d+"),  # Chromium
    (rf"(?:.*\t)?{_URL}.*", rf"{_COUNT}\t(?:{_WHEN}\D{{0,7}}|{_WHEN_CUT_SHORT})"),  # Firefox
)


class _Line(NamedTuple):
    text: str
    top_pt: float
    bottom_pt: float
    size_pt: float
    shared: bool  # with the document's own text


def _height_pt(word: Word) -> float:
    return word.bottom_pt - word.top_pt


def _is_level(a: Word, b: Word) -> bool:
    return max(abs(a.top_pt - b.top_pt), abs(a.bottom_pt - b.bottom_pt)) <= SLACK_PT


def _is_same_type(a: Word, b: Word) -> bool:
    """On one line and in one size. Another script comes from a fallback font, whose line may be far higher."""
    low, high = sorted((a, b), key=_height_pt)
    return _is_level(a, b) or (
        max(high.text, default="") > LAST_LATIN
        and _height_pt(high) <= FALLBACK_RATIO * _height_pt(low)
        and abs(a.top_pt + a.bottom_pt - b.top_pt - b.bottom_pt) / 2 <= FALLBACK_SHARE * _height_pt(high)
    )


def _line(words: list[Word], outermost: Word) -> _Line:
    import unicodedata

    own, others = list[Word](), list[Word]()
    for word in sorted(words):
        (own if _is_same_type(word, outermost) else others).append(word)
    # A fallback font's line is mostly white, and would reach into the document.
    lowest = min(own, key=_height_pt)
    main = [word for word in own if _is_level(word, lowest)]
    top_pt, bottom_pt = min(word.top_pt for word in main), max(word.bottom_pt for word in main)
    size_pt = sorted(map(_height_pt, main))[len(main) // 2]
    text = own[0].text + "".join(
        ("\t" if word.left_pt - before.right_pt > size_pt * CORNER_GAP_SHARE else " ") + word.text
        for before, word in pairwise(own)
    )
    # Firefox writes "file" with a ligature, and dates carry bidi controls and narrow spaces.
    text = "".join(char for char in unicodedata.normalize("NFKC", text) if unicodedata.category(char) != "Cf")
    shared = any(top_pt < (word.top_pt + word.bottom_pt) / 2 < bottom_pt for word in others)
    return _Line(text, top_pt, bottom_pt, size_pt, shared)


def _corners(words: list[Word], inside: Callable[[Word], bool]) -> list[_Line]:
    """The lines of the words at the two ends of a margin. The document's text may reach into it, but not so far out."""
    if not (near := [word for word in words if inside(word)]):
        return []
    return [_line(words, word) for word in (min(near), max(near, key=lambda word: word.right_pt))]


def _arranged(header: _Line, footer: _Line) -> bool:
    return (
        abs(header.size_pt - footer.size_pt) <= SLACK_PT
        and header.size_pt <= TALLEST_PT
        and any(all(map(re.fullmatch, patterns, (header.text, footer.text))) for patterns in ARRANGEMENTS)
    )


def margins(runs: list[Box], height: float, dpi: float, words: Callable[[], list[Word]]) -> tuple[float, float]:
    """How far this page's header reaches from the top and its footer from the bottom, in dots.

    Zero for one that is absent, or that cannot be left out without something of the document's own.
    """
    dots_per_pt = dpi / 72
    height_pt, slack_dots = height / dots_per_pt, SLACK_PT * dots_per_pt
    if not runs or max(runs[0].bottom, height - runs[-1].bottom) > MARGIN_PT * dots_per_pt:
        return 0, 0
    ends = [run for run in runs if run.bottom > runs[-1].bottom - TALLEST_PT * dots_per_pt]
    starts = [run for run in runs if run.top < runs[0].top + TALLEST_PT * dots_per_pt]
    if min(min(abs(a.left - b.left), abs(a.right - b.right)) for a in starts for b in ends) > FLUSH_PT * dots_per_pt:
        return 0, 0
    found = words()
    for header in _corners(found, lambda word: word.top_pt * dots_per_pt < runs[0].bottom):
        for footer in _corners(found, lambda word: word.bottom_pt * dots_per_pt > runs[-1].bottom - 2 * slack_dots):
            if _arranged(header, footer) and max(header.bottom_pt, height_pt - footer.top_pt) <= MARGIN_PT:
                keep_top = header.shared or runs[0].top < header.top_pt * dots_per_pt - slack_dots
                keep_bottom = footer.shared or runs[-1].bottom > footer.bottom_pt * dots_per_pt + slack_dots
                return (
                    0 if keep_top else header.bottom_pt * dots_per_pt + BLUR_DOTS,
                    0 if keep_bottom else height - footer.top_pt * dots_per_pt + BLUR_DOTS,
                )
    return 0, 0


def body(runs: list[Box], height: float, reach: tuple[float, float]) -> list[Box]:
    """The runs that do not lie wholly in those margins."""
    return [run for run in runs if run.bottom > reach[0] and (not reach[1] or run.top < height - reach[1])]


def left_out(runs: list[Box], height: float, reach: tuple[float, float]) -> str | None:
    """The warning for what `body` takes away, which is nothing where the document's ink joins the browser's."""
    ends = {"header": (reach[0], 0), "footer": (0, reach[1])}
    gone = [name for name, end in ends.items() if any(end) and body(runs, height, end) != runs]
    if not gone:
        return None
    return f"left out the browser's {' and '.join(gone)}; HeaderFooter=Keep prints {'them' if gone[1:] else 'it'}"
