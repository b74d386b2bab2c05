"""Closes up the gaps of a page while its columns stay lined up."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from tillroll.imaging.layout.measure.lines import Band
from tillroll.imaging.layout.measure.tables import ALIGNED_DOTS, is_centred

GUTTER_DOTS = 16  # about 2 mm, which stays white down a whole table between two of its columns
DASH_GAP_DOTS = 24  # about 3 mm at most, between the dashes of a line that runs down the page

Place = tuple[int, int]  # a band, and a cell of it


class Columns:
    """Cells that line up, touch, or stand above each other in a table form a column, which moves as one.

    A gap can close by no more than its slack.
    """

    def __init__(self, bands: Sequence[Band], width: int, tables: Sequence[Sequence[int]] = ()) -> None:
        self._bands, self._width = bands, width
        self._cells = {(row, index): cell for row, band in enumerate(bands) for index, cell in enumerate(band.cells)}
        self._parent = {place: place for place in self._cells}
        for first, second in (*self._touching(), *self._dashes(), *self._aligned()):
            self._parent[self._column(first)] = self._column(second)
        gutters = [gutter for table in tables for gutter in self._join_table(table)]
        self._reach: dict[Place, tuple[int, int]] = {}
        self._slack: dict[tuple[Place, Place], int] = {}
        for place, cell in sorted(self._cells.items(), key=lambda item: item[1].left):
            column = self._column(place)
            left, right = self._reach.get(column, cell[:2])
            self._reach[column] = min(left, cell.left), max(right, cell.right)
            if place[1]:
                gutters.append(((place[0], place[1] - 1), place, cell.slack))
        for before, after, slack in gutters:
            pair = (self._column(before), self._column(after))
            self._slack[pair] = min(slack, self._slack.get(pair, slack))
        self._earliest = self._pushed_right({column: -left for column, (left, _) in self._reach.items()})
        self.least_width = max((self._reach[column][1] + shift for column, shift in self._earliest.items()), default=0)

    def _column(self, place: Place) -> Place:
        while self._parent[place] != place:
            self._parent[place] = self._parent[self._parent[place]]
            place = self._parent[place]
        return place

    def _touching(self) -> Iterator[tuple[Place, Place]]:
        for row, (upper, lower) in enumerate(pairwise(self._bands)):
            if upper.bottom == lower.top:
                for first, above in enumerate(upper.cells):
                    for second, below in enumerate(lower.cells):
                        if above.left < below.right and below.left < above.right:
                            yield (row, first), (row + 1, second)

    def _dashes(self) -> Iterator[tuple[Place, Place]]:
        """Of a dotted or dashed line down the page, which stays straight."""
        lowest: dict[int, Place] = {}  # the last narrow cell so far, for each dot across the page
        for place, cell in self._cells.items():
            if cell.is_narrow:
                for above in {lowest[x] for x in range(cell.left, cell.right) if x in lowest}:
                    if 0 < self._bands[place[0]].top - self._bands[above[0]].bottom <= DASH_GAP_DOTS:
                        yield above, place
                lowest.update(dict.fromkeys(range(cell.left, cell.right), place))

    def _join_table(self, table: Sequence[int]) -> list[tuple[Place, Place, int]]:
        """Leaves only the gaps that run down the whole table. Gives the cells on both sides of each, and its slack."""
        places = [(row, index) for row in table for index in range(len(self._bands[row].cells))]
        gutters = []
        last = None  # the cell that reaches furthest to the right so far
        for place in sorted(places, key=self._cells.__getitem__):
            cell = self._cells[place]
            if last and (gap := cell.left - self._cells[last].right) >= 0:
                kept = ALIGNED_DOTS if cell.is_narrow or self._cells[last].is_narrow else GUTTER_DOTS
                gutters.append((last, place, max(0, gap - kept)))
            elif last:
                self._parent[self._column(place)] = self._column(last)
            if not last or cell.right > self._cells[last].right:
                last = place
        return gutters

    def _aligned(self) -> Iterator[tuple[Place, Place]]:
        """A line in the middle lines up with the page, even where it happens to begin above a column."""
        wide = [[cell for cell in band.cells if not cell.is_narrow] for band in self._bands]
        places = [
            place
            for place, cell in self._cells.items()
            if not cell.is_narrow and not (len(wide[place[0]]) == 1 and is_centred(cell, self._width))
        ]
        for left_share in (1.0, 0.0, 0.5):  # by left edges, right edges, then middles
            at = {place: self._cells[place].right - left_share * self._cells[place].width for place in places}
            anchor = None
            for place in sorted(places, key=at.__getitem__):
                if anchor and at[place] - at[anchor] <= ALIGNED_DOTS:
                    yield anchor, place
                else:
                    anchor = place

    def _pushed_right(self, shifts: dict[Place, int]) -> dict[Place, int]:
        moved = True
        while moved:
            moved = False
            for (before, after), slack in self._slack.items():
                if shifts[after] < shifts[before] - slack:
                    shifts[after], moved = shifts[before] - slack, True
        return shifts

    def shifts(self, width: int) -> list[tuple[int, ...]]:
        """How far each cell of each band moves for the page to be this wide.

        A column keeps its share of the white on either side where it can, so what was centred or flush stays so.
        """
        latest = {column: width - right for column, (_, right) in self._reach.items()}
        moved = True
        while moved:
            moved = False
            for (before, after), slack in self._slack.items():
                if latest[before] > latest[after] + slack:
                    latest[before], moved = latest[after] + slack, True
        shifts = {}
        for column, (left, right) in self._reach.items():
            share = left / max(1, self._width - (right - left))
            shifts[column] = max(self._earliest[column], min(latest[column], round(share * (width - self._width))))
        self._pushed_right(shifts)
        return [
            tuple(shifts[self._column((row, index))] for index in range(len(band.cells)))
            for row, band in enumerate(self._bands)
        ]
