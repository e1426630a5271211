"""The process behind the `les-tariffs` command."""

import gc


def start() -> None:
    # Imports make many objects and almost no garbage, so collecting at the usual rate only slows a short run.
    gc.set_threshold(200_000)
    from les_tariffs.cli import main

    try:
        main()
    finally:
        gc.freeze()  # Nor is there any point in a last collection on the way out.


if __name__ == "__main__":
    start()
