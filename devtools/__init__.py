"""Tools for working on Tillroll. None of this is installed."""
