"""A whole round with 500 EHV sites, against LibreOffice opening and recalculating one CDCM's audit workbook."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from edcm import grown
from measuring import LES_TARIFFS, Figure, best_in_turn, libreoffice_baseline, process_usage

from arp_inputs.edcm.workbook import read_edcm
from edcm_les.run import price
from les_tariffs.examples import CDCM_WORKBOOK, FOLDER
from les_tariffs.workflows.publish.yearly_round import EXAMPLE_EDCM, EXAMPLE_PCDM, EXAMPLE_PREVIOUS
from outputs.edcm.template import template_workbook

SITES = 500
_COMPARISON = "`publish` against the baseline"


def _round(folder: Path) -> list[str | Path]:
    """All three models in their loop, with LDNO volumes, and a previous schedule that lists every site."""
    dataset = read_edcm(EXAMPLE_EDCM)
    inputs = grown(dataset.inputs, SITES)
    identifiers = {**inputs.sites.identifiers, "import_llfc": tuple(map(str, range(100, 100 + SITES)))}
    inputs = replace(inputs, sites=replace(inputs.sites, identifiers=identifiers))
    (edcm := folder / "edcm.xlsx").write_bytes(template_workbook(price(replace(dataset, inputs=inputs))))
    models = [*LES_TARIFFS, "publish", CDCM_WORKBOOK, "--pcdm", EXAMPLE_PCDM, "--edcm", edcm]
    process_usage([*models, "--previous", EXAMPLE_PREVIOUS, "--out", folder / "last"])
    volumes = FOLDER / "publish" / "ldno-volumes.csv"
    return [
        *models,
        "--ldno-volumes",
        volumes,
        "--previous",
        folder / "last" / "schedule.xlsx",
        "--out",
        folder / "new",
    ]


def measure() -> Iterator[Figure]:
    if not (soffice := shutil.which("soffice")):
        yield Figure(f"{_COMPARISON} (needs LibreOffice)", None, "times", at_most=1)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        baseline, whole = best_in_turn(libreoffice_baseline(soffice, CDCM_WORKBOOK, folder), _round(folder), repeats=5)
    yield Figure("Baseline: LibreOffice opens and recalculates one audit workbook", baseline, "s")
    yield Figure(f"`publish` with {SITES} EHV sites, whole command", whole, "s")
    yield Figure(_COMPARISON, whole / baseline, "times", at_most=1)
