"""The five filters, which turn a file into a printer's commands. Installed programs import them from here."""

from tillroll.cups.filters.programs import command, image, pdf, raster, text

__all__ = ["command", "image", "pdf", "raster", "text"]
