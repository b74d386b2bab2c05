"""A link to a virtual printer inside this process, whose paper lands in a folder."""

import os
import time

from tillroll.emulator.device import Device
from tillroll.emulator.folder import save_in_folder
from tillroll.errors import LinkError
from tillroll.imaging.fit import Warn
from tillroll.link.transport import Transport
from tillroll.models import Model


class VirtualTransport(Transport):
    def __init__(self, folder: str, model: Model, warn: Warn) -> None:
        if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
            raise LinkError(f"the virtual printer's folder {folder} is missing or cannot be written")
        self._folder, self._warn = folder, warn
        self._device = Device(model)

    def write(self, data: bytes, timeout: float) -> int:
        self._device.receive(data, time.monotonic())
        return len(data)

    def read(self, timeout: float) -> bytes:
        replies = self._device.advance(time.monotonic())
        if not replies:
            time.sleep(timeout)
        return replies

    def close(self) -> None:
        self._device.end_of_stream()
        for error in self._device.errors[:10]:
            self._warn(f"the virtual printer objects at {error}")
        for remark in self._device.engine.remarks:
            self._warn(f"the virtual printer left something out: {remark}")
        if self._device.paper.used:
            save_in_folder(self._device.take_paper(), self._folder)
