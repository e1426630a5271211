"""One year's EDCM inputs together with where they came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile
from cdcm_les.dataset import StatedTariff
from edcm_les.inputs import Inputs

# A general input's name, and the position of its level (0 if it has none).
Entry = tuple[str, int]
# The cell for a position in a list and a column's short name.
Locate = Callable[[int, str], Source]


@dataclass(frozen=True)
class Dataset:
    inputs: Inputs
    company: str
    year: str  # such as "2022/23"
    data_version: str
    files: tuple[InputFile, ...]
    general_sources: Mapping[Entry, Source]
    site_source: Locate
    location_source: Locate
    warnings: tuple[Problem, ...] = ()
    own_charges: Mapping[str, StatedTariff] = field(default_factory=dict)  # the workbook's results, by site
    as_saved: Inputs | None = None  # the workbook's own inputs, which those results should follow from
    changes: tuple[str, ...] = ()  # how `inputs` differs from the files, in words
    cdcm_deduction_gbp: float | None = None  # the EDCM revenue that the CDCM assumes
