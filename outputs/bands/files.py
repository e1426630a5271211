"""What `bands` writes and prints."""

import codecs
import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cdcm_les.bands.banding import BandTotal, Limits, SupplierMpans
from cdcm_les.base.arrays import Mask
from cdcm_les.base.arrow_arrays import arrow_numbers, arrow_text, arrow_texts
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import without_flags
from outputs.bands.supplier_lists import supplier_lists
from outputs.style.cover import add_cover
from outputs.style.excel import WARNING, Column, Report, decimals
from outputs.style.plain_text import as_text, csv_bytes, fixed
from outputs.style.results_folder import Content
from outputs.style.terminal import print_table, say

BOUNDARY_COLUMNS = ("group", "p40", "p70", "p85")
TOTAL_COLUMNS = tuple(field.name for field in fields(BandTotal))
_HEADINGS = ("Group", "Band", "Above", "Up to", "Unit", "Sites", "Share of sites", "Total")
_NO_RESIDUAL = "No Residual"
_BAND_CELLS = ("", "1", "2", "3", "4", _NO_RESIDUAL)
_ROWS_AT_A_TIME = 250_000
_OUR_OWN_TEXT = ("group", "value")  # rewritten in a standard form, so they need no quoting


@dataclass(frozen=True, eq=False)
class Banding:
    columns: Mapping[str, Any]  # the site list's, as pyarrow arrays of text
    bands: NDArray[np.int8]  # 0 for none
    no_residual: Mask  # the sites that are not final demand
    limits: Mapping[str, Limits]
    totals: Sequence[BandTotal]
    basis: str  # where the limits came from, as a sentence
    provenance: Provenance
    by_supplier: SupplierMpans | None = None

    @property
    def boundary_rows(self) -> list[tuple[object, ...]]:
        return [(group, *limits) for group, limits in self.limits.items()]


def band_files(banding: Banding) -> dict[str, Content]:
    totals = (
        (
            t.group,
            *(fixed(n, 0) for n in (t.band, t.above, t.up_to)),
            t.unit,
            t.sites,
            fixed(t.share_of_sites, 6),
            fixed(t.total, 3),
        )
        for t in banding.totals
    )
    lists = supplier_lists(banding.by_supplier, banding.columns) if banding.by_supplier else ()
    # A supplier needs to know which tariff to use, so its list tells a site with no residual from one with no band.
    told = np.where(banding.no_residual, _BAND_CELLS.index(_NO_RESIDUAL), banding.bands) if lists else banding.bands
    return {
        "bands.csv": partial(_write_sites, banding.columns, banding.bands),
        "boundaries.csv": csv_bytes(BOUNDARY_COLUMNS, banding.boundary_rows),
        "band-totals.csv": csv_bytes(TOTAL_COLUMNS, totals),
        "band-totals.xlsx": _workbook(banding),
        **{name: partial(_write_sites, columns, told[sites]) for name, columns, sites in lists},
    }


def _csv_cells(texts: Any) -> Any:
    """What `csv_bytes` does to each cell, for a whole column."""
    if not pc.any(pc.match_substring_regex(texts, r'^[\s\p{Z}=+\-@]|[,"\n\r]')).as_py():
        return texts
    risky = pc.match_substring_regex(texts, r"^[\s\p{Z}=+\-@]")
    guarded = pa.array([as_text(text) for text in texts.filter(risky).to_pylist()], pa.string())
    texts = pc.replace_with_mask(texts, risky, guarded)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, r'[,"\n\r]'), quoted, texts)


def _write_sites(columns: Mapping[str, Any], bands: NDArray[np.int8], path: Path) -> None:
    header = csv_bytes([*columns, "band"], [])
    plain = all(pc.all(pc.string_is_ascii(column)).as_py() for column in columns.values())
    endings = arrow_texts([f"{cell}\n" for cell in _BAND_CELLS])
    with path.open("wb") as file:
        file.write(header if plain else codecs.BOM_UTF8 + header.removeprefix(codecs.BOM_UTF8))
        for start in range(0, len(bands), _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            texts = {name: column[rows].combine_chunks() for name, column in columns.items()}
            cells = [column if name in _OUR_OWN_TEXT else _csv_cells(column) for name, column in texts.items()]
            lines = pc.binary_join_element_wise(*cells, endings.take(arrow_numbers(bands[rows])), arrow_text(","))
            one_list = pa.ListArray.from_arrays(arrow_numbers(np.array([0, len(lines)], np.int32)), lines)
            file.write(pc.binary_join(one_list, arrow_text(""))[0].as_buffer())


def _workbook(banding: Banding) -> bytes:
    report = Report("Residual charging bands")
    page = report.page("Bands", "Residual charging bands", (18, 7, 11, 11, 8, 12, 10, 19), landscape=False)
    page.note(banding.basis)
    for warning in banding.provenance.other_warnings:
        page.note(without_flags(str(warning)), WARNING)
    page.gap()
    whole = decimals(0)
    formats = ("General", "0", whole, whole, "General", whole, "0.0%", whole)
    headings = ("Group", "Band", "Above", "Up to", "Unit", "Sites", "Share of the group's sites", "Total kVA or kWh")
    page.table(list(map(Column, headings, formats)), map(astuple, banding.totals))
    page.gap()
    page.note(
        "Sites are banded by their Maximum Import Capacity (MIC) in kVA or, where they have none, by their annual "
        "consumption in kWh (DCP 358). A value equal to a boundary is in the lower band. Grey cells do not apply."
    )
    add_cover(report, banding.provenance, [("Boundaries", banding.basis)])
    return report.to_bytes()


def print_bands(banding: Banding) -> None:
    def shown(value: object, form: str) -> str:
        return "" if isinstance(value, float) and math.isnan(value) else format(value, form)

    forms = ("", ".0f", ",.0f", ",.0f", "", ",", ".1%", ",.0f")
    say(f"{banding.basis}\n")
    print_table(_HEADINGS, [list(map(shown, astuple(total), forms)) for total in banding.totals])
    say()
