"""Makes a connection, or another slow call, in the background, so that a job can be cancelled or moved meanwhile."""

import _thread
from collections.abc import Callable
from typing import Generic, TypeVar

WAIT_SECONDS = 0.05
T = TypeVar("T")


class Connector(Generic[T]):
    """Each call returns the result, raises what the slow call raised, or returns None if it is still under way."""

    def __init__(self, connect: Callable[[], T]) -> None:
        self._connect = connect
        self._done = _thread.allocate_lock()  # `threading` is slow to import
        self._result: T | Exception | None = None
        self._connecting = False

    def __call__(self) -> T | None:
        if not self._connecting:
            self._connecting = self._done.acquire()
            _thread.start_new_thread(self._open, ())
        if not self._done.acquire(timeout=WAIT_SECONDS):
            return None
        self._done.release()
        result, self._result, self._connecting = self._result, None, False
        if isinstance(result, Exception):
            raise result
        return result

    def _open(self) -> None:
        try:
            self._result = self._connect()
        except Exception as error:
            self._result = error
        self._done.release()
