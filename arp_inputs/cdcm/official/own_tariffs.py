"""Read one year of a workbook's own tariffs, for the self-check. They are no input, so faults are warnings."""

import numpy as np

from arp_inputs.cdcm.labels import VOLUME_NAMES
from arp_inputs.cdcm.official.result_tables import Row, picker_for, tariff_rows
from arp_inputs.cdcm.official.tariff_search import CHARGE, find_own_tariffs
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.arrays import Mask, as_array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.self_check import UNREADABLE
from cdcm_les.dataset import StatedTariff
from cdcm_les.tariffs import route_name

_NAME_THE_SHEET = 'To name its sheet, put tariff_sheet = "…" in a layout file.'


def _stated(picker: Picker, row: Row, is_charged: Mask) -> StatedTariff | None:
    """None unless the row has a figure, and every charge that the tariff has, or that has a cell, can be read."""
    keys = [(*row, component) for component in VOLUME_NAMES]
    cells = [picker.candidates(CHARGE, key) for key in keys]
    values = [picker.number(CHARGE, key, blank=np.nan, required=False) for key in keys]
    is_lacking = any(
        not value and (found or needed) for value, found, needed in zip(values, cells, is_charged, strict=True)
    )
    if is_lacking or not any(found[0].filled for found in cells if found):
        return None
    charges = as_array([value.number if value else np.nan for value in values])
    sources = tuple(value.place.source if value else None for value in values)
    return StatedTariff(charges, next(filter(None, sources)), sources)


def _why_not_run(pack: Pack, picker: Picker) -> Problem | None:
    """Nothing, if the workbook simply has no tariffs for the year."""
    found, source = pack.once(find_own_tariffs), Source(pack.book.name)
    if picker.carried and picker.shown_year is None:
        cause = "the self-check was not run, as the workbook does not say which year its own tariff table is for"
        return Problem(UNREADABLE, cause, 'Give that year as year = "2022/23" in a layout file.', source)
    if found.said and not found.search.sheets:
        cause = f"the self-check was not run, as no table of rounded tariffs could be read on {found.said[0].name}"
        return Problem(UNREADABLE, cause, _NAME_THE_SHEET, source)
    return None


def _leaves_out(names: list[str], picker: Picker) -> Problem:
    fix = "If the table has it in other words, say what they mean under [labels] in a layout file."
    why = next(iter(picker.problems()), Problem("", f"{names[0]} was not found in full", f"{fix} {_NAME_THE_SHEET}"))
    cause = f"the self-check leaves out {len(names)} of the workbook's own tariffs: {why.cause}"
    return Problem(UNREADABLE, cause, why.fix, why.source or Source(picker.search.book.name))


def read_own_tariffs(pack: Pack, gathered: Gathered, year: int | None) -> dict[str, StatedTariff]:
    """By our tariff names. Tables that are equally likely to be the year's must agree."""
    picker, tariffs = picker_for(pack.once(find_own_tariffs).search, pack, year), gathered.tariffs
    filled = picker.filled_keys(CHARGE)
    if picker.carried or not filled:
        gathered.warnings += filter(None, [_why_not_run(pack, picker)])
        return {}
    is_a_table = len({key[3] for key in picker.entries(CHARGE)}) > 1
    rows = {
        route_name(row[0], tariffs.names[t]): _stated(picker, row, tariffs.components[t]) if is_a_table else None
        for t, row in tariff_rows(tariffs, {key[:3] for key in filled})
    }
    if left_out := [name for name, stated in rows.items() if stated is None]:
        gathered.warnings.append(_leaves_out(left_out, picker))
    return {name: stated for name, stated in rows.items() if stated}
