"""Turns grey into dots. The entry point is `dots.halftone`."""
