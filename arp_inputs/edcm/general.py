"""The general inputs, from the workbook or, for those they share, from a CDCM run."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from arp_inputs.edcm.lists import checked_number
from arp_inputs.edcm.places import Places, content, gathered
from arp_inputs.files.cells import is_blank
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.problems import Problem, Source
from edcm_les.inputs import GENERAL_SPECS, General

Values = Mapping[str, Array]
# Pasted figures are often rounded, which is not worth a warning.
_SAME = 1e-6


def _read(places: Places, name: str, level: int, file: str, problems: list[Problem]) -> float:
    spec, at = GENERAL_SPECS[name], places.general.get((name, level))
    if at is None:
        if spec.blank is None and not places.faults_of(name):
            problems.append(Problem("missing-input", f"{spec.describe(level)} is missing", "Add it.", Source(file)))
        return math.nan if spec.blank is None else spec.blank
    # The industry's tables leave a level blank where the network has none of it, as 132kV in Scotland.
    may_be_absent = name in ("cdcm_assets_gbp", "cdcm_peak_kw") and spec.levels[level].startswith("132kV")
    if may_be_absent and places.layout != "template" and is_blank(content(at)):
        return 0.0
    return checked_number(gathered([[at]]), 0, 0, spec, problems, level)


def read_general(places: Places, file: str) -> tuple[Values, dict[str, list[Problem]]]:
    """Each input's values, NaN where they could not be read, and its problems."""
    values, problems = {}, {name: list(places.faults_of(name)) for name in GENERAL_SPECS}
    for name, spec in GENERAL_SPECS.items():
        found = as_array([_read(places, name, at, file, problems[name]) for at in range(len(spec.levels) or 1)])
        values[name] = found if spec.levels else found[0]
    return values, problems


def build_general(values: Values) -> General:
    typed: dict[str, Any] = {name: v if GENERAL_SPECS[name].levels else float(v) for name, v in values.items()}
    return General(**typed)


def overruled(own: Values, shared: Values, places: Places) -> list[Problem]:
    """A warning for each input that the workbook has, and that the CDCM gives another value."""
    warnings = []
    for name, theirs in shared.items():
        ours, theirs = np.atleast_1d(own[name]), np.atleast_1d(theirs)
        differ = np.flatnonzero(np.isfinite(ours) & ~np.isclose(ours, theirs, rtol=_SAME, atol=0)).tolist()
        if differ:
            level, more = differ[0], f" (and differs at {len(differ) - 1} more levels)" if differ[1:] else ""
            what = GENERAL_SPECS[name].describe(level)
            cause = f"{what} is {ours[level]:,.10g} here but {theirs[level]:,.10g} in the CDCM{more}"
            warnings.append(Problem("cdcm-differs", cause, "The CDCM's is used.", places.general[name, level].source))
    return warnings
