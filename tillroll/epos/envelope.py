"""The SOAP envelope in which every request and every response travels."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError
from xml.sax.saxutils import escape

from tillroll.errors import DocumentError, MissingToolError

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
NAMESPACE = "http://www.epson-pos.com/schemas/2011/03/epos-print"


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
        from defusedxml.ElementTree import fromstring
    except ImportError:
        raise MissingToolError("defusedxml", "python3-defusedxml") from None
    try:
        root: Element = fromstring(data, forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as error:
        raise DocumentError(f"the XML is not valid: {error}") from None
    content = root.find(f"{{{SOAP}}}Body/{{*}}{wanted}")
    if content is None:
        raise DocumentError(f"the XML is no SOAP envelope with {wanted} in its body")
    return Envelope(content, root.findtext(f"{{{SOAP}}}Header/{{*}}parameter/{{*}}printjobid", "").strip())
