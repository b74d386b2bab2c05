"""Turns grey into dots."""

from tillroll.imaging.halftone.dots import halftone

__all__ = ["halftone"]
