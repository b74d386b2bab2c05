"""The backend, which carries a job to the printer. Installed programs import `main` from here."""

from tillroll.cups.backend.program import main

__all__ = ["main"]
