"""How the command ends when memory runs out: with a message, however the lack shows."""

import errno
import os
import signal
import sys
from typing import NoReturn

# How a lack of memory shows when a library is loaded or a thread is started.
_SIGNS = ("failed to map segment", "cannot allocate memory", "paging file is too small", "can't start new thread")


def is_lack_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    return any(sign in str(error).lower() for sign in _SIGNS) or is_lack_of_memory(error.__cause__)


def exit_for_lack_of_memory() -> NoReturn:
    sys.stderr.write(
        "There is not enough memory to finish this command. "
        "Close other programs, give it smaller files, or allow it more memory.\n"
    )
    sys.exit(2)


def watch_if_capped() -> None:
    """Under a cap on memory, carry on in a child process: compiled libraries abort where Python would raise."""
    if sys.platform != "linux":
        return
    import resource

    caps = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    if caps == {resource.RLIM_INFINITY} or not (child := os.fork()):
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the child by itself.
    signal.signal(signal.SIGTERM, lambda number, _: os.kill(child, number))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if -status in (signal.SIGABRT, signal.SIGSEGV):
        exit_for_lack_of_memory()
    sys.exit(status if status >= 0 else 128 - status)
