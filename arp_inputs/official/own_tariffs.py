"""Find a workbook's own tariff table by its labels, for the self-check. It is no input, so faults are warnings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from arp_inputs.entries import VOLUME_NAMES
from arp_inputs.labelled.description import Description, Input
from arp_inputs.labelled.picking import Picker
from arp_inputs.labelled.scanning import scan_sheet
from arp_inputs.labelled.search import Search, is_searchable, title_cells
from arp_inputs.labelled.units import unit_named
from arp_inputs.labelled.vocabulary import Vocabulary, vocabulary_for
from arp_inputs.labels import normalise
from arp_inputs.official.description import cdcm_description, name_and_band
from arp_inputs.packs import Pack
from arp_inputs.readings import Readings
from arp_inputs.sheets import Sheet
from cdcm_les import axes
from cdcm_les.arrays import as_array
from cdcm_les.dataset import StatedTariff
from cdcm_les.problems import Problem, Source
from cdcm_les.tariffs import SHARED_RELATED_TARIFF, route_name

_NAMES = ("tariffsummary", "summaryoftariffs", "finaltariffs", "tarifftable")


@cache
def _description() -> Description:
    charge = Input(
        "charge",
        ["Tariff summary", "Final tariff", "Summary of tariffs", "Tariff table"],
        ["route", "tariff", "residual_band", "component"],
        optional=["residual_band"],
        defaults={"route": "ATW"},
        unit_of=dict(zip(VOLUME_NAMES, axes.COMPONENT_UNITS, strict=True)),
        unnamed=True,
    )
    cdcm = cdcm_description()
    return replace(cdcm, inputs={"charge": charge}, fillers=[*cdcm.fillers, "charge", "rounded", "LDNO tariff"])


def _sheets(pack: Pack, others: Sequence[str]) -> tuple[list[str], bool]:
    """The sheets to look in, and whether they say that they hold the tariffs."""
    book = pack.book
    if pack.layout.tariff_sheet:
        return [pack.layout.sheet(book, pack.layout.tariff_sheet).name], True
    named = [
        name for name in book.sheet_names if normalise(name) == "tariffs" or any(x in normalise(name) for x in _NAMES)
    ]
    known = set(map(normalise, _description().other_sheets))
    unknown = [name for name in others if normalise(name) not in known]
    named = named or [
        name
        for name in unknown
        if any(x in normalise(text) for text in title_cells(book.sheet(name))[:2] for x in _NAMES)
    ]
    return (named, True) if named else (unknown, False)


def _has_every_unit(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    stated = {unit for text in sheet.texts() for unit in vocabulary.read(text).units}
    return stated.issuperset(map(unit_named, axes.COMPONENT_UNITS))


def _search(pack: Pack, others: Sequence[str]) -> tuple[Search, bool]:
    names, named = _sheets(pack, others)
    description = _description()
    result = Search(pack.book, description, vocabulary_for(description, pack.layout.labels), {})
    for sheet in filter(is_searchable, map(pack.book.sheet, names)):
        if not named and not _has_every_unit(sheet, result.vocabulary):
            continue  # Scanning a model's many calculation sheets would take seconds.
        scan = scan_sheet(sheet, description, result.vocabulary)
        # On a sheet that says nothing about itself, only a full set of charges in pence is a tariff table.
        priced = {found.key[3] for found in scan.found + scan.set_aside if found.unit_stated and found.filled}
        if named or len(priced) == len(axes.COMPONENTS):
            keys = {found.key for found in scan.found if found.filled}
            scan.found += [found for found in scan.set_aside if found.key not in keys]  # under an unknown heading
            result.add(sheet, scan)
    return result, named


def read_own_tariffs(
    pack: Pack, readings: Readings, year: int | None, others: Sequence[str] = ()
) -> dict[str, StatedTariff]:
    """`others` are sheets that may hold the table under another name."""
    search, named = _search(pack, others)
    shown = pack.shown_year or (year if len(pack.years) < 2 else None)
    picker, tariffs, stated = Picker(search, year, shown), readings.tariffs, {}
    filled = picker.filled_keys("charge")
    fix = 'To name its sheet, put tariff_sheet = "…" in a layout file.'
    if picker.carried and shown is None:
        cause = "the self-check was not run, as the workbook does not say which year its own tariff table is for"
        fix = 'Give that year as year = "2022/23" in a layout file.'
        readings.warnings.append(Problem("own-tariffs", cause, fix, Source(pack.book.name)))
    elif named and search.sheets and not any(found.filled for found in search.all_of("charge")):
        cause = f"the self-check was not run, as no tariff table could be read on {search.sheets[0].name}"
        readings.warnings.append(Problem("own-tariffs", cause, fix, Source(pack.book.name)))
    if picker.carried or not filled:
        return {}
    routes, components = {key[0] for key in filled}, {key[3] for key in picker.entries("charge")}
    left_out = []
    for r, t in np.argwhere(tariffs.on_route).tolist():
        route, (base, band) = axes.ROUTES[r], name_and_band(tariffs.tariffs[t])
        if route not in routes:
            continue
        if base == SHARED_RELATED_TARIFF and not any(key[:3] == (route, base, None) for key in filled):
            band = axes.RESIDUAL_BANDS[0]
        keys = [(route, base, band, component) for component in VOLUME_NAMES]
        cells = [picker.candidates("charge", key) for key in keys]
        values = [picker.number("charge", key, blank=np.nan, required=False) for key in keys]
        read = [
            value or not (found or tariffs.components[t, c])
            for c, (value, found) in enumerate(zip(values, cells, strict=True))
        ]
        if all(read) and any(found[0].filled for found in cells if found) and len(components) > 1:
            source = next(value.place.source for value in values if value)
            charges = as_array([value.number if value else np.nan for value in values])
            stated[route_name(route, tariffs.names[t])] = StatedTariff(charges, source)
        else:
            left_out.append(route_name(route, tariffs.names[t]))
    if left_out:
        why = next(iter(picker.problems()), Problem("", f"{left_out[0]} was not found in full", fix))
        cause = f"the self-check leaves out {len(left_out)} of the workbook's own tariffs: {why.cause}"
        readings.warnings.append(Problem("own-tariffs", cause, why.fix, why.source or Source(pack.book.name)))
    return stated
