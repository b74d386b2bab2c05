"""Encodings, wrapping, fonts and typesetting."""
