"""Prints a line of text and a picture through a GTK print operation: gtk_print.py QUEUE PNG."""

import sys

import cairo
import gi

gi.require_version("Gtk", "3.0")
from gi.repository import Gtk  # noqa: E402


def draw(operation, context, number):
    surface = context.get_cairo_context()
    surface.move_to(2, 8)
    surface.set_font_size(5)
    surface.show_text("Printed by GTK")
    surface.scale(0.125, 0.125)
    surface.set_source_surface(cairo.ImageSurface.create_from_png(sys.argv[2]), 16, 100)
    surface.paint()


settings = Gtk.PrintSettings()
settings.set_printer(sys.argv[1])
operation = Gtk.PrintOperation(n_pages=1, unit=Gtk.Unit.MM, print_settings=settings)
operation.connect("draw-page", draw)
sys.exit(operation.run(Gtk.PrintOperationAction.PRINT, None) != Gtk.PrintOperationResult.APPLY)
