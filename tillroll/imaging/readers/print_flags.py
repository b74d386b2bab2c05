"""Makes a PDF look on the screen as it should on paper, because pdftoppm only renders for the screen.

Only the flags of annotations and the states of layers change, so the rest of the page keeps every dot.
"""

import contextlib
import mmap
from typing import BinaryIO, NamedTuple

from tillroll.errors import DocumentError, MissingToolError
from tillroll.imaging.page import Warn
from tillroll.imaging.readers.pdf_objects import UNREADABLE, Dictionary, Objects, Reference, Value, dictionaries, parse
from tillroll.scratch import scratch_file

HIDDEN, PRINT, NO_VIEW = 2, 4, 32  # ISO 32000, 12.5.3
PUSH_BUTTON = 1 << 16
COPY_BYTES = 1 << 20
MAX_USER_UNIT = 75_000  # Acrobat's limit


class Printed(NamedTuple):
    copy: BinaryIO | None  # None if the screen and the paper agree
    user_units: dict[int, float]  # points in each page's unit, which poppler takes for 1 (ISO 32000, table 30)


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


def _user_unit(page: Value, objects: Objects) -> float:
    with contextlib.suppress(*UNREADABLE):
        if isinstance(unit := objects.entry(page, b"/UserUnit"), bytes) and 0 < float(unit) <= MAX_USER_UNIT:
            return float(unit)
    return 1.0


def _read(file: BinaryIO, *, insist: bool) -> Printed | None:
    """None if the file's form hides something from us. With `insist`, what can be seen is used."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        objects, units = Objects(data), {}
        if not (objects.is_whole or insist):
            return None
        if any(b"/UserUnit" in text for text in objects.texts.values()):
            with contextlib.suppress(*UNREADABLE):
                units = {number: _user_unit(page, objects) for number, page in enumerate(objects.pages(), 1)}
        if not (changed := _changes(objects)):
            return Printed(None, units)
        try:
            update = objects.update(changed)
        except UNREADABLE:
            return Printed(None, units) if insist else None
        copy = scratch_file()
        copy.writelines(data[at : at + COPY_BYTES] for at in range(0, len(data), COPY_BYTES))
    copy.write(update)
    copy.flush()
    return Printed(copy, units)


def as_printed(file: BinaryIO, warn: Warn) -> Printed:
    """Damage is left for poppler to name, so the plain form replaces the file only where a flag must change."""
    printed = _read(file, insist=False)
    if printed is None:
        from tillroll.imaging.readers.converters import in_plain_form

        try:
            with in_plain_form(file) as plain:
                printed = _read(plain, insist=True)
        except (DocumentError, MissingToolError) as error:
            warn(f"the PDF's stamps, fields and layers may print as they show on the screen: {error}")
            printed = _read(file, insist=True)
    return printed or Printed(None, {})
