"""Notices an Epson with Secure Printing, which takes whatever reaches port 9100 and prints none of it."""

import re

from tillroll.models import Model
from tillroll.transport.uri import DeviceUri

SUSPECTED = "an Epson that takes data and never answers may have Secure Printing on, and then prints none of it"
PROVEN = "the printer takes data on port 9100 and prints none of it, because Secure Printing is on"
RAW_ONLY = ("status", "buffer", "speed")  # parameters that mean nothing to ePOS-Print


def host_of(uri: DeviceUri) -> str:
    return re.sub(r":\d+$", "", uri.address)


def device_for_setup(uri: DeviceUri) -> str:
    """A shell word for `setup --device`. With id=, the host alone may be another printer by now."""
    import shlex

    if "id" not in uri.parameters:
        return shlex.quote(host_of(uri))
    return shlex.quote(str(DeviceUri("tcp", host_of(uri), {"id": uri.parameters["id"]})))


def epos_beside(uri: DeviceUri, model: Model | None) -> DeviceUri | None:
    """The URI of the same network printer's ePOS-Print service, if it has one."""
    if uri.kind != "tcp" or (model and not model.driver.is_escpos):
        return None
    from tillroll.emulator.epos_link import serves_epos

    kept = {name: value for name, value in uri.parameters.items() if name not in RAW_ONLY}
    epos = DeviceUri("epos", host_of(uri), kept)
    return epos if serves_epos(epos) else None


def diagnose(uri: DeviceUri, model: Model | None) -> str:
    """For a printer that has answered nothing: PROVEN, SUSPECTED or nothing."""
    if uri.kind != "tcp" or uri.parameters.get("status") == "off" or model is None:
        return ""
    return PROVEN if epos_beside(uri, model) else SUSPECTED if model.maker == "Epson" else ""
