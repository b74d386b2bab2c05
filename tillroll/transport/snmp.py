"""The SNMPv1 messages that ask a printer what it is: RFC 1157. No I/O."""

PORT = 161
INTEGER, STRING, NULL, OID, SEQUENCE, GET, GET_NEXT, RESPONSE = 2, 4, 5, 6, 0x30, 0xA0, 0xA1, 0xA2

# The objects, encoded as in a message.
DEVICE_ID = bytes.fromhex("2b06010401950b0102010201010301")  # 1.3.6.1.4.1.2699.1.2.1.2.1.1.3.1, the IEEE 1284 ID
SERIAL = bytes.fromhex("2b060102012b0501011101")  # 1.3.6.1.2.1.43.5.1.1.17.1, prtGeneralSerialNumber
SYSTEM_NAME = bytes.fromhex("2b06010201010500")  # 1.3.6.1.2.1.1.5.0, sysName
MAC_COLUMN = bytes.fromhex("2b0601020102020106")  # 1.3.6.1.2.1.2.2.1.6, ifPhysAddress


def _field(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    return bytes([tag, len(content)]) + content


def _request(kind: int, oid: bytes) -> bytes:
    """One object to a request, since an agent refuses all of them if it lacks one."""
    zero, binding = _field(INTEGER, b"\0"), _field(SEQUENCE, _field(OID, oid), _field(NULL))
    body = _field(kind, _field(INTEGER, b"\1"), zero, zero, _field(SEQUENCE, binding))
    return _field(SEQUENCE, zero, _field(STRING, b"public"), body)


ASK_DEVICE_ID = _request(GET, DEVICE_ID)
# The first interface may be the loopback, which has no address, so the one after it is asked for too.
ASK_ALL = (
    ASK_DEVICE_ID,
    _request(GET, SERIAL),
    _request(GET, SYSTEM_NAME),
    _request(GET_NEXT, MAC_COLUMN),
    _request(GET_NEXT, MAC_COLUMN + b"\1"),
)


def _contents(data: bytes, *tags: int) -> list[bytes]:
    """Those of the first fields, which must have these tags."""
    contents = []
    for tag in tags:
        size, start = data[1], 2
        if size & 0x80:
            start += size & 0x7F
            size = int.from_bytes(data[2:start])
        if data[0] != tag or start + size > len(data):
            raise ValueError("not the field that belongs here")
        contents.append(data[start : start + size])
        data = data[start + size :]
    return contents


def strings(message: bytes) -> dict[bytes, bytes]:
    """The object in an answer, with its value. A refusal or a malformed message has none."""
    try:
        body = _contents(_contents(message, SEQUENCE)[0], INTEGER, STRING, RESPONSE)[2]
        _, error, _, bindings = _contents(body, INTEGER, INTEGER, INTEGER, SEQUENCE)
        oid, value = _contents(_contents(bindings, SEQUENCE)[0], OID, STRING)
    except (IndexError, ValueError):
        return {}
    return {} if any(error) else {oid: value}
