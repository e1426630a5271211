"""The command that covers and summaries record. Each thread has its own."""

import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_COMMAND = ContextVar("command", default="")
_PLAIN = r"(?!=)[\w%+=:,./\\-]+"  # a word that needs no quotes


@contextmanager
def recording_command(command: str) -> Iterator[None]:
    """Files written within this record `command`, unless an enclosing caller has given its own."""
    token = _COMMAND.set(_COMMAND.get() or command)
    try:
        yield
    finally:
        _COMMAND.reset(token)


def recorded_command() -> str:
    """The command being run, with "?" for any character that cannot be written as UTF-8."""
    return (_COMMAND.get() or "les_tariffs, from Python").encode(errors="replace").decode()


def _for_posix(word: str) -> str:
    """The word in double quotes if it needs them, or in single ones if sh would expand part of it."""
    if re.fullmatch(_PLAIN, word) and "\\" not in word:
        return word
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'


def _for_command_prompt(word: str) -> str:
    """%NAME% is a variable even in quotes, so where there are two such signs, each is escaped outside them."""
    if word.count("%") > 1:
        return "^%".join(part and f'"{part}"' for part in word.split("%"))
    return word if re.fullmatch(_PLAIN, word) else '"' + word.replace('"', '""') + '"'


def _for_powershell(word: str) -> str:
    """Single quotes keep $ and ` literal. PowerShell treats curly quotes as straight ones, so they count too."""
    if re.search(r'[$`"“”„]', word):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return word if re.fullmatch(_PLAIN, word) else f'"{word}"'


_QUOTING = {"sh": _for_posix, "Command Prompt": _for_command_prompt, "PowerShell": _for_powershell}
# The shells that a user of this computer may have, the usual one first.
SHELLS = ("Command Prompt", "PowerShell") if sys.platform == "win32" else ("sh",)


def as_typed(arguments: list[str], shell: str = SHELLS[0]) -> str:
    """The command as it is typed in a shell. Double quotes, which every shell takes, are used wherever they will do."""
    return " ".join(["les-tariffs", *map(_QUOTING[shell], arguments)])
