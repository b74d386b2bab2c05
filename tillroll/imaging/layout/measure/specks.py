"""Finds the specks on a scan, which should set neither its scale nor its length."""

from tillroll.imaging.layout.arrays import Mask, blobs, extent, inked_part, means, widened, within
from tillroll.imaging.sheet import Box

SPECK_MM = 0.9  # at most; a hyphen or a digit is longer
CLEAR_MM = 3  # of white around it, so that it is no full stop, accent or dot of a leader
MOST_SPOTS = 3  # close together; more may be a dotted line or fine print
CELL_MM = 0.5  # two areas that each grow by CLEAR_MM such cells join across CLEAR_MM
LARGEST_AREA_CELLS = 4 * CLEAR_MM * MOST_SPOTS  # so few specks cannot reach further, so a larger area is passed over
BLUR_DOTS = 2  # around a speck, which go with it


def find_specks(ink: Mask, mm: float) -> list[Box]:
    cell, reach = round(CELL_MM * mm), CLEAR_MM
    found = []
    for area in blobs(widened(widened(means(ink, cell) > 0, reach), reach, 0)):
        if max(area.width, area.height) > LARGEST_AREA_CELLS:
            continue
        box = area.scaled(cell).cut_to(extent(ink))
        spots = blobs(ink[within(box)])
        if len(spots) <= MOST_SPOTS and all(max(spot.width, spot.height) <= SPECK_MM * mm for spot in spots):
            found.append((inked_part(ink, box) or box).grown(BLUR_DOTS))
    return found
