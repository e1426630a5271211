"""The command that covers and summaries record. Each thread has its own."""

import re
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


def as_typed(arguments: list[str]) -> str:
    """With double quotes, which every shell takes, where some shell would need them."""
    words = (
        word if re.fullmatch(r"[\w%+=:,./\\-]+", word) else '"' + word.replace('"', '\\"') + '"' for word in arguments
    )
    return " ".join(["les-tariffs", *words])
