"""A printer's response, and what its status bits and codes mean."""

from typing import NamedTuple

from tillroll.dialects.status import COVER_OPEN, CUTTER_JAM, HEAD_ERROR, OFFLINE, PAPER_LOW, PAPER_OUT, Conditions
from tillroll.epos.envelope import NAMESPACE, unwrap, wrap
from tillroll.errors import DocumentError

NO_ANSWER, PRINTED, DRAWER_PIN = 0x1, 0x2, 0x4
ALWAYS_SET = 0x0F000010  # in every status that a TM-T20IV was seen to give
# The first bit and the first code of each condition are the ones that we write.
BITS = {
    PAPER_OUT: (0x80000,),
    COVER_OPEN: (0x20,),
    CUTTER_JAM: (0x800,),
    HEAD_ERROR: (0x4000, 0x400, 0x2000),
    OFFLINE: (0x8, NO_ANSWER),
    PAPER_LOW: (0x20000,),
}
CODES = {
    COVER_OPEN: ("EPTR_COVER_OPEN",),
    PAPER_OUT: ("EPTR_REC_EMPTY",),
    CUTTER_JAM: ("EPTR_CUTTER",),
    HEAD_ERROR: ("EPTR_AUTOMATICAL", "EPTR_MECHANICAL", "EPTR_UNRECOVERABLE"),
    OFFLINE: ("EX_BADPORT", "EPTR_BATTERY_LOW", "PrintSystemError"),
}
SCHEMA_ERROR, NO_DEVICE, TOO_LARGE = "SchemaError", "DeviceNotFound", "RequestEntityTooLarge"
TOO_MANY, SPOOLER_FULL, SYSTEM_ERROR = "TooManyRequests", "EX_SPOOLER", "PrintSystemError"
TIMEOUT, JOB_NOT_FOUND, PRINTING = "EX_TIMEOUT", "JobNotFound", "Printing"


class Response(NamedTuple):
    success: bool
    code: str = ""
    status: int = 0

    @classmethod
    def of(cls, conditions: Conditions, *, drawer_pin: bool = True, code: str = "") -> "Response":
        """A failure if there is a `code` or a fault, and otherwise a success."""
        fault = next((codes[0] for name, codes in CODES.items() if name in conditions), "")
        status = sum(bits[0] for name, bits in BITS.items() if name in conditions or (name == OFFLINE and fault))
        success = not (code or fault)
        return cls(success, code or fault, ALWAYS_SET | status | PRINTED * success | DRAWER_PIN * drawer_pin)

    @classmethod
    def read(cls, data: bytes) -> "Response":
        facts = unwrap(data, "response").content.attrib
        status = facts.get("status") or "0"
        if not (status.isascii() and status.isdecimal() and len(status) <= 10) or "success" not in facts:
            raise DocumentError("the response lacks its success or its status")
        return cls(facts["success"] in ("true", "1"), facts.get("code", "")[:40], int(status))

    def write(self, job_id: str = "") -> bytes:
        facts = f'success="{str(self.success).lower()}" code="{self.code}" status="{self.status}" battery="0"'
        return wrap(f'<response {facts} xmlns="{NAMESPACE}"/>', job_id)

    @property
    def conditions(self) -> Conditions:
        by_bits = (name for name, bits in BITS.items() if self.status & sum(bits))
        return frozenset((*by_bits, *(name for name, codes in CODES.items() if self.code in codes)))
