"""How the entries of CDCM inputs are named in the files that users edit."""

from functools import cache

import numpy as np

from arp_inputs.tables.labelled.layout import Index, Shape
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.tariffs import TariffSet

VOLUME_NAMES = (
    "Rate 1 units", "Rate 2 units", "Rate 3 units", "MPANs", "Import capacity", "Exceeded capacity",
    "Reactive power units",
)  # fmt: skip
VOLUME_UNITS = ("MWh", "MWh", "MWh", "MPANs", "kVA", "kVA", "MVArh")


@cache
def indices_of(name: str, tariffs: TariffSet) -> tuple[Index, ...]:
    """The entries that mean something, in order."""
    return tuple(map(tuple, np.argwhere(INPUT_SPECS[name].applies(tariffs)).tolist()))


@cache
def shape_of(name: str, tariffs: TariffSet) -> Shape:
    spec = INPUT_SPECS[name]
    axes = [
        [VOLUME_NAMES[COMPONENTS.index(label)] for label in labels] if keyword == "component" else labels
        for keyword, labels in zip(spec.keywords, spec.labels(tariffs), strict=True)
    ]
    return Shape(axes, frozenset(indices_of(name, tariffs)))


def labels_of(name: str, tariffs: TariffSet, index: Index) -> tuple[str, ...]:
    return tuple(labels[at] for labels, at in zip(shape_of(name, tariffs).axes, index, strict=True))


def unit_of(name: str, index: Index) -> str:
    unit = INPUT_SPECS[name].unit
    return unit.replace("by component", VOLUME_UNITS[index[-1]]) if "by component" in unit else unit
