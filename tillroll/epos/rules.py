"""The styles of ruled lines."""

from xml.etree.ElementTree import Element

from tillroll.epos.attributes import choice

THICKNESS_DOTS = {"thin": 1, "medium": 2, "thick": 4}  # our own: Epson's reference gives no figures
STYLES = (*THICKNESS_DOTS, *(f"{name}_double" for name in THICKNESS_DOTS))
DOUBLE_GAP_DOTS = 2


def strokes(element: Element) -> list[int]:
    """The offset of each inked dot, across the line."""
    name, _, double = choice(element, "style", *STYLES).partition("_")
    dots = THICKNESS_DOTS[name]
    return [*range(dots), *(range(dots + DOUBLE_GAP_DOTS, 2 * dots + DOUBLE_GAP_DOTS) if double else ())]
