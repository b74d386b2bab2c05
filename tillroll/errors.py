"""Every error that Tillroll raises on purpose. Each message is fit to show to a user."""


class TillrollError(Exception):
    """The base of them all."""


class CommandError(TillrollError, ValueError):
    """A command's parameter is outside what its manual allows."""


class StreamError(TillrollError):
    """A stream of commands breaks a rule of the printer's language."""

    def __init__(self, offset: int, reason: str, length: int = 1) -> None:
        super().__init__(f"byte {offset}: {reason}")
        self.offset = offset
        self.reason = reason
        self.length = length  # of what a printer would have read before it gave up


class OptionError(TillrollError, ValueError):
    """An option, a model name or a device URI is wrong."""


class DocumentError(TillrollError):
    """A document is damaged, foreign or past a limit."""


class UnreadableFileError(DocumentError, OSError):
    """A file that was named cannot be opened."""


class MissingFileError(UnreadableFileError, FileNotFoundError):
    """It does not exist."""


class MissingToolError(TillrollError):
    """A program or library that the task needs is not installed."""

    def __init__(self, tool: str, package: str) -> None:
        super().__init__(f"{tool} is not installed; install the package {package}")


class LinkError(TillrollError):
    """The printer cannot be reached just now. Trying again may work."""


class NotReadyError(LinkError):
    """The printer did not become ready in time, or a fault stopped the job.

    `conditions` holds names from `tillroll.models.status`. A printer that cannot be reached is `OFFLINE`.
    """

    def __init__(self, message: str, conditions: frozenset[str] = frozenset()) -> None:
        super().__init__(message)
        self.conditions = conditions


class QueueError(TillrollError):
    """The CUPS scheduler is down, or refused a request."""
