"""`run` and `--help` as whole processes, against importing the libraries that any such program needs."""

import sys
import tempfile
from collections.abc import Iterator

from measuring import LES_TARIFFS, REFERENCE, Figure, best_in_turn, real_workbooks

_WHOLE = REFERENCE / "whole" / "cdcm-SEPD-2022-23.xlsx"


def measure() -> Iterator[Figure]:
    workbook = real_workbooks()[-1:]
    with tempfile.TemporaryDirectory() as folder:
        run_on = [*LES_TARIFFS, "run", "--les-share", "0.005", "--out", folder]
        imports, run, usage, *whole = best_in_turn(
            [sys.executable, "-c", "import numpy, xlsxwriter, python_calamine"],
            [*run_on, *workbook],
            [*LES_TARIFFS, "--help"],
            *([[*run_on, _WHOLE]] if _WHOLE.exists() else []),
            repeats=15,
        )
    yield Figure("Baseline: import numpy, xlsxwriter and python_calamine", imports, "s")
    yield Figure(f"`run` on {workbook[0].name if workbook else 'the bundled example'}", run, "s")
    yield Figure("`run` against the baseline", run / imports, "times", at_most=3)
    if whole:
        yield Figure(f"`run` on a whole workbook, {_WHOLE.name}", whole[0], "s")
        yield Figure("The same, against the baseline", whole[0] / imports, "times", at_most=3)
    else:
        yield Figure("`run` on a whole workbook: the reference files are not here", None, "times", at_most=3)
    yield Figure("`--help`", usage, "s")
    yield Figure("`--help` against the baseline", usage / imports, "times", at_most=1.5)
