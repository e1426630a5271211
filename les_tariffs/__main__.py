"""The process behind the `les-tariffs` command."""

import gc
import os
import sys
from contextlib import suppress

from les_tariffs.memory import exit_for_lack_of_memory, is_lack_of_memory, watch_if_capped


def start() -> None:
    # Imports make many objects and almost no garbage, so collecting at the usual rate only slows a short run.
    gc.set_threshold(200_000)
    # The matrices are too small to gain from threads, for each of which numpy would reserve memory as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    watch_if_capped()
    try:
        from les_tariffs.cli import main

        main()
        return
    except SystemExit as done:
        if done.code == 0:  # Every file is closed by now, and freeing memory would only keep the user waiting.
            with suppress(OSError, AttributeError):  # A closed pipe, or no console.
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(0)
        raise
    except Exception as error:
        if not is_lack_of_memory(error):
            raise
    finally:
        gc.freeze()  # Nor is there any point in a last collection on the way out.
    exit_for_lack_of_memory()  # Only out here has the traceback let go of what filled the memory.


if __name__ == "__main__":
    start()
