"""The ePOS-Print service inside a virtual Epson. Like the device, it has no I/O and no clock of its own."""

from dataclasses import dataclass

from tillroll.dialects.status import DRAWER_OPEN, FAULTS
from tillroll.emulator.device import Device
from tillroll.epos import response as codes
from tillroll.epos.envelope import unwrap
from tillroll.epos.reader import commands_of
from tillroll.epos.response import Response
from tillroll.errors import TillrollError

MOST_RECORDS = 1000


@dataclass
class Request:
    job_id: str = ""
    deadline: float = 0.0
    response: Response | None = None
    is_dead: bool = False  # a power cut took it


class EposService:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.keeps_records = True  # without them it takes a question about a job for one about its status
        self._printing: Request | None = None
        self._records: dict[str, Request] = {}
        self._power_cycles = device.power_cycles

    def _response(self, code: str = "") -> Response:
        conditions = self.device.reported()
        drawer_pin = (DRAWER_OPEN in conditions) != (self.device.model.drawer_sensor == "Low")
        return Response.of(conditions, drawer_pin=drawer_pin, code=code)

    def receive(self, body: bytes, now: float, timeout_seconds: float) -> Request:
        self.advance(now)
        try:
            document, job_id = unwrap(body, "epos-print")
            commands = commands_of(document, self.device.model.driver)
        except TillrollError:
            return Request(response=Response(False, codes.SCHEMA_ERROR))
        request = Request(job_id, now + timeout_seconds)
        if not commands and job_id and self.keeps_records:
            record = self._records.get(job_id)
            unknown = self._response(codes.PRINTING if record else codes.JOB_NOT_FOUND)
            request.response = (record and record.response) or unknown
        elif not commands or self.device.conditions & FAULTS:
            request.response = self._response()
        elif self._printing:
            request.response = self._response(codes.TOO_MANY)
        else:
            self._records = dict([*self._records.items(), (job_id, request)][-MOST_RECORDS:])
            self._printing = request
            self.device.receive_from_inside(commands, now)
            self.advance(now)
        return request

    def advance(self, now: float) -> None:
        device, request = self.device, self._printing
        device.advance(now)
        if self._power_cycles != device.power_cycles:
            self._power_cycles, self._records, self._printing = device.power_cycles, {}, None
            if request:
                request.is_dead = True
        elif request and (device.conditions & FAULTS or now > request.deadline):
            device.forget()
            request.response, self._printing = self._response("" if device.conditions & FAULTS else codes.TIMEOUT), None
        elif request and device.idle:
            request.response, self._printing = Response.of(device.reported() - FAULTS), None
