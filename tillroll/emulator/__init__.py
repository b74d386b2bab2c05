"""A virtual printer: commands in, paper and status out."""

from tillroll.emulator.paper import Paper
from tillroll.emulator.printers import interpreter_for, render

__all__ = ["Paper", "interpreter_for", "render"]
