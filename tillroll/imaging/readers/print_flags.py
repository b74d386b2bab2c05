"""Makes a PDF look on the screen as it should on paper, because pdftoppm only renders for the screen.

Only the flags of annotations and the states of layers change, so the rest of the page keeps every dot.
"""

import contextlib
import mmap
from typing import BinaryIO

from tillroll.imaging.readers.pdf_objects import UNREADABLE, Dictionary, Objects, Reference, Value, dictionaries, parse
from tillroll.scratch import scratch_file

HIDDEN, PRINT, NO_VIEW = 2, 4, 32  # ISO 32000, 12.5.3
PUSH_BUTTON = 1 << 16
COPY_BYTES = 1 << 20


def _is_filled_field(annotation: Dictionary, objects: Objects) -> bool:
    fields = (annotation, objects.entry(annotation, b"/Parent"))
    return (
        objects.entry(annotation, b"/Subtype") == b"/Widget"
        and any(objects.entry(field, b"/V") != b"null" for field in fields)
        and not any(objects.number(objects.entry(field, b"/Ff")) & PUSH_BUTTON for field in fields)
    )


def _is_bare_link(annotation: Dictionary, objects: Objects) -> bool:
    """Browsers write many, and they draw nothing."""
    width = (
        objects.entry(annotation, b"/BS", b"/W") if b"/BS" in annotation else objects.items(annotation, b"/Border")[2:3]
    )
    return annotation[b"/Subtype"] == b"/Link" and b"/AP" not in annotation and width in (b"0", [b"0"])


def _follow_flags(annotation: Dictionary, objects: Objects) -> bool:
    flags = objects.number(objects.entry(annotation, b"/F"))
    # Some programs that fill forms write no flags at all, and nobody wants the form without its values.
    prints = bool(flags & PRINT) or (b"/F" not in annotation and _is_filled_field(annotation, objects))
    if flags & HIDDEN or prints != bool(flags & NO_VIEW) or _is_bare_link(annotation, objects):
        return False
    annotation[b"/F"] = b"%d" % (flags ^ NO_VIEW)
    return True


def _follow_usage(configuration: Dictionary, objects: Objects) -> bool:
    """A layer's print state counts where the configuration applies it on printing (ISO 32000, 8.11.4.4)."""
    states = {
        layer: state
        for usage in objects.items(configuration, b"/AS")
        if objects.entry(usage, b"/Event") == b"/Print"
        for layer in objects.items(usage, b"/OCGs")
        if isinstance(layer, Reference)
        and (state := objects.entry(layer, b"/Usage", b"/Print", b"/PrintState")) in (b"/ON", b"/OFF")
    }
    for key in (b"/ON", b"/OFF") if states else ():
        others = [one for one in objects.items(configuration, key) if isinstance(one, Reference) and one not in states]
        configuration[key] = [*others, *(layer for layer, state in states.items() if state == key)]
    return bool(states)


def _changes(objects: Objects) -> dict[Reference, Value]:
    changed = {}
    for reference, text in objects.texts.items():
        if b"/Rect" not in text and b"/AS" not in text:
            continue
        with contextlib.suppress(*UNREADABLE):
            value = parse(text)[0]
            for one in list(dictionaries(value)):
                follow = _follow_flags if b"/Rect" in one and b"/Subtype" in one else _follow_usage
                if follow(one, objects):
                    changed[reference] = value
    return changed


def as_printed(file: BinaryIO) -> BinaryIO | None:
    """A changed copy, or None if the screen and the paper agree. Damage is left for poppler to name."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        objects = Objects(data)
        if not (changed := _changes(objects)):
            return None
        try:
            update = objects.update(changed)
        except UNREADABLE:
            return None
        copy = scratch_file()
        copy.writelines(data[at : at + COPY_BYTES] for at in range(0, len(data), COPY_BYTES))
    copy.write(update)
    copy.flush()
    return copy
