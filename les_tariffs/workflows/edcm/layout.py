"""`edcm --inspect`: as `inspect`, allowing for what other files supply, and writing only a layout file."""

from functools import partial
from pathlib import Path

from arp_inputs.edcm.workbook import edcm_dataset, open_edcm
from les_tariffs.base import PathName
from les_tariffs.public_calls import public
from les_tariffs.results import Result
from les_tariffs.workflows.inspection.inspect import Inspection, survey_of

LAYOUT_FILE = "edcm-layout.toml"


class EdcmInspection(Inspection):
    @public
    def write(self, folder: PathName = "results") -> list[Path]:
        """Write edcm-layout.toml, unless one is there: it may hold edits."""
        return [] if (Path(folder) / LAYOUT_FILE).exists() else self._write(folder, {LAYOUT_FILE: self._layout})


def inspect_edcm(
    workbook: Path, layout: Path | None, sites: Path | None, locations: Path | None, cdcm: Result | None
) -> EdcmInspection:
    pack = open_edcm(workbook, layout)
    read = partial(edcm_dataset, sites=sites, locations=locations, cdcm=cdcm._run if cdcm else None)
    return EdcmInspection(*survey_of(pack, None, read), pack)
