"""Measures a page into bands of rows, and each band into cells that must not change and gaps that may.

A gap is whatever looks the same all the way across: white, shading, a rule, or a row of dashes or dots.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tillroll.imaging.layout.arrays import Grey, Mask, Span, spans
from tillroll.imaging.layout.measure.shapes import find_pictures
from tillroll.imaging.page import WHITE_FROM_LEVEL
from tillroll.imaging.sheet import Box

NOISE_CONTRAST_LEVELS = 22  # less is noise, or too pale to print
NARROW_MM = 1.0  # a cell that is only the end or the side of a rule or a panel
LEAST_STEADY_ROWS = 2  # one row cannot show that a rule runs on unchanged
TEXT_MM = (1.0, 7.0)  # the height of one line; lower is a rule, and higher a picture or a headline
ACCENT_HEIGHT_RATIO = 3  # a line is more than this many times as tall as its accents, and as the white under them
ACCENT_INK_SHARE = 0.1  # of their rows; a rule above the line has more
UNDERLINE_REACH_SHARE = 0.6  # of a line's height, within which its underline has ended

# Gaps.
LEAST_GAP_MM, SURE_GAP_MM = 2.5, 10.0  # between these, a gap must be wider than a space
WORD_SPACE_SHARE = 0.24  # of a line's height; the letters of a word are closer
WIDEST_SPACE_RATIO = 1.8  # to a line's height, which is a typewriter's space
KEPT_GAP_MM = 6.0  # at most, which is a barcode's quiet zone
PLAIN_CONTRAST_LEVELS = 2 * NOISE_CONTRAST_LEVELS  # along a row of a gap, which allows for noise both ways

# Leaders, and rules that are typed as a row of characters.
BACKGROUND_PERCENTILE = 75  # most of a line is background, so this level is its paper or its shading
SAMPLE_STEP_DOTS = 3  # that level needs only some of the columns
# Under the background, so that smoothing does not join one dot to the next.
LEADER_CONTRAST_LEVELS = 2.5 * NOISE_CONTRAST_LEVELS
LEADER_GLYPHS = 6  # equal ones in a row; an ellipsis has fewer
LEADER_SHARE = 0.45  # of their line's height at most; a row of equal digits is taller
RULE_GLYPHS, RULE_MM = 14, 2.3  # the same two, for a line that holds nothing else and so is no taller than they are
PITCH_ERROR_DOTS = 2  # each of a glyph's two edges may be rounded by a dot


class Cell(NamedTuple):
    left: int
    right: int
    slack: int = 0  # by which the gap before it may close
    is_narrow: bool = False

    @property
    def width(self) -> int:
        return self.right - self.left


class Band(NamedTuple):
    top: int
    bottom: int
    cells: tuple[Cell, ...] = ()
    joins: bool = False  # its cells run on into the bands above and below
    is_text: bool = False
    words: tuple[Span, ...] = ()  # of a line of text on white that is one cell

    @property
    def height(self) -> int:
        return self.bottom - self.top


def _differs(first: Grey, second: Grey) -> Mask:
    return np.asarray(np.maximum(first, second) - np.minimum(first, second) > NOISE_CONTRAST_LEVELS)


def find_bands(grey: Grey, mm: float) -> list[Band]:
    """Bands that cover every row."""
    padded = np.pad(grey, ((0, 0), (1, 1)), constant_values=255)
    edges = _differs(padded[:, 2:], padded[:, :-2])
    changes = np.r_[True, _differs(grey[1:], grey[:-1]).any(1)]
    has_edges = edges.any(1)
    busy = has_edges & (changes | np.r_[changes[1:], True])
    for top, bottom in spans(has_edges & ~busy):
        # Only the sides of rules and panels may cross from one band to the next. The stems of letters and bars may not.
        crossing = spans(edges[(top + bottom) // 2], LEAST_GAP_MM * mm)
        busy[top:bottom] = bottom - top < LEAST_STEADY_ROWS or any(
            right - left > NARROW_MM * mm for left, right in crossing
        )
    cuts = sorted({0, len(grey), *np.flatnonzero(np.diff(busy + 2 * has_edges)) + 1})
    bands: list[Band] = []
    pictures = find_pictures(grey, mm)
    for cut, bottom in pairwise(map(int, cuts)):
        top = bands[-1].bottom if bands else cut
        if top >= bottom:
            continue
        band = _band(top, grey[top:bottom], edges[top:bottom], pictures, mm)._replace(joins=not busy[top])
        # An accent or a dot above a line belongs to it.
        if len(bands) > 1 and band.is_text and not bands[-1].cells and _is_accent(bands[-2], band, grey):
            start = bands[-2].top
            band, bands[-2:] = _band(start, grey[start:bottom], edges[start:bottom], pictures, mm), []
        bands.append(_with_underlines(band, grey, mm) if band.is_text else band)
    return bands


def _with_underlines(line: Band, grey: Grey, mm: float) -> Band:
    """A thin rule close under a cell, and no longer than it, belongs to it. On its own it would shorten as a gap."""
    below = grey[line.bottom : line.bottom + round(UNDERLINE_REACH_SHARE * line.height)]
    marks = _differs(below, below[:1])
    top, bottom = next(iter(spans(marks.any(1))), (0, len(below)))
    if bottom == len(below) or bottom - top > NARROW_MM * mm:
        return line
    cells, spare = list(line.cells), NARROW_MM * mm
    for left, right in spans(marks[top:bottom].any(0)):
        over = [index for index, cell in enumerate(cells) if cell.left - spare <= left and right <= cell.right + spare]
        if not over or right - left < line.height:
            return line
        cell = cells[over[0]]
        cells[over[0]] = cell._replace(left=min(left, cell.left), right=max(right, cell.right))
    return line._replace(bottom=line.bottom + bottom, cells=tuple(cells))


def _is_accent(above: Band, line: Band, grey: Grey) -> bool:
    is_close = max(line.top - above.bottom, above.height) < line.height / ACCENT_HEIGHT_RATIO and bool(above.cells)
    return (
        is_close
        and float(np.mean(grey[above.top : above.bottom] < WHITE_FROM_LEVEL)) < ACCENT_INK_SHARE
        and not above.joins
    )


def _band(top: int, grey: Grey, edges: Mask, pictures: Sequence[Box], mm: float) -> Band:
    height, edged = len(grey), np.asarray(edges.any(0))
    if not edged.any():
        return Band(top, top + height)
    leaders = _leaders(grey, mm) if height <= TEXT_MM[1] * mm else []
    is_leader = np.zeros_like(edged)
    for left, right in leaders:
        is_leader[left:right] = True
    for box in pictures:
        if box.top < top + height and top < box.bottom:
            edged[box.left : box.right], is_leader[box.left : box.right] = True, False
    least_gap = min(max(WIDEST_SPACE_RATIO * height, LEAST_GAP_MM * mm), SURE_GAP_MM * mm)
    joined: list[Span] = []
    for left, right in spans(edged & ~is_leader, LEAST_GAP_MM * mm):
        start = joined[-1][1] if joined else left
        beside_rule = bool(joined) and min(right - left, start - joined[-1][0]) <= NARROW_MM * mm
        is_wide = left - start >= least_gap or beside_rule
        if joined and not (is_wide and (is_leader[start:left].any() or _is_plain(grey[:, start:left]))):
            joined[-1] = (joined[-1][0], right)
        else:
            joined.append((left, right))
    cells: list[Cell] = []
    for left, right in joined:
        is_narrow = right - left <= NARROW_MM * mm
        is_tight = not cells or ((is_narrow or cells[-1].is_narrow) and height <= TEXT_MM[1] * mm)
        kept = NARROW_MM * mm if is_tight else min(max(height, LEAST_GAP_MM * mm), KEPT_GAP_MM * mm)
        cells.append(Cell(left, right, max(0, int(left - cells[-1].right - kept)) if cells else 0, is_narrow))
    is_text = TEXT_MM[0] * mm <= height <= TEXT_MM[1] * mm and any(cell.width > height for cell in cells)
    words = spans(grey.min(0) < WHITE_FROM_LEVEL, WORD_SPACE_SHARE * height) if is_text and len(cells) == 1 else []
    return Band(top, top + height, tuple(cells), False, is_text, tuple(words))


def _is_plain(gap: Grey) -> bool:
    return bool((gap.max(1) - gap.min(1)).max() <= PLAIN_CONTRAST_LEVELS)


def _leaders(grey: Grey, mm: float) -> list[Span]:
    """The insides of rows of equal small glyphs at an even pitch. The first and the last glyph stay."""
    background = np.percentile(grey[:, ::SAMPLE_STEP_DOTS], BACKGROUND_PERCENTILE, method="higher")
    ink = grey < background - LEADER_CONTRAST_LEVELS
    glyphs = spans(ink.any(0))
    if len(glyphs) < LEADER_GLYPHS:
        return []
    found, first = [], 0
    for index in range(1, len(glyphs) + 1):
        if index < len(glyphs) and _keeps_step(glyphs, first, index):
            continue
        run, first = glyphs[first:index], index
        if len(run) >= LEADER_GLYPHS:
            rows = np.count_nonzero(ink[:, run[1][0] : run[-2][1]].any(1))
            is_rule = len(run) >= RULE_GLYPHS and rows <= RULE_MM * mm
            if rows <= max(NARROW_MM * mm, LEADER_SHARE * len(grey)) or is_rule:
                found.append((run[0][1] + 1, run[-1][0] - 1))
    return found


def _keeps_step(glyphs: list[Span], first: int, index: int) -> bool:
    (left, right), (first_left, first_right) = glyphs[index], glyphs[first]
    same_width = abs(right - left - (first_right - first_left)) <= PITCH_ERROR_DOTS
    return same_width and abs(left - glyphs[index - 1][0] - (glyphs[first + 1][0] - first_left)) <= PITCH_ERROR_DOTS
