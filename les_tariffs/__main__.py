"""The process behind the `les-tariffs` command."""

import errno
import gc
import os
import sys

_OUT_OF_MEMORY = (
    "There is not enough memory to finish this command. "
    "Close other programs, give it smaller files, or use a computer with more memory.\n"
)
# How a lack of memory shows when a library is loaded or a thread is started.
_SIGNS = ("failed to map segment", "cannot allocate memory", "paging file is too small", "can't start new thread")


def _is_lack_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    return any(sign in str(error).lower() for sign in _SIGNS) or _is_lack_of_memory(error.__cause__)


def start() -> None:
    # Imports make many objects and almost no garbage, so collecting at the usual rate only slows a short run.
    gc.set_threshold(200_000)
    # The matrices are too small to gain from threads, for each of which numpy would reserve memory as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from les_tariffs.cli import main

        main()
        return
    except Exception as error:
        if not _is_lack_of_memory(error):
            raise
    finally:
        gc.freeze()  # Nor is there any point in a last collection on the way out.
    # Only out here has the traceback let go of what filled the memory.
    sys.stderr.write(_OUT_OF_MEMORY)
    sys.exit(2)


if __name__ == "__main__":
    start()
