"""Just enough of PDF's syntax (ISO 32000, 7.3 and 7.5) to find dictionaries, and to append changed ones."""

import re
import zlib
from collections.abc import Iterator
from mmap import mmap
from typing import NamedTuple

MAX_INFLATED_BYTES = 64 << 20  # of all object streams together
TAIL_BYTES = 2048
LINE_END_BYTES = 4  # that may stand between a stream's data and its end
_TOKEN = re.compile(
    rb"(?:[\0\s]|%[^\r\n]*)*+(?:(\d+)\s+(\d+)\s+R\b|(<<|>>|[\[\](]|<[^<>]*>|/?[^\0\s()<>\[\]/%]+|/))",
)
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_START = re.compile(rb"(?<!\d)(\d{1,10})\s{1,9}(\d{1,5})\s{1,9}obj")
_END = re.compile(rb"endobj|>>\s*stream\r?\n?")
_LENGTH = re.compile(rb"/Length\s+(\d{1,12})\s*[/>]")
UNREADABLE = (ValueError, RecursionError, zlib.error)


class Reference(NamedTuple):
    number: int
    generation: int


# Names, numbers and strings stay as they are written, so that encrypted strings survive.
Value = bytes | Reference | list["Value"] | dict[bytes, "Value"]
Dictionary = dict[bytes, Value]


def parse(data: bytes | mmap, at: int = 0) -> tuple[Value, int]:
    """The value that begins here, and where it ends."""
    if not (match := _TOKEN.match(data, at)):
        raise ValueError("no value")
    token, at = match[3], match.end()
    if token is None:
        return Reference(int(match[1]), int(match[2])), at
    if token == b"(":
        depth = 1
        for token in _IN_STRING.finditer(data, at):
            if not (depth := depth + (token[0] == b"(") - (token[0] == b")")):
                return data[at - 1 : token.end()], token.end()
        raise ValueError("a string has no end")
    if token not in (b"[", b"<<"):
        return token, at
    items: list[Value] = []
    while True:
        item, at = parse(data, at)
        if item in (b"]", b">>"):
            break
        items.append(item)
    if token == b"[":
        return items, at
    return {key: item for key, item in zip(items[::2], items[1::2], strict=True) if isinstance(key, bytes)}, at


def written(value: Value) -> bytes:
    if isinstance(value, dict):
        return b"<<%s>>" % b" ".join(key + b" " + written(item) for key, item in value.items())
    if isinstance(value, list):
        return b"[%s]" % b" ".join(map(written, value))
    return b"%d %d R" % value if isinstance(value, Reference) else value


def dictionaries(value: Value) -> Iterator[Dictionary]:
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from dictionaries(item)


class Objects:
    """Every object but the streams. Updates are appended to a PDF, so the last of each number counts."""

    def __init__(self, data: mmap) -> None:
        self._data, self._room_bytes = data, MAX_INFLATED_BYTES
        self.texts: dict[Reference, bytes] = {}
        self.is_whole = True  # unless encryption, a rare filter or broken syntax may have hidden some
        at = 0
        while (start := _START.search(data, at)) and (end := _END.search(data, start.end())):
            reference, at = Reference(int(start[1]), int(start[2])), end.end()
            if data.find(b" obj", start.end(), end.start()) >= 0:  # this one lacks its end
                self.is_whole = False
            if end[0] == b"endobj":
                self.texts[reference] = data[start.end() : end.start()]
                continue
            self.texts.pop(reference, None)
            head = data[start.end() : end.start() + 2]
            least = at + int(length[1]) if (length := _LENGTH.search(head)) else at
            stop = data.find(b"endstream", least)
            if stop < 0 or (length and stop > least + LINE_END_BYTES):
                self.is_whole = False
            if stop < 0:
                break
            if b"/ObjStm" in head:
                self._unpack(head, data[at:stop])
            at = stop

    def _unpack(self, head: bytes, packed: bytes) -> None:
        try:
            if b"/Filter" in head:
                packed = zlib.decompressobj().decompress(packed, max(1, self._room_bytes))
                self._room_bytes -= len(packed)
            first = self.number(self.entry(parse(head)[0], b"/First"))
            index = list(map(int, packed[:first].split()))
            for number, start, end in zip(index[::2], index[1::2], [*index[3::2], len(packed)], strict=True):
                if end < start or start < 0:
                    raise ValueError("the index is out of order")
                self.texts[Reference(number, 0)] = packed[first + start : first + end]
        except UNREADABLE:
            self.is_whole = False

    def resolved(self, value: Value) -> Value:
        return parse(self.texts.get(value, b"null"))[0] if isinstance(value, Reference) else value

    def entry(self, value: Value, *keys: bytes) -> Value:
        """What these keys lead to, or null."""
        for key in keys:
            holder = self.resolved(value)
            value = holder.get(key, b"null") if isinstance(holder, dict) else b"null"
        return self.resolved(value)

    def items(self, value: Value, key: bytes) -> list[Value]:
        return found if isinstance(found := self.entry(value, key), list) else []

    @staticmethod
    def number(value: Value) -> int:
        return int(value) if isinstance(value, bytes) and value.isdigit() else 0

    def pages(self) -> Iterator[Value]:
        """The leaves of the page tree, in order."""
        catalogs = (one for one, text in reversed(self.texts.items()) if b"/Catalog" in text and b"/Pages" in text)
        waiting, seen = [self.entry(next(catalogs, b"null"), b"/Pages")], set()
        while waiting:
            node = waiting.pop()
            if isinstance(node, Reference):
                if node in seen:
                    continue
                seen.add(node)
            if isinstance(kids := self.entry(node, b"/Kids"), list):
                waiting += reversed(kids)
            else:
                yield node

    def update(self, changed: dict[Reference, Value]) -> bytes:
        """What to append to the file so that these objects replace its own."""
        data = self._data
        base = max(0, data.find(b"%PDF-", 0, 1024))  # offsets count from the header
        *_, previous = map(int, re.findall(rb"startxref\s+(\d{1,12})", data[-TAIL_BYTES:]))
        if stream := _START.match(data, base + previous):
            at = stream.end()
        else:
            at = max(data.find(b"trailer", base + previous), 0) or data.rfind(b"trailer")
            at += len(b"trailer")
        old = parse(data, at)[0]
        if not isinstance(old, dict) or b"/Root" not in old:
            raise ValueError("no trailer")
        trailer = {key: item for key, item in old.items() if key in (b"/Size", b"/Root", b"/Info", b"/Encrypt", b"/ID")}
        body, table = bytearray(b"\n"), bytearray(b"xref\n")
        for reference, value in sorted(changed.items()):
            table += b"%d 1\n%010d %05d n \n" % (reference.number, len(data) - base + len(body), reference.generation)
            body += b"%d %d obj\n%s\nendobj\n" % (*reference, written(value))
        ending = written({**trailer, b"/Prev": b"%d" % previous}), len(data) - base + len(body)
        return bytes(body + table) + b"trailer\n%s\nstartxref\n%d\n%%%%EOF\n" % ending
