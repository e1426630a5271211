"""`reconcile` on 14 five-year packs, against LibreOffice opening and recalculating one area's audit workbook."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import LES_TARIFFS, ROOT, Figure, best_in_turn, libreoffice_baseline

_PACKS, _AREAS = ROOT / "tests" / "data" / "packs", 14
_COMPARISON = "`reconcile` against the baseline"


def measure() -> Iterator[Figure]:
    if not (soffice := shutil.which("soffice")):
        yield Figure(f"{_COMPARISON} (needs LibreOffice)", None, "times", at_most=1.5)
        return
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (packs := folder / "packs").mkdir()
        for area in range(1, _AREAS + 1):
            shutil.copy(_PACKS / "years-across.xlsx", packs / f"area-{area}.xlsx")
        # Exit status 0 shows that every year's tariffs and typical bills were found to agree.
        baseline, reconcile = best_in_turn(
            libreoffice_baseline(soffice, ROOT / "tests" / "data" / "cdcm-2022-23.xlsx", folder),
            [*LES_TARIFFS, "reconcile", packs, "--layout", _PACKS / "words.toml", "--out", folder / "audit"],
            repeats=5,
        )
    yield Figure("Baseline: LibreOffice opens and recalculates one audit workbook", baseline, "s")
    yield Figure(f"`reconcile` on {_AREAS} packs of five years", reconcile, "s")
    yield Figure(_COMPARISON, reconcile / baseline, "times", at_most=1.5)
