"""The SOAP envelope in which every request and every response travels."""

import io
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError
from xml.sax.saxutils import escape

from tillroll.errors import DocumentError, MissingToolError

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
NAMESPACE = "http://www.epson-pos.com/schemas/2011/03/epos-print"
MOST_DEPTH = 16  # a page's elements lie at 5
MOST_ELEMENTS = 50_000  # the SDK sends a few for each line of text


class Envelope(NamedTuple):
    content: Element  # the one element of its body
    job_id: str = ""


def wrap(content: str, job_id: str = "") -> bytes:
    parameter = f'<parameter xmlns="{NAMESPACE}"><printjobid>{escape(job_id)}</printjobid></parameter>'
    header = f"<s:Header>{parameter}</s:Header>" if job_id else ""
    envelope = f'<s:Envelope xmlns:s="{SOAP}">{header}<s:Body>{content}</s:Body></s:Envelope>'
    return f'<?xml version="1.0" encoding="utf-8"?>{envelope}'.encode()


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def unwrap(data: bytes, wanted: str) -> Envelope:
    """The XML comes from outside, so it may define no entities."""
    try:
        from defusedxml.ElementTree import iterparse
    except ImportError:
        raise MissingToolError("defusedxml", "python3-defusedxml") from None
    try:
        events, depth = iterparse(io.BytesIO(data), ("start", "end"), forbid_dtd=True), 0
        for count, (event, _) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > MOST_DEPTH or count >= 2 * MOST_ELEMENTS:
                raise DocumentError(f"the XML may be {MOST_DEPTH} elements deep, and have {MOST_ELEMENTS} in all")
        root: Element = events.root
    except (ParseError, ValueError, LookupError) as error:
        raise DocumentError(f"the XML is not valid: {error}") from None
    content = root.find(f"{{{SOAP}}}Body/{{*}}{wanted}")
    if content is None:
        raise DocumentError(f"the XML is no SOAP envelope with {wanted} in its body")
    return Envelope(content, root.findtext(f"{{{SOAP}}}Header/{{*}}parameter/{{*}}printjobid", "").strip())
