"""Tillroll: the Linux driver for small thermal printers.

Every filter imports this package first, so it imports nothing itself.
"""

__version__ = "0.3.0"
