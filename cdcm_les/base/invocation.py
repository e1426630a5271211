"""The command that covers and summaries record. Each thread has its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_COMMAND = ContextVar("command", default="")


@contextmanager
def recording_command(command: str) -> Iterator[None]:
    """Files written within this record `command`, unless an enclosing caller has given its own."""
    token = _COMMAND.set(_COMMAND.get() or command)
    try:
        yield
    finally:
        _COMMAND.reset(token)


def recorded_command() -> str:
    return (_COMMAND.get() or "les_tariffs, from Python").encode(errors="replace").decode()
