"""Everything that one use of the EDCM gives, whether the boundary tariffs were calculated or published."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import InputFile, Provenance
from edcm_les.les.embedded import Settlement
from edcm_les.model import Calculation
from edcm_les.run import Run


@dataclass(frozen=True)
class SiteTariff:
    """A row of Annex 2."""

    name: str
    identifiers: Mapping[str, str]  # by `inputs.IDENTIFIERS`, and "import_id" and "export_id" if they are known
    band: int | None
    charges: Array  # [charge] rounded; NaN where there is no such charge


@dataclass(frozen=True)
class Outcome:
    company: str
    year: str
    files: tuple[InputFile, ...]
    tariffs: tuple[SiteTariff, ...]
    run: Run | None  # None if the tariffs were published
    settlements: tuple[Settlement, ...]
    warnings: tuple[Problem, ...]

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.files, self.warnings, {"": self.run.self_check} if self.run else {})


def site_tariffs(calculation: Calculation) -> tuple[SiteTariff, ...]:
    sites, charges = calculation.inputs.sites, np.where(calculation.applies, calculation.rounded, np.nan)
    return tuple(
        SiteTariff(name, {key: texts[s] for key, texts in sites.identifiers.items()}, int(sites.band[s]), charges[s])
        for s, name in enumerate(sites.names)
    )
