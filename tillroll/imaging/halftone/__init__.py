"""Turns grey into dots."""

from tillroll.imaging.halftone.dots import Above, halftone

__all__ = ["Above", "halftone"]
