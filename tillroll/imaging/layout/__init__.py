"""Decides where each part of a page goes and at what scale, then draws it."""
