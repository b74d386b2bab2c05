"""A request that will not be carried out."""

from http import HTTPStatus

from tillroll.errors import TillrollError


class RefusalError(TillrollError):
    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status
