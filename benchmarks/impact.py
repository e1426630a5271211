"""`impact` on all 14 areas, against LibreOffice opening and recalculating one area's audit workbook."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import LES_TARIFFS, Figure, best_in_turn, libreoffice_baseline, real_workbooks

_COMPARISON = "`impact` against the baseline"


def measure() -> Iterator[Figure]:
    workbooks, soffice = real_workbooks(), shutil.which("soffice")
    if not workbooks or not soffice:
        yield Figure(f"{_COMPARISON} (needs the reference files and LibreOffice)", None, "times", at_most=1)
        return
    with tempfile.TemporaryDirectory() as folder:
        baseline, impact = best_in_turn(
            libreoffice_baseline(soffice, workbooks[-1], Path(folder)),
            [*LES_TARIFFS, "impact", *workbooks, "--out", folder],
            repeats=5,
        )
    yield Figure("Baseline: LibreOffice opens and recalculates one audit workbook", baseline, "s")
    yield Figure(f"`impact` on {len(workbooks)} areas", impact, "s")
    yield Figure(_COMPARISON, impact / baseline, "times", at_most=1)
