"""Turns whatever people call a printer into a device URI."""

import ipaddress
import os
import re
from urllib.parse import parse_qsl, unquote

from tillroll.errors import LinkError, OptionError
from tillroll.transport.uri import SCHEME, DeviceUri, parse_uri

EXAMPLES = "192.168.1.50, printer.example:9100, /dev/ttyUSB0, /dev/usb/lp0 or 00:15:0E:01:02:03"
USBLP_FOLDER = "/sys/class/usbmisc"
STOCK_FLOWS = {"soft": "xonxoff", "hard": "rtscts", "dtrdsr": "dsrdtr"}
STOCK_FRAMING = {"bits": "8", "size": "8", "stop": "1"}  # the only one that carries pictures


def read_address(text: str) -> DeviceUri:
    """Ours, one of CUPS's own backends', a host, a device file or a Bluetooth address. Nothing is sent to it.

    Only a USB printer that is plugged in can be known by CUPS's name or usblp's, so any other raises LinkError.
    """
    text = text.strip()
    if text.lower().startswith(SCHEME):
        return parse_uri(text)
    scheme, _, rest = text.partition(":")
    scheme, (location, _, query) = scheme.lower(), rest.partition("?")
    uri = None
    if not text.isprintable():
        pass
    elif text.startswith("/"):
        uri = _device_file(text)
    elif re.fullmatch(r"(tty(S|USB|ACM|AMA)|rfcomm)\d+", text):
        uri = _device_file(f"/dev/{text}")
    elif scheme == "serial" and location.startswith("/"):
        uri = _stock_serial(unquote(location), query)
    elif scheme in ("usb", "file", "parallel") and location.lstrip("/").startswith("dev/usb/"):
        uri = _device_file("/" + location.lstrip("/"))
    elif scheme == "usb" and location.startswith("//"):
        uri = _stock_usb(location[2:], query)
    elif scheme in ("socket", "tcp") and location.startswith("//"):
        uri = _host(location.strip("/"))
    elif scheme == "bluetooth" and location.startswith("//"):
        uri = _bluetooth(location.strip("/"), "[:-]?")
    else:
        uri = _bluetooth(text, "[:-]") or _host(text)
    if uri is None:
        raise OptionError(f"{text!r} is not a device URI or a printer's address; give one such as {EXAMPLES}")
    return parse_uri(str(uri))


def _bluetooth(text: str, separator: str) -> DeviceUri | None:
    if not re.fullmatch(rf"[0-9A-F]{{2}}({separator}[0-9A-F]{{2}}){{5}}", text.upper()):
        return None
    return DeviceUri("bluetooth", ":".join(re.findall("[0-9A-F]{2}", text.upper())))


def _is_ip(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True


def _host(text: str) -> DeviceUri | None:
    if ":" in text and _is_ip(text):
        return DeviceUri("tcp", f"[{text}]")
    match = re.fullmatch(r"(?:\[(.+)\]|(\w[\w-]{0,62}(?:\.[\w-]{1,63})*\.?))(?::([0-9]{1,5}))?", text)
    if not match or not 0 < int(match[3] or 1) < 65536:
        return None
    # The resolver would take 192.168.1 for 192.168.0.1, and send the job to a stranger.
    is_numeric = match[1] or re.fullmatch(r"[\d.]+", match[2])
    return None if is_numeric and not _is_ip(match[1] or match[2]) else DeviceUri("tcp", text)


def _device_file(path: str) -> DeviceUri:
    name = os.path.basename(os.path.realpath(path))
    if not re.fullmatch(r"lp\d+", name):
        return DeviceUri("serial", path.strip("/"))
    from tillroll.transport.discovery import usb_ports

    socket = os.path.basename(os.path.realpath(f"{USBLP_FOLDER}/{name}/device")).partition(":")[0]
    if not os.path.realpath(path).endswith(f"/usb/{name}"):
        raise OptionError(f"{path} is a parallel port, which Tillroll does not drive; a USB printer is /dev/usb/{name}")
    for port, uri in usb_ports():
        if port.socket == socket:
            return uri
    raise LinkError(f"no USB printer is at {path}; plug it in and switch it on")


def _stock_serial(path: str, query: str) -> DeviceUri:
    given = dict(parse_qsl(query.lower().replace("+", "&")))
    for name, needed in STOCK_FRAMING.items():
        if (value := given.pop(name, needed)) != needed:
            raise OptionError(f"{name}={value} in the device URI is not valid; use {name}={needed}")
    if "flow" in given:
        given["flow"] = STOCK_FLOWS.get(given["flow"], given["flow"])
    return DeviceUri("serial", path.strip("/"), given)


def _stock_usb(location: str, query: str) -> DeviceUri:
    """CUPS writes usb://MAKE/MODEL?serial=NUMBER, from the IEEE 1284 ID or else from the USB strings."""
    from tillroll.transport.discovery import usb_ports

    def plain(words: str) -> str:
        return "".join(filter(str.isalnum, words.lower()))

    maker, _, model = (plain(unquote(part)) for part in location.partition("/"))
    serial = dict(parse_qsl(query.replace("+", "%2B"))).get("serial")
    matches = []
    for port, uri in usb_ports():
        fields = {
            name.strip().upper(): value.strip()
            for name, _, value in (field.partition(":") for field in port.device_id().split(";"))
        }
        names = {plain(name) for name in (fields.get("MDL", ""), fields.get("MODEL", ""), port.text("product")) if name}
        serials = {port.text("serial"), *(fields.get(name) for name in ("SERIALNUMBER", "SERN", "SN"))}
        is_named = names & {model, maker + model} or (model == "printer" and maker == "unknown" and not names)
        if is_named and (serial is None or serial in serials):
            matches.append(uri)
    if not matches:
        raise LinkError(f"the USB printer {unquote(location)} is not plugged in, or is switched off")
    if len(matches) > 1:
        raise OptionError(f"several printers are {unquote(location)}; give one of {', '.join(map(str, matches))}")
    return matches[0]
