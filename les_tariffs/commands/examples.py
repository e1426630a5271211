from pathlib import Path

from les_tariffs.commands import shared
from outputs.terminal import say


def examples(out: shared.Out = Path("examples")) -> None:
    """Copy out the bundled examples, which are also the templates."""
    from les_tariffs.workflows.copy_examples import copy_examples

    for path in copy_examples(out):
        say(str(path))
