"""Groups the pages that a table runs across, because its heading may be on the first of them alone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tillroll.imaging.layout.measure.tables import goes_on
from tillroll.imaging.layout.plan.steps import MeasuredPage


class PageRun(NamedTuple):
    pages: list[MeasuredPage]
    tables: list[list[int]]  # the bands of each, counted through all these pages


def page_runs(pages: Sequence[MeasuredPage]) -> Iterator[PageRun]:
    run = PageRun([], [])
    above: list[tuple[range, list[int]]] = []  # each table of the page before, and the whole that it is a part of
    for parts in pages:
        tables = [] if parts.is_rigid else parts.tables
        wholes = [
            next((whole for upper, whole in reversed(above) if _continues(run.pages[-1], upper, parts, table)), [])
            for table in tables
        ]
        if run.pages and not any(wholes):
            yield run
            run = PageRun([], [])
        first = sum(len(page.bands) for page in run.pages)
        for table, whole in zip(tables, wholes, strict=True):
            if not whole:
                run.tables.append(whole)
            whole.extend(first + row for row in table)
        run.pages.append(parts)
        above = list(zip(tables, wholes, strict=True))
    if run.pages:
        yield run


def _continues(before: MeasuredPage, upper: range, after: MeasuredPage, lower: range) -> bool:
    return before.width == after.width and goes_on(
        before.bands[upper.start : upper.stop], after.bands[lower.start : lower.stop]
    )
