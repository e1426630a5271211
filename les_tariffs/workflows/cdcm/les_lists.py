"""The rows of a CDCM template's lists of LES volumes and averages."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from arp_inputs.cdcm.les_volumes import ALL_TARIFFS, AVERAGES_SHEET, VOLUME_COLUMNS, VOLUMES_SHEET
from cdcm_les.base.axes import FIXED
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES, listed
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.les.charges import les_volumes
from outputs.cdcm.template import LesList, add_les_sheets
from outputs.style.excel import Page, Report

_VOLUMES_NOTE = (
    "The part of the ATW forecast that is behind a Licence Exempt System. Give each row either a share of the "
    "tariff's ATW volumes, or its own volumes (MWh, MPANs, kVA and MVArh). A row with no year holds in every year."
)
_AVERAGES_NOTE = (
    "Optional. One average customer's volumes for a year (MWh, kVA and MVArh), in place of the forecast's. "
    "A blank keeps the forecast's average."
)
_AVERAGE_COMPONENTS = [c for c in range(len(VOLUME_COLUMNS)) if c != FIXED]


def _les_volume_rows(dataset: Dataset) -> Iterator[list[object]]:
    """Rows of boundary, tariff, share and volumes. A boundary with one share for all tariffs takes one row."""
    inputs, none = dataset.inputs, [None] * len(VOLUME_COLUMNS)
    has_volume, totals = INPUT_SPECS["les_volumes"].applies(inputs.tariffs), les_volumes(inputs)
    for at, boundary in enumerate(BOUNDARY_NAMES):
        chosen = np.flatnonzero(listed(inputs.tariffs)[at]).tolist()
        shares = set(inputs.les_share[at, chosen].tolist())
        if len(shares) == 1 and not inputs.les_volumes[at].any():
            if shares != {0.0} or at < CDCM_BOUNDARIES:
                yield [boundary, ALL_TARIFFS, shares.pop(), *none]
            continue
        for tariff in chosen:
            if inputs.les_volumes[at, tariff].any():
                volumes = [
                    float(total) if has else None
                    for total, has in zip(totals[at, tariff], has_volume[at, tariff], strict=True)
                ]
                yield [boundary, inputs.tariffs.names[tariff], None, *volumes]
            elif inputs.les_share[at, tariff]:
                yield [boundary, inputs.tariffs.names[tariff], float(inputs.les_share[at, tariff]), *none]


def _les_average_rows(dataset: Dataset) -> Iterator[list[object]]:
    averages = dataset.inputs.les_average_volumes[:, _AVERAGE_COMPONENTS].tolist()
    for name, values in zip(dataset.inputs.tariffs.names, averages, strict=True):
        if not all(map(math.isnan, values)):
            yield [name, *(None if math.isnan(value) else value for value in values)]


def _dated(rows: dict[str, list[list[object]]]) -> list[list[object]]:
    """Each year's rows with the year in front, or the rows once with no year if every year's are the same."""
    first = next(iter(rows.values()))
    if all(own == first for own in rows.values()):
        return [[None, *row] for row in first]
    return [[year, *row] for year, own in rows.items() for row in own]


def add_les_lists(report: Report, about: Page, datasets: Sequence[Dataset]) -> None:
    volumes, averages = (
        _dated({dataset.year: list(rows(dataset)) for dataset in datasets})
        for rows in (_les_volume_rows, _les_average_rows)
    )
    average_columns = [VOLUME_COLUMNS[c] for c in _AVERAGE_COMPONENTS]
    lists = [
        LesList(VOLUMES_SHEET, _VOLUMES_NOTE, ("year", "boundary", "tariff", "share", *VOLUME_COLUMNS), volumes),
        LesList(AVERAGES_SHEET, _AVERAGES_NOTE, ("year", "tariff", *average_columns), averages),
    ]
    names = dict.fromkeys(name for dataset in reversed(datasets) for name in dataset.inputs.tariffs.names)
    add_les_sheets(report, about, lists, [ALL_TARIFFS, *names])
