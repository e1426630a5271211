"""What the reconciliation of one year leaves unchecked, and the part that each file plays in it."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

from arp_inputs.cdcm.official.own_bills import UNREADABLE_BILLS
from cdcm_les.audit.charge_set import INPUTS, LES_TABLES, SCHEDULE, ChargeSet
from cdcm_les.audit.own_bills import BillCheck
from cdcm_les.audit.reconciliation import Unchecked
from cdcm_les.base.axes import ATW_ROUTE, FIXED
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.self_check import unread_results
from cdcm_les.base.wording import capitalised, counted, in_words
from cdcm_les.boundaries import CDCM_BOUNDARIES
from cdcm_les.dataset import Dataset
from cdcm_les.run import Run


def absent_les_tables(charges: ChargeSet) -> list[str]:
    """Those of Tables 146B.1–3 that a set of LES tables lacks."""
    return [table for table in LES_TABLES[:CDCM_BOUNDARIES] if charges.proposed and table not in charges.tables]


def _unchecked_stated_tariffs(charges: ChargeSet) -> Iterator[Unchecked]:
    if absent := absent_les_tables(charges):
        yield Unchecked(in_words([f"Table {table}" for table in absent]), "no table with such a title was found")
    if lacking := [table for table in ("ATW", "LDNO") if table not in charges.tables]:
        # Every schedule should have both; a file of LES tables need not.
        yield Unchecked(f"{in_words(lacking)} tariffs", f"none were found in {charges.name}", charges.kind == SCHEDULE)
    if charges.sites:
        why = "they come from the EDCM, not from these inputs"
        yield Unchecked("the charges of EHV sites", why, limits_verdict=False)


def _unchecked_own_tariffs(dataset: Dataset, charges: ChargeSet, every_year: Sequence[Dataset]) -> Iterator[Unchecked]:
    if unread := unread_results(dataset.warnings):
        yield Unchecked("some of the workbook's own tariffs", unread.cause)
    if lacking := [table for table in ("ATW", "LDNO") if table not in charges.tables]:
        # A workbook need not show LDNO tariffs, but one that does should show them in every year.
        shows_ldno = any(name.startswith("LDNO") for year in every_year for name in year.own_tariffs)
        why = "none were found in the workbook's own results"
        yield Unchecked(f"{in_words(lacking)} tariffs", why, "ATW" in lacking or shows_ldno)


def _unchecked_own_bills(
    dataset: Dataset, checks: Sequence[BillCheck], every_year: Sequence[Dataset]
) -> Iterator[Unchecked]:
    in_any_year = {name for year in every_year for name in year.own_bills}
    inputs = dataset.inputs
    in_use = compress(inputs.tariffs.names, inputs.volumes[ATW_ROUTE, :, FIXED] > 0)
    if unread := next((warning for warning in dataset.warnings if warning.check == UNREADABLE_BILLS), None):
        yield Unchecked("some typical bills" if checks else "typical bills", unread.cause)
    elif not checks:
        yield Unchecked("typical bills", "none were found in the workbook's own results", bool(in_any_year))
    elif lacking := [name for name in in_use if name in in_any_year and name not in dataset.own_bills]:
        yield Unchecked(f"the typical bill for {in_words(lacking)}", "the workbook gives it only for other years")
    if no_customer := [x.tariff for x in checks if math.isnan(x.calculated_gbp) and x.stated.bill_gbp]:
        yield Unchecked(f"the typical bill for {in_words(no_customer)}", "the inputs give no ATW MPANs to divide by")


def unchecked_in_year(
    dataset: Dataset, charges: ChargeSet, bills: Sequence[BillCheck], left_at_ehv: int, every_year: Sequence[Dataset]
) -> Iterator[Unchecked]:
    """All that was not checked. `left_at_ehv` counts the LDNO tariffs at EHV boundaries that were passed over."""
    if left_at_ehv:
        what = f"{counted(left_at_ehv, 'LDNO tariff')} at EHV boundaries"
        yield Unchecked(what, "their discounts come from a PCDM, and there was none to use")
    if charges.kind == INPUTS:
        yield from _unchecked_own_tariffs(dataset, charges, every_year)
        yield from _unchecked_own_bills(dataset, bills, every_year)
        return
    yield from _unchecked_stated_tariffs(charges)
    if dataset.own_bills:
        why = f"it was compared with {charges.name}, not with its own results"
        yield Unchecked("the workbook's own typical bills", why, limits_verdict=False)


def file_roles(run: Run, charges: ChargeSet) -> dict[InputFile, str]:
    """What each file was used for: the workbook first, then any that completed its inputs, and then the charges."""
    workbook, *others = run.dataset.files
    pcdm_files = run.pcdm.files if run.pcdm else ()
    adder_files = [run.adders.file] if run.adders else []
    extras = [file for file in others if file not in (*pcdm_files, *adder_files)]
    layouts = [file for file in extras if file.path.suffix.lower() == ".toml"]
    uses = {
        "the inputs": [workbook],
        "the layout file, which says how to read the workbook": layouts,
        "LES volumes or averages": [file for file in extras if file not in layouts],
        "the PCDM, for LDNO discounts at EHV boundaries": pcdm_files,
        "the results that were checked": [workbook] if charges.kind == INPUTS else [],
        "the charges that were checked": charges.files,
        "the pass-through adders that were taken on trust": adder_files,
    }
    roles: dict[InputFile, list[str]] = {}
    for use, files in uses.items():
        for file in files:
            roles.setdefault(file, []).append(use)
    return {file: capitalised(", and ".join(its_uses)) for file, its_uses in roles.items()}
