"""What a plan is made from, and what it is: the steps that the planner writes and `draw` carries out."""

from collections.abc import Sequence
from typing import NamedTuple

from tillroll.imaging.layout.measure.codes import Code
from tillroll.imaging.layout.measure.lines import Band
from tillroll.imaging.layout.measure.tables import find_tables


class MeasuredPage(NamedTuple):
    width: int
    bands: Sequence[Band]
    codes: Sequence[Code] = ()
    is_rigid: bool = False  # a label or a picture, in which nothing moves
    closes_gaps: bool = False
    type_sizes_dots: Sequence[float] = ()

    @property
    def tables(self) -> list[range]:
        return find_tables(self.bands, self.width)


class Move(NamedTuple):
    left: int
    right: int
    shift: int


class Rows(NamedTuple):
    """Rows of the page, with their cells moved and what lies between those shortened."""

    top: int
    bottom: int
    moves: tuple[Move, ...]
    space_above: int = 0


class PlacedCode(NamedTuple):
    """A code on whole dots. Its place and size are on the paper."""

    code: Code
    size: tuple[int, int]
    left_dots: int | None = None  # on a line of its own; None leaves it in its place
    is_turned: bool = False


class Plan(NamedTuple):
    scale: float
    width: int  # before scaling
    steps: list[Rows | PlacedCode]
    unsaved_codes: int = 0
    wrapped_lines: int = 0
    closed_gaps: int = 0
