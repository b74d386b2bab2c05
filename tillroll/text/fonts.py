"""Chooses among the printer's own fonts."""

from tillroll.dialects.font import Font
from tillroll.models import Model


def choose_font(model: Model, cpi: float | None = None, lpi: float | None = None) -> Font:
    """The nearest that the printer has to these characters and lines an inch."""
    built_in = model.driver.cells
    pitch = round(model.exact_dpi / cpi) if cpi else built_in[0][0]
    number = min(range(len(built_in)), key=lambda index: max(0, built_in[index][0] - pitch))
    cell = built_in[number]
    times = min(8, max(1, pitch // cell[0]))
    spacing = min(30, max(0, round(pitch / times) - cell[0]))
    line_dots = max(cell[1] * times, min(255, round(model.exact_dpi / lpi))) if lpi else cell[1] * times + cell[1] // 4
    return Font(cell, line_dots, number, times, times, spacing)
