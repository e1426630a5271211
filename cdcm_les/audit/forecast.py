"""Several years' runs as a forecast: the typical bills, the inputs that change, and why the main bills move."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cdcm_les.audit.attribution import GROUPS, Attribution, attribute, differs
from cdcm_les.base.arrays import as_array, indices
from cdcm_les.base.axes import ATW_ROUTE, FIXED
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.run import Run
from cdcm_les.typical_bills import typical_bills

_METERED_DEMAND = ("aggregated", "site-specific")


@dataclass(frozen=True)
class InputByYear:
    """One input value, in every year."""

    name: str  # of the input, as in INPUT_SPECS
    description: str
    values: Sequence[float]  # [year] NaN if the year has no such value, or an optional one was not given

    @cached_property
    def changed(self) -> list[bool]:
        """[year] Whether the value differs from that of the year before."""
        values = as_array(self.values)
        return [False, *differs(values[:-1], values[1:]).tolist()]


@dataclass(frozen=True)
class Forecast:
    runs: tuple[Run, ...]  # in order of year

    @property
    def years(self) -> list[str]:
        return [run.dataset.year for run in self.runs]

    @cached_property
    def bills_gbp(self) -> list[dict[tuple[str, str], float]]:
        """[year] The typical bills, by table and tariff."""
        return [typical_bills(run.calculation) for run in self.runs]

    @cached_property
    def attributions(self) -> list[Attribution]:
        """For each year after the first, the movement since the year before, by cause."""
        return [attribute(old.calculation, new.calculation) for old, new in pairwise(self.runs)]

    def main_tariffs(self, run: Run) -> list[str]:
        """One for each family of metered demand: its band with the most customers over all the years."""
        mpans = Counter[str]()
        for each in self.runs:
            mpans.update(_atw_mpans(each))
        families: dict[str, list[str]] = {}
        in_use = _atw_mpans(run)
        for tariff in run.calculation.inputs.tariffs.tariffs:
            if tariff.kind in _METERED_DEMAND and in_use[tariff.name]:
                families.setdefault(tariff.family, []).append(tariff.name)
        return [max(names, key=mpans.__getitem__) for names in families.values()]

    @cached_property
    def inputs(self) -> list[InputByYear]:
        """The values that were priced, group by group, less any optional one that no year gives."""
        names = sorted(INPUT_SPECS, key=lambda name: GROUPS.index(INPUT_SPECS[name].group))
        return [row for name in names for row in self._values_of(name)]

    def _values_of(self, name: str) -> Iterator[InputByYear]:
        """Each entry of one input across the years, unless every year leaves it out or at its default."""
        spec, by_entry = INPUT_SPECS[name], dict[str, list[float]]()
        # The latest year goes first, so that the entries are in the order of its tariffs.
        for year, run in reversed(list(enumerate(self.runs))):
            inputs = run.calculation.inputs
            for index in indices(spec.applies(inputs.tariffs)):
                values = by_entry.setdefault(spec.describe(inputs.tariffs, index), [np.nan] * len(self.runs))
                values[year] = float(getattr(inputs, name)[index])
        for description, values in by_entry.items():
            if any(value != spec.default and not np.isnan(value) for value in values):
                yield InputByYear(name, description, values)


def _atw_mpans(run: Run) -> dict[str, float]:
    inputs = run.calculation.inputs
    return dict(zip(inputs.tariffs.names, inputs.volumes[ATW_ROUTE, :, FIXED].tolist(), strict=True))
