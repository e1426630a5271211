"""`run` and `--help` as whole processes, against importing the libraries that any such program needs."""

import sys
import tempfile
from collections.abc import Iterator

from measuring import LES_TARIFFS, Figure, best_in_turn, real_workbooks


def measure() -> Iterator[Figure]:
    workbook = real_workbooks()[-1:]
    with tempfile.TemporaryDirectory() as folder:
        imports, run, usage = best_in_turn(
            [sys.executable, "-c", "import numpy, xlsxwriter, python_calamine"],
            [*LES_TARIFFS, "run", *workbook, "--les-share", "0.005", "--out", folder],
            [*LES_TARIFFS, "--help"],
            repeats=15,
        )
    yield Figure("Baseline: import numpy, xlsxwriter and python_calamine", imports, "s")
    yield Figure(f"`run` on {workbook[0].name if workbook else 'the bundled example'}", run, "s")
    yield Figure("`run` against the baseline", run / imports, "times", at_most=3)
    yield Figure("`--help`", usage, "s")
    yield Figure("`--help` against the baseline", usage / imports, "times", at_most=1.5)
