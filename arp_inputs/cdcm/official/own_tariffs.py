"""Find a workbook's own tariff table by its labels, for the self-check. It is no input, so faults are warnings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from arp_inputs.cdcm.labels import VOLUME_NAMES
from arp_inputs.cdcm.official.tariff_rows import name_and_band
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.dating import dated
from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.scanning import Found, Scan, scan_sheet
from arp_inputs.tables.labelled.search import Search, is_searchable
from arp_inputs.tables.labelled.sheet_roles import MAX_TITLE_WORDS, subjects
from arp_inputs.tables.labelled.units import unit_named
from arp_inputs.tables.labelled.vocabulary import Vocabulary, vocabulary_for
from arp_inputs.tables.lines import title_of
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base import axes
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.dataset import StatedTariff
from cdcm_les.rules import SHARED_RELATED_TARIFF
from cdcm_les.tariffs import route_name

_NAMES = ("tariffsummary", "summaryoftariffs", "finaltariffs", "tarifftable")
_NOT_FINAL = re.compile(
    r"\b(before|pre\W?(match|scal|round)\w*|un(rounded|matched|scaled)|initial|compar\w+|previous|prior|last year)\b",
    re.IGNORECASE,
)
_CHARGE_UNIT = re.compile(r"(?<![a-z])p(ence)?\s*(/|per)\s*(kva|mpan|day|kwh)", re.IGNORECASE)
_MOST_DECIMALS, _LEAST_ROUNDED = 3, 0.9


@cache
def _description(cdcm: Description) -> Description:
    charge = Input(
        "charge",
        ["Tariff summary", "Final tariff", "Summary of tariffs", "Tariff table"],
        ["route", "tariff", "residual_band", "component"],
        optional=["residual_band"],
        defaults={"route": "ATW"},
        unit_of=dict(zip(VOLUME_NAMES, axes.COMPONENT_UNITS, strict=True)),
        unnamed=True,
    )
    return replace(cdcm, inputs={"charge": charge}, fillers=[*cdcm.fillers, "charge", "rounded", "LDNO tariff"])


def _says_tariffs(text: str) -> bool:
    text = title.text if (title := title_of(text)) else text
    return normalise(text.lower().split(" for ")[0]) == "tariffs" or any(name in normalise(text) for name in _NAMES)


def _has_every_unit(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    stated = {unit for text in filter(_CHARGE_UNIT.search, sheet.texts()) for unit in vocabulary.read(text).units}
    return stated.issuperset(map(unit_named, axes.COMPONENT_UNITS))


def _tables(scan: Scan) -> Iterator[list[Found]]:
    """A table ends where a tariff comes round again."""
    table: dict[object, Found] = {}
    for found in sorted(scan.found + scan.unheaded, key=lambda found: found.line):
        earlier = table.get((found.key, found.year))
        if earlier and earlier.filled and found.filled and earlier.line != found.line:
            yield list(table.values())
            table = {}
        elif earlier and earlier.filled:
            if found.filled:  # Side by side: kept, so that the two must agree.
                table[found.place] = found
            continue
        table[found.key, found.year] = found
    if table:
        yield list(table.values())


def _headings(table: Sequence[Found]) -> list[str]:
    """Without the notes on how it is calculated, which name other tables."""
    texts = (label.text for label in table[0].headings)
    return [text for text in texts if "=" not in text and len(text.split()) <= MAX_TITLE_WORDS + 2]


def _is_final(table: Sequence[Found]) -> bool:
    numbers = [number for found in table if (number := found.place.number)]
    rounded = sum(abs(number - round(number, _MOST_DECIMALS)) < 1e-9 for number in numbers)
    return rounded >= _LEAST_ROUNDED * len(numbers) and not any(map(_NOT_FINAL.search, _headings(table)))


def _search(pack: Pack) -> tuple[Search, list[Sheet]]:
    """The charges of the likeliest table, and the sheets that say that they hold the tariffs."""
    book, description = pack.book, _description(pack.model.labels)
    result = Search(book, description, vocabulary_for(description, pack.layout.labels_as_typed))
    given = [pack.layout.sheet(book, pack.layout.tariff_sheet)] if pack.layout.tariff_sheet else []
    titled = given or [sheet for sheet in book.sheets() if any(map(_says_tariffs, subjects(sheet)))]
    said = given or [sheet for sheet in book.sheets() if sheet in titled or _says_tariffs(sheet.name)]
    ranked: list[tuple[tuple[int, int], list[Found]]] = []
    for sheet in given or sorted(book.sheets(), key=lambda sheet: sheet not in titled):
        if sheet not in titled and any(table[0].place.sheet in titled for _, table in ranked):
            break
        if not (sheet in said or _has_every_unit(sheet, result.vocabulary)) or not is_searchable(sheet):
            continue
        if not given and any(map(_NOT_FINAL.search, subjects(sheet)[:1])):
            continue
        for table in _tables(scan_sheet(sheet, description, result.vocabulary)):
            filled = [found for found in table if found.filled]
            if not filled or not (given or _is_final(table)):
                continue
            if sheet in said:
                ranked.append(((2 if sheet in titled or any(map(_says_tariffs, _headings(table))) else 1, 0), table))
            elif len({found.key[3] for found in filled if found.unit_stated}) == len(axes.COMPONENTS):
                # With nothing to say so, only a full set of charges in pence is a tariff table, and the longest wins.
                says = any(map(_says_tariffs, _headings(table)))
                ranked.append(((2, 0) if says else (0, len({found.key[:3] for found in filled})), table))
    best = max((rank for rank, _ in ranked), default=None)
    cells = [found for rank, table in ranked if rank == best for found in table]
    for sheet in dict.fromkeys(found.place.sheet for found in cells):
        distinct = {(x.key, x.year, x.place.content): x for x in reversed(cells) if x.place.sheet is sheet}
        result.add(sheet, dated({sheet: Scan(list(reversed(distinct.values())))}, result.vocabulary)[sheet])
    return result, said


def read_own_tariffs(pack: Pack, gathered: Gathered, year: int | None) -> dict[str, StatedTariff]:
    """Every sheet is considered. Tables that are equally likely must agree."""
    search, said = _search(pack)
    shown = pack.shown_year or (year if len(pack.years) < 2 else None)
    picker, tariffs, stated = Picker(search, year, shown), gathered.tariffs, {}
    filled = picker.filled_keys("charge")
    fix = 'To name its sheet, put tariff_sheet = "…" in a layout file.'
    if picker.carried and shown is None:
        cause = "the self-check was not run, as the workbook does not say which year its own tariff table is for"
        fix = 'Give that year as year = "2022/23" in a layout file.'
        gathered.warnings.append(Problem("own-tariffs", cause, fix, Source(pack.book.name)))
    elif said and not search.sheets:
        cause = f"the self-check was not run, as no table of rounded tariffs could be read on {said[0].name}"
        gathered.warnings.append(Problem("own-tariffs", cause, fix, Source(pack.book.name)))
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
        gathered.warnings.append(Problem("own-tariffs", cause, why.fix, why.source or Source(pack.book.name)))
    return stated
