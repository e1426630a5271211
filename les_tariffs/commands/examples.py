from pathlib import Path

import les_tariffs
from les_tariffs.commands import shared
from outputs.style.terminal import say


def examples(out: shared.Out = Path("examples")) -> None:
    """Copy out the bundled examples, which are also the templates."""
    for path in les_tariffs.copy_examples(out):
        say(str(path))
