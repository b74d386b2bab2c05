"""Says whether a page simply fits, and chooses its scale and left edge. Lengths are dots at true size."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tillroll.imaging.page import Layout, Warn
from tillroll.imaging.sheet import Box

# Smoothing spreads ink that is exactly as wide as the head over one more dot on each side. Those
# dots are folded into the edge, because scaling by 0.997 would blur every barcode.
OVERHANG_DOTS = 2
ROLL_SLACK_DOTS = 24  # "80 mm" pages run from 79 to 82.5 mm
OFFICE_MM = 140  # A5 and wider, whose length is the sheet's and not the author's choice
LONG_GAP_MM = 25  # on such a page, more white than this is the sheet's unused part, and closes up
LAYOUT_PIXELS = 14_000_000  # a larger page only shrinks, so that length costs no memory
SPECK_DOTS = 8  # about 1 mm; ink no larger, first or last on a page, is worth a search for specks
SMALLEST_PT = 5  # the strokes of such letters are about one dot wide, so smaller ones break up
LINE_SHARE = 0.85  # of its point size, which a line of text's ink is tall on average
LINE_ASPECT_RATIO = 3  # of width to height; a squarer run of ink is a picture or a code
LEAST_LINE_MM = 1  # a lower run of ink is a rule
SAME_SIZE_MM = 2.5  # 4 by 6 inches is sold as 100 by 150 mm
SAME_SHAPE_SHARE = 0.02  # of the ratio of two sides, which whole pixels round
LEAST_SMALL_LINES = 2  # a single one says nothing of the page's text


def is_for_roll(width: float, layout: Layout) -> bool:
    return width <= layout.paper_dots + ROLL_SLACK_DOTS


def is_office_size(width: float, layout: Layout) -> bool:
    return width >= OFFICE_MM * layout.mm


def has_gap_or_specks(runs: Sequence[Box], width: float, layout: Layout, scale: float = 1) -> bool:
    """Whether an office page has a long gap or specks. `scale` takes the runs to dots."""
    gaps = (lower.top - upper.bottom for upper, lower in pairwise(runs))
    return is_office_size(width, layout) and (
        max(gaps, default=0) * scale > LONG_GAP_MM * layout.mm
        or any(max(run.width, run.height) * scale <= SPECK_DOTS for run in (*runs[:1], *runs[-1:]))
    )


def wants_only_labels(layout: Layout) -> bool:
    return layout.on_labels or layout.fit == "Label"


def is_label_turned(width: float, height: float, layout: Layout, *, is_picture: bool = False) -> bool:
    """Whether the page is the label turned a quarter. A picture may have any resolution, so its shape is enough."""
    across, along = layout.label_width_dots, layout.label_dots
    if not across or not along or layout.quarter_turns or width * height > LAYOUT_PIXELS:
        return False
    if width <= across + OVERHANG_DOTS and height <= along + OVERHANG_DOTS:
        return False
    if (width - height) * (across - along) >= 0 or abs(across - along) <= SAME_SIZE_MM * layout.mm:
        return False
    has_its_shape = abs(width * across / (height * along) - 1) <= SAME_SHAPE_SHARE
    return (is_picture and has_its_shape) or max(abs(width - along), abs(height - across)) <= SAME_SIZE_MM * layout.mm


def fitting_scale(width: float, layout: Layout) -> float:
    """True size if that fits the head, or else as large as does."""
    return 1.0 if width <= layout.head_dots + OVERHANG_DOTS else layout.head_dots / width


def describe_scale(scale: float) -> str:
    return "kept true size" if scale == 1 else f"{'shrank' if scale < 1 else 'enlarged'} to {scale:.0%}"


def needs_layout(width: float, height: float, ink_width: float, layout: Layout, *, gap_or_specks: bool) -> bool:
    """False for a page that `place` alone does well, and that should not pay for more."""
    if layout.fit not in ("Auto", "Label") or layout.quarter_turns or width * height > LAYOUT_PIXELS:
        return False
    seeks_labels = not is_for_roll(width, layout) and wants_only_labels(layout)
    return ink_width > layout.head_dots + OVERHANG_DOTS or seeks_labels or (gap_or_specks and not layout.on_labels)


def text_pt(line_dots: float, layout: Layout) -> float:
    return line_dots / LINE_SHARE * 72 / layout.dpi


def warn_of_small_text(line_dots: Sequence[float], layout: Layout, warn: Warn) -> None:
    """`line_dots` holds the height on the paper of each line that has been shrunk."""
    if (
        len(line_dots) >= LEAST_SMALL_LINES
        and (size := text_pt(sorted(line_dots)[len(line_dots) // 2], layout)) < SMALLEST_PT
    ):
        width_mm = layout.head_dots / layout.mm
        warn(f"the text has shrunk to about {size:.1f} pt; make the page {width_mm:.0f} mm wide, or use wider paper")


def report_plain(runs: Sequence[Box], run_scale: float, scale: float, layout: Layout, warn: Warn) -> None:
    """For a page that was only scaled. Each run that is far wider than tall is taken for a line of text."""
    layout.tell(describe_scale(scale))
    if scale < 1:
        heights = (run.height * run_scale for run in runs if run.width > LINE_ASPECT_RATIO * run.height)
        warn_of_small_text([height * scale for height in heights if height >= LEAST_LINE_MM * layout.mm], layout, warn)


class Placement(NamedTuple):
    scale: float
    left_dots: int  # the place on the scaled page that lands on the head's first dot
    length_scale: float  # for a label's length


def place(width: float, height: float, ink: Sequence[float], layout: Layout, warn: Warn) -> Placement:
    """`ink` is the left, top, right and bottom of everything that the page shows."""
    head = layout.head_dots
    ink_width = max(1.0, ink[2] - ink[0])
    for_roll = is_for_roll(width, layout)
    too_wide = ink_width > head + OVERHANG_DOTS
    if layout.fit == "Page":
        scale = min(head / width, layout.label_dots / height) if layout.label_dots else head / width
    elif layout.fit == "Width" or (layout.fit != "None" and too_wide):
        scale = head / ink_width
    else:
        scale = 1.0
    if layout.fit != "None" and layout.label_dots and ink[3] * scale > layout.label_dots + OVERHANG_DOTS:
        scale = layout.label_dots / ink[3]
    if abs(scale - 1) * max(ink_width, head) <= OVERHANG_DOTS:
        scale = 1.0
    left, right = ink[0] * scale, ink[2] * scale
    if layout.fit == "None" and too_wide:
        warn(f"Fit=None: the page is {ink_width - head:.0f} dots wider than the head, so its right side is cut off")
        edge = left
    elif right - left > head or not (for_roll or layout.fit == "Page"):
        edge = (left + right - head) / 2
    else:
        edge = min(left, max(right - head, (width * scale - head) / 2))
    # A page made for this paper describes the label itself, whatever its content needs.
    return Placement(scale, round(edge), 1.0 if for_roll and layout.on_labels else scale)
