"""Chooses the scale and the left edge. Lengths are dots at true size."""

from collections.abc import Sequence
from typing import NamedTuple

from tillroll.imaging.page import Layout, Warn

# Smoothing spreads ink that is exactly as wide as the head over one more dot on each side. Those
# dots are folded into the edge, because scaling by 0.997 would blur every barcode.
FOLD_DOTS = 2
ROLL_SLACK_DOTS = 24  # "80 mm" pages run from 79 to 82.5 mm


class Placement(NamedTuple):
    scale: float
    left_dots: int  # the place on the scaled page that lands on the head's first dot
    length_scale: float  # for a label's length


def place(width: float, height: float, ink: Sequence[float], layout: Layout, warn: Warn) -> Placement:
    """`ink` is the left, top, right and bottom of everything that the page shows."""
    head = layout.head_dots
    ink_width = max(1.0, ink[2] - ink[0])
    for_roll = width <= layout.paper_dots + ROLL_SLACK_DOTS
    too_wide = ink_width > head + FOLD_DOTS
    if layout.fit == "Page":
        scale = min(head / width, layout.label_dots / height) if layout.label_dots else head / width
    elif layout.fit == "Width" or (layout.fit == "Auto" and too_wide):
        scale = head / ink_width
    else:
        scale = 1.0
    if layout.fit != "None" and layout.label_dots and ink[3] * scale > layout.label_dots + FOLD_DOTS:
        scale = layout.label_dots / ink[3]
    if abs(scale - 1) * max(ink_width, head) <= FOLD_DOTS:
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
