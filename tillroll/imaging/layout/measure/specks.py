"""Finds the specks on a scan, which should set neither its scale nor its length."""

from tillroll.imaging.layout.arrays import Mask, blobs, bounds, means, widened, within
from tillroll.imaging.sheet import Box

SPECK_MM = 0.9  # at most; a hyphen or a digit is longer
CLEAR_MM = 3  # of white around it, so that it is no full stop, accent or dot of a leader
MOST_TOGETHER = 3


def find_specks(ink: Mask, mm: float) -> list[Box]:
    cell, reach = round(mm / 2), CLEAR_MM  # two areas that each reach this many cells join across CLEAR_MM
    found = []
    for area in blobs(widened(widened(means(ink, cell) > 0, reach), reach, 0)):
        if max(area.width, area.height) > 4 * reach * MOST_TOGETHER:
            continue
        box = area.scaled(cell).cut_to(Box(0, 0, ink.shape[1], ink.shape[0]))
        spots = blobs(ink[within(box)])
        if len(spots) <= MOST_TOGETHER and all(max(spot.width, spot.height) <= SPECK_MM * mm for spot in spots):
            found.append((bounds(ink[within(box)]) or box).moved(box.left, box.top).grown(2))
    return found
