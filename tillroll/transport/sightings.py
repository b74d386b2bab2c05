"""Joins what mDNS and SNMP say into one record for each printer, with the identities that outlast its address."""

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tillroll.printable import printable
from tillroll.transport import snmp
from tillroll.transport.mdns import Service
from tillroll.transport.uri import RAW_PORT

MOST_CHARACTERS = 1000  # of any one text
MOST_NAME_CHARACTERS, MOST_ID_CHARACTERS = 100, 48
# In the CMD field of an IEEE 1284 ID, or among the MIME types of DNS-SD's pdl=. No receipt printer has one.
PAGE_LANGUAGE = r"postscript|\bPS[23]?\b|br-?script|pdf|pcl|pjl|xps|esc/?page|escpl2|escpr|\bSPL|\bUFR|\bBJL"


class Sighting(NamedTuple):
    """Its texts are the device's own, made printable."""

    address: str
    port: int  # for raw bytes
    name: str
    device_id: str
    product: str
    languages: str
    has_page_language: bool
    identities: tuple[str, ...]  # the surest first
    is_whole: bool  # no TXT record is missing


def _clean(text: str) -> str:
    return printable(text[:MOST_CHARACTERS]).strip()


def _id_field(device_id: str, keys: str) -> str:
    match = re.search(rf"(?:^|;) *(?:{keys}) *:([^;]*)", device_id, re.IGNORECASE)
    return match[1].strip() if match else ""


def _identity(kind: str, value: str) -> str:
    """A word that is safe anywhere. A checksum stands for whatever had to be left out."""
    word = re.sub(r"[^A-Za-z0-9.-]+", "-", value)[:MOST_ID_CHARACTERS]
    return f"{kind}-{word}" + ("" if word == value else f"-{zlib.crc32(value.encode()):08x}")


def _identities(services: Sequence[Service], objects: Mapping[bytes, bytes], device_id: str) -> Iterator[str]:
    serials = (objects.get(snmp.SERIAL, b"").decode(errors="replace"), _id_field(device_id, "SN|SERN|SERIALNUMBER"))
    numbers = [
        *(("uuid", service.text.get("uuid", "").lower()) for service in services),
        *(("serial", _clean(serial)) for serial in serials),
        *(("mac", value.hex()) for oid, value in sorted(objects.items()) if oid.startswith(snmp.MAC_COLUMN)),
    ]
    # Firmware that has no number gives zeros or a word in its place.
    yield from (_identity(kind, value) for kind, value in numbers if re.search("[1-9]", value))
    for service in services:
        # Printers of one model share a name, and whichever starts second adds a number. Their host names differ.
        name = re.sub(r" (\(\d+\)|#\d+)$", "", service.name)
        yield _identity("name", f"{name}@{service.host}")
    if system_name := _clean(objects.get(snmp.SYSTEM_NAME, b"").decode(errors="replace")):
        yield _identity("host", system_name)


def _sighting(address: str, port: int, services: Sequence[Service], objects: Mapping[bytes, bytes]) -> Sighting:
    text = {key: _clean(value) for service in reversed(services) for key, value in service.text.items() if value}
    fields = {"MFG": "usb_mfg", "MDL": "usb_mdl", "CMD": "usb_cmd"}
    advertised = "".join(f"{field}:{text[key].replace(';', ' ')};" for field, key in fields.items() if key in text)
    device_id = _clean(objects.get(snmp.DEVICE_ID, b"").decode(errors="replace")) or advertised
    languages = [service.text.get(key, "") for service in services for key in ("pdl", "usb_cmd")]
    languages.append(_id_field(device_id, "CMD|COMMAND SET"))
    product = _id_field(device_id, "MDL|MODEL") or text.get("ty") or text.get("product", "").strip("()")
    name = _clean(services[0].name) if services else f"{_id_field(device_id, 'MFG|MANUFACTURER')} {product}".strip()
    listed = printable(",".join(languages)).replace(";", ",")
    has_page_language = bool(re.search(PAGE_LANGUAGE, listed, re.IGNORECASE))
    identities = tuple(dict.fromkeys(_identities(services, objects, device_id)))
    is_whole = all(service.text for service in services)
    # The name is the owner's to change, so it stands for the product only where nothing else does.
    name = name[:MOST_NAME_CHARACTERS] or "Printer"
    return Sighting(address, port, name, device_id, product or name, listed, has_page_language, identities, is_whole)


def sightings(address: str, services: Sequence[Service], objects: Mapping[bytes, bytes]) -> list[Sighting]:
    """The printers at one address. A print server has one on each of its raw ports."""
    # CUPS adds printer-type= to the queues that it shares, and the machine that shares one is not the printer.
    services = sorted((each for each in services if "printer-type" not in each.text), key=lambda each: each.name)
    if not services and snmp.DEVICE_ID not in objects:
        return []
    ipp = [service for service in services if service.raw_port is None]
    return [
        _sighting(address, port, [service for service in services if service.raw_port == port] + ipp, objects)
        for port in sorted({service.raw_port for service in services if service.raw_port} or {RAW_PORT})
    ]
