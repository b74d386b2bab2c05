"""Transports, discovery and the session with a printer. Knows no images."""
