from pathlib import Path

import les_tariffs
from les_tariffs.commands import shared
from outputs.style.terminal import print_tidying, say


def examples(out: shared.Out = Path("examples")) -> None:
    """Copy out the bundled examples, which are also the templates."""
    written = les_tariffs.copy_examples(out)
    print_tidying(written)
    for path in written:
        say(str(path))
