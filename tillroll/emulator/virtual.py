"""A link to a virtual printer inside this process, whose paper lands in a folder."""

import os
import time
from collections.abc import Callable

from tillroll.emulator.device import Device
from tillroll.emulator.folder import save_in_folder
from tillroll.emulator.paper import Paper
from tillroll.errors import DocumentError, LinkError
from tillroll.imaging.page import Warn
from tillroll.models import Model
from tillroll.transport.base import Transport

ROLL_MM = 25_000  # the longest page fits, and its picture takes under 200 MB


class VirtualTransport(Transport):
    prints_at_once = True

    def __init__(self, folder: str, model: Model, warn: Warn, save: Callable[[Paper], object] | None = None) -> None:
        """`save` is for a caller that has opened the folder already."""
        if save is None and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise LinkError(f"the virtual printer's folder {folder} is missing or cannot be written")
        self._save, self._warn = save or (lambda paper: save_in_folder(paper, folder)), warn
        self._device = Device(model)
        self._device.paper.limit_dots = model.to_dots(ROLL_MM)

    def _check_roll(self) -> None:
        if self._device.paper.past_limit:
            raise DocumentError(f"the job needs more than the virtual printer's {ROLL_MM // 1000} m of paper")

    def write(self, data: bytes, timeout: float) -> int:
        self._device.receive(data, time.monotonic())
        self._check_roll()
        return len(data)

    def read(self, timeout: float) -> bytes:
        replies = self._device.advance(time.monotonic())
        self._check_roll()
        if not replies:
            time.sleep(timeout)
        return replies

    def close(self) -> None:
        self._device.end_of_stream()
        for error in self._device.errors[: 1 if self._device.paper.past_limit else 10]:
            self._warn(f"the virtual printer objects at {error}")
        for remark in self._device.engine.remarks:
            self._warn(f"the virtual printer left something out: {remark}")
        if self._device.paper.used:
            self._save(self._device.take_paper())
