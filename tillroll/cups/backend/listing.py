"""The device lines that the backend prints for `lpinfo -v` and the Add Printer dialog."""

from collections.abc import Iterable, Iterator

from tillroll.cups.ppd import nickname
from tillroll.printable import printable
from tillroll.transport.discovery import Found


def _quoted(text: str) -> str:
    """A device chooses its own name, so the name must not be able to end its field or its line."""
    return '"' + printable(text[:250]).replace('"', " ").replace("\\", " ") + '"'


def device_lines(devices: Iterable[Found]) -> Iterator[str]:
    for found in devices:
        if found.likely or found.uri.kind == "serial":
            # Dialogs suggest the driver whose PPD has the same ID.
            name, ieee_id = (
                (nickname(found.model), found.model.device_id) if found.model else ("Unknown", found.device_id)
            )
            fields = (name, f"{found.description}, Tillroll", ieee_id, "")
            device_class = "network" if found.uri.kind == "tcp" else "direct"
            yield f"{device_class} {found.uri} {' '.join(map(_quoted, fields))}"
    yield 'network tillroll "Unknown" "Tillroll: tillroll://tcp/HOST"'
