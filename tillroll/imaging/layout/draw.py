"""Carries out a plan."""

from collections.abc import Iterator
from itertools import pairwise

from PIL import Image, ImageChops

from tillroll.imaging.layout import resample
from tillroll.imaging.layout.fit import OVERHANG_DOTS
from tillroll.imaging.layout.plan.steps import PlacedCode, Plan, Rows
from tillroll.imaging.layout.view import View
from tillroll.imaging.page import Layout
from tillroll.imaging.sheet import Box, Sheet, enclose
from tillroll.scratch import scratch_file

EDGE_DOTS = 2  # of smoothing, which goes with its cell
QUIET_MM = 2  # of white above and below a code on its own line, which a scanner needs to find its edge
BARS_QUIET_RATIO = 2  # bars need a longer quiet zone at their ends than a matrix code does
CODE_BLUR_DOTS = 1  # around a code that is drawn again, which would be left as a grey outline


def length_dots(view: View, plan: Plan, layout: Layout) -> int:
    return sum(_height(view, step, plan.scale, layout) for step in plan.steps)


def _height(view: View, step: Rows | PlacedCode, scale: float, layout: Layout) -> int:
    if isinstance(step, Rows):
        return view.row(step.bottom, scale) - view.row(step.top, scale) + round(step.space_above * scale)
    return 0 if step.left_dots is None else step.size[1] + 2 * _quiet_dots(step, layout)


def _quiet_dots(placed: PlacedCode, layout: Layout) -> int:
    """Above and below a code. Upright bars need none."""
    modules = placed.code.modules.size[not placed.is_turned]
    return (
        0 if modules == 1 else round(QUIET_MM * layout.mm) * (BARS_QUIET_RATIO if 1 in placed.code.modules.size else 1)
    )


def _code(placed: PlacedCode) -> Image.Image:
    modules = placed.code.modules
    return (modules.rotate(90, expand=True) if placed.is_turned else modules).resize(
        placed.size, Image.Resampling.NEAREST
    )


def strips(view: View, plan: Plan, layout: Layout) -> Iterator[bytes]:
    placed_codes = [step for step in plan.steps if isinstance(step, PlacedCode)]
    old_ink = [box.grown(CODE_BLUR_DOTS) for placed in placed_codes for box in placed.code.inked_boxes]
    page = view.without(old_ink).render(plan.scale)
    for placed in placed_codes:
        if placed.left_dots is None:
            left, top, right, bottom = (edge * plan.scale for edge in placed.code.box)
            page.paste(
                _code(placed), (round((left + right - placed.size[0]) / 2), round((top + bottom - placed.size[1]) / 2))
            )
    width = layout.head_dots + 2 * OVERHANG_DOTS
    with scratch_file() as file:
        sheet = Sheet(width, file)
        for step in plan.steps:
            line = Image.new("L", (width, _height(view, step, plan.scale, layout)), 255)
            if isinstance(step, Rows):
                rows = page.crop((0, view.row(step.top, plan.scale), page.width, view.row(step.bottom, plan.scale)))
                _move(rows, step, plan.scale, line, round((width - plan.width * plan.scale) / 2))
            elif step.left_dots is not None:
                line.paste(_code(step), (OVERHANG_DOTS + step.left_dots, _quiet_dots(step, layout)))
            sheet.add(line.tobytes())
        if ink := enclose(sheet.runs):
            yield from resample.strips(sheet, ink, (1, 1), OVERHANG_DOTS, layout)


def _move(page: Image.Image, rows: Rows, scale: float, line: Image.Image, origin: int) -> None:
    """`page` holds only these rows."""
    y = round(rows.space_above * scale)
    cells = [
        (
            max(0, int(move.left * scale) - EDGE_DOTS),
            min(page.width, int(move.right * scale) + 1 + EDGE_DOTS),
            origin + round(move.shift * scale),
        )
        for move in rows.moves
    ]
    if not page.height:
        return
    for (_, start, before), (end, _, after) in pairwise(cells):
        size = end + after - start - before
        if size > 0 and end > start:
            gap = page.crop(Box(start, 0, min(end, start + size), page.height))
            line.paste(gap.resize((size, gap.height), Image.Resampling.NEAREST), (start + before, y))
    for left, right, shift in cells:
        cell = page.crop(Box(left, 0, max(left, right), page.height))
        there = line.crop(Box(0, 0, *cell.size).moved(left + shift, y))
        line.paste(ImageChops.darker(cell, there), (left + shift, y))
