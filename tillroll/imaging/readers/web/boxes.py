"""Where WeasyPrint's boxes are on a page, and what clips them."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

HIDING_PX = 2  # a box as small as this clips in order to hide, as for a screen reader or a folded panel
CUT_SHARE = 0.3  # of a font's size: a cut that goes deeper than this into a line takes part of a letter


class Edges(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Edges") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


class Placed(NamedTuple):
    box: Any
    edges: Edges
    parent: "Placed | None"
    hidden: bool  # on purpose

    @property
    def text(self) -> str:
        return str(getattr(self.box, "text", "")).strip()

    def ancestors(self) -> Iterator["Placed"]:
        outer = self.parent
        while outer:
            yield outer
            outer = outer.parent

    @property
    def clips(self) -> bool:
        is_block = type(self.box).__name__ not in ("InlineBox", "LineBox", "TextBox", "TableRowBox", "TableRowGroupBox")
        return is_block and self.box.style["overflow"] != "visible" and self.box.element_tag != "html"

    def clipped_by(self) -> Iterator["Placed"]:
        return (outer for outer in self.ancestors() if outer.clips and any(self.sticks_out_of(outer.edges)))

    def sticks_out_of(self, frame: Edges) -> tuple[bool, bool]:
        """Whether this text does so at a side, and whether above or below."""
        size = self.box.style["font_size"]
        left, top, right, bottom = self.edges
        slack = CUT_SHARE * size
        down = slack + max(0, self.box.height - size) / 2
        return (
            left < frame.left - slack or right > frame.right + slack,
            top < frame.top - down or bottom > frame.bottom + down,
        )


def placed(page: Any) -> list[Placed]:
    """Every box of the page, in the order of the source."""
    return list(_within(page._page_box, None, ()))


def _within(box: Any, parent: Placed | None, matrices: tuple[Any, ...]) -> Iterator[Placed]:
    for outer in getattr(box, "children", ()):
        child = getattr(outer, "_box", outer)  # a positioned box stands behind a placeholder
        left, top, width, height = (
            child.border_box_x(),
            child.border_box_y(),
            child.border_width(),
            child.border_height(),
        )
        corners = [(x, y) for x in (left, left + width) for y in (top, top + height)]
        own = getattr(child, "transformation_matrix", None)
        for matrix in (applied := (own, *matrices) if own else matrices):
            corners = [matrix.transform_point(*corner) for corner in corners]
        across, down = zip(*corners, strict=True)
        here = Placed(child, Edges(min(across), min(down), max(across), max(down)), parent, hidden=False)
        hidden = (
            bool(parent and parent.hidden)
            or here.edges.right < 0
            or (here.edges.bottom < 0 and child.is_absolutely_positioned())
            or child.style["opacity"] == 0
            or (here.clips and min(width, height) <= HIDING_PX)
            or bool(child.style["clip"] and child.is_absolutely_positioned())
        )
        here = here._replace(hidden=hidden)
        yield here
        yield from _within(child, here, applied)


def showing(page: Any) -> list[Placed]:
    """The boxes that need room on the paper."""
    return [
        item
        for item in placed(page)
        if not item.hidden
        and not any(
            outer.clips and outer.box.style["overflow"] == "hidden" and outer.box.element_tag != "body"
            for outer in item.ancestors()
        )
    ]


def unclip(document: Any, *, may_grow: bool) -> bool:
    """Show the text that the narrow paper has pushed out of its box. True if the page must be laid out again.

    On a label nothing may grow, because it would push something else off.
    """
    changed = False
    for item in (item for page in document.pages for item in placed(page) if _has_words(item) and not item.hidden):
        block = next(outer for outer in item.ancestors() if type(outer.box).__name__ not in ("InlineBox", "LineBox"))
        for outer in item.clipped_by():
            sideways, upright = item.sticks_out_of(outer.edges)
            rules = "height: auto !important; max-height: none !important;" * upright
            if sideways and outer is block and not str(outer.box.style["white_space"]).startswith("pre"):
                rules += "white-space: normal !important; overflow-wrap: break-word !important;"
            elif sideways and not upright:
                outer.box.style["overflow"] = "visible"
            element = outer.box.element
            if may_grow and element is not None and rules not in element.get("style", ""):
                element.set("style", f"{element.get('style', '')};{rules}")
                changed = True
    return changed


def keep_line_breaks(document: Any) -> bool:
    """WeasyPrint sets the lines of a flex box side by side, unless they share an element. True if any now do."""
    changed = False
    for item in (item for page in document.pages for item in placed(page) if "Flex" in type(item.box).__name__):
        element = item.box.element
        if element is not None and {child.tag for child in element} == {"br"}:
            lines = Element("tillroll-lines", style="font: inherit; color: inherit")
            lines.text, lines[:] = element.text, element[:]
            element.text, element[:] = None, [lines]
            changed = True
    return changed


def _has_words(item: Placed) -> bool:
    return any(map(str.isalnum, item.text))
