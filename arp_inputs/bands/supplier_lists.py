"""Each supplier's non-domestic MPANs, from the supplier and mpan columns of a list of sites (DCP 358 ¶3.5)."""

from collections.abc import Callable, Collection
from functools import partial
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from arp_inputs.bands.site_lists import MPAN_HEADINGS, SUPPLIER_HEADINGS, SiteList, columns_headed, first_appearances
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import tidy
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import Integers, Texts
from cdcm_les.bands.banding import DOMESTIC, SupplierMpans
from cdcm_les.base.problems import Problem, Source
from les_schedule.base.mpan import WEIGHTS, MpanError, parse_core

MAX_SUPPLIERS = 1_000
_MOST_FAULTS = 10_000


def supplier_mpans(listed: SiteList) -> SupplierMpans:
    """With no mpan column, each site must be named by its MPAN. A cell may list several."""
    if not (supplier := _column(listed, SUPPLIER_HEADINGS)):
        raise file_error(listed.file.path, "missing-column", "there is no column headed supplier", "Add one.")
    findings, rows = Findings(), np.flatnonzero(listed.sites.groups != DOMESTIC)
    codes, names = _suppliers(listed, supplier, rows, findings)
    column = _column(listed, MPAN_HEADINGS) or "site"
    cells = pc.replace_substring_regex(_texts(listed, column, rows), r"(\d{13})\s+(\d)", r"\1;\2")
    lists = pc.split_pattern_regex(pc.utf8_trim(cells, " ;,\r\n"), r"\s*[;,/\n][\s;,]*")
    parents = np.asarray(pc.list_parent_indices(lists))

    def locate(at: int) -> Source:
        return listed.locate(int(rows[parents[at]]), column)

    cores = _cores(lists.flatten(), column, findings, locate)
    findings.raise_if_any()

    first = first_appearances(cores)

    def repeated(at: int) -> Problem:
        cause = f"MPAN {cores[at].as_py()} is also at {locate(first[at]).place}"
        return Problem("repeated-mpan", cause, "List each MPAN once.", locate(at))

    findings.add_each(np.flatnonzero(first != np.arange(len(first))), repeated)
    findings.raise_if_any()
    return SupplierMpans(names, codes[parents], rows[parents], np.asarray(cores.cast(pa.int64())))


def _column(listed: SiteList, headings: Collection[str]) -> str | None:
    found = columns_headed(listed.columns, headings)
    if len(found) > 1:
        cause = f'the columns "{found[0]}" and "{found[1]}" have the same meaning'
        raise file_error(listed.file.path, "repeated-column", cause, "Rename the one that is not to be used.")
    return found[0] if found else None


def _texts(listed: SiteList, column: str, rows: Integers) -> Texts:
    return listed.columns[column].combine_chunks().take(rows)


def _suppliers(listed: SiteList, column: str, rows: Integers, findings: Findings) -> tuple[Integers, list[str]]:
    """Each row's index into the names. Those that differ only in case or spacing are one supplier."""
    encoded = _texts(listed, column, rows).dictionary_encode()
    spellings = [normalize("NFKC", tidy(name)) for name in encoded.dictionary[: 10 * MAX_SUPPLIERS].to_pylist()]
    names = {name.casefold(): name for name in reversed(spellings)}
    if len(names) > MAX_SUPPLIERS or len(spellings) < len(encoded.dictionary):
        cause = f"there are more than the limit of {MAX_SUPPLIERS:,} suppliers"
        raise file_error(listed.file.path, "too-large", cause, f'Check what the "{column}" column holds.')
    order = {key: index for index, key in enumerate(sorted(names))}
    codes = np.array([order[name.casefold()] for name in spellings], dtype=np.int64)[np.asarray(encoded.indices)]
    blank = partial(Problem, "blank-cell", "the supplier is blank", "Name it.")
    findings.add_each(np.flatnonzero(codes == order.get("", -1)), lambda at: blank(listed.locate(rows[at], column)))
    return codes, [names[key] for key in order]


def _cores(texts: Texts, column: str, findings: Findings, locate: Callable[[int], Source]) -> Texts:
    """Plain cores are checked all at once, and only the others one by one."""
    plain = pc.match_substring_regex(texts, r"^[1-9][0-9]{12}$")
    numbers = np.asarray(pc.if_else(plain, texts, "1").cast(pa.int64()))
    total = sum(weight * (numbers // 10 ** (12 - place) % 10) for place, weight in enumerate(WEIGHTS))
    others = total % 11 % 10 != numbers % 10
    cores, faults = [], {}
    for at, text in zip(np.flatnonzero(others).tolist(), texts.filter(others).to_pylist(), strict=True):
        try:
            cores.append(parse_core(text))
        except MpanError as error:
            cores.append("")
            faults[at] = error.check, error.cause, error.fix if column != "site" else "Add a column headed mpan."
            if len(faults) == _MOST_FAULTS:
                break
    findings.add_each(np.array(list(faults), dtype=np.int64), lambda at: Problem(*faults[at], locate(at)))
    return texts if faults else pc.replace_with_mask(texts, others, pa.array(cores, pa.string()))
