"""`impact` on all 14 areas, against LibreOffice opening and recalculating one area's audit workbook."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import LES_TARIFFS, Figure, best_in_turn, process_usage, real_workbooks

# Without this setting LibreOffice may show the saved values instead.
_RECALCULATE_ON_LOAD = (
    '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
    '<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>'
)
_COMPARISON = "`impact` against the baseline"


def _libreoffice(soffice: str, workbook: Path, folder: Path) -> list[str | Path]:
    """A command that recalculates the audit workbook, then saves only its first sheet, as CSV."""
    process_usage([*LES_TARIFFS, "run", workbook, "--les-share", "0.005", "--workings", "--out", folder])
    settings = folder / "profile" / "user" / "registrymodifications.xcu"
    settings.parent.mkdir(parents=True)
    settings.write_text(_RECALCULATE_ON_LOAD, encoding="utf-8")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "csv", "--outdir", folder, folder / "workings.xlsx"]
    process_usage(command)  # The first start builds the profile.
    if not (folder / "workings.csv").exists():
        raise RuntimeError("LibreOffice did not open the audit workbook.")
    return command


def measure() -> Iterator[Figure]:
    workbooks, soffice = real_workbooks(), shutil.which("soffice")
    if not workbooks or not soffice:
        yield Figure(f"{_COMPARISON} (needs the reference files and LibreOffice)", None, "times", at_most=1)
        return
    with tempfile.TemporaryDirectory() as folder:
        baseline, impact = best_in_turn(
            _libreoffice(soffice, workbooks[-1], Path(folder)),
            [*LES_TARIFFS, "impact", *workbooks, "--out", folder],
            repeats=5,
        )
    yield Figure("Baseline: LibreOffice opens and recalculates one audit workbook", baseline, "s")
    yield Figure(f"`impact` on {len(workbooks)} areas", impact, "s")
    yield Figure(_COMPARISON, impact / baseline, "times", at_most=1)
