"""The files that `rebate-claim` writes, and what it prints."""

from collections.abc import Iterator, Sequence

from cdcm_les.base.money import pounds
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.years import year_label
from les_billing.billing.rebate import Claim, Rebate
from les_schedule.base.uk_clock import day_in_words
from outputs.billing.bills import arrangement
from outputs.billing.lines import MAX_SHEET_ROWS, add_lines, lines_csv, total_row
from outputs.style.cover import PROPOSAL, Facts, add_cover, new_report
from outputs.style.excel import BODY, BOLD, GBP_PENCE, WARNING, Cell, Column, Page, Report
from outputs.style.named_columns import DataColumn, SheetColumn, add_table, csv_of, widths_of
from outputs.style.terminal import print_table, say

CLAIM_COLUMNS: Sequence[DataColumn[Rebate]] = (
    DataColumn("year", lambda rebate: year_label(rebate.year)),
    DataColumn("mpan", lambda rebate: rebate.account.mpan.core),
    DataColumn("customer", lambda rebate: rebate.account.mpan.customer),
    DataColumn("tariff", lambda rebate: rebate.account.tariff),
    DataColumn("days", lambda rebate: rebate.days),
    DataColumn("basis", lambda rebate: rebate.basis),
    DataColumn("gbp_per_customer_year", lambda rebate: rebate.a_year_gbp, 2),
    DataColumn("billed_gbp", lambda rebate: rebate.billed_gbp, 2),
    DataColumn("les_gbp", lambda rebate: rebate.les_gbp, 2),
    DataColumn("rebate_gbp", lambda rebate: rebate.rebate_gbp, 2),
)
_CUSTOMER_COLUMNS: Sequence[SheetColumn[Rebate]] = (
    SheetColumn("Year", lambda rebate: year_label(rebate.year), 9),
    SheetColumn("MPAN", lambda rebate: rebate.account.mpan.core, 16),
    SheetColumn("Customer", lambda rebate: rebate.account.mpan.customer, 22),
    SheetColumn("Tariff", lambda rebate: rebate.account.tariff, 33),
    SheetColumn("Days", lambda rebate: rebate.days, 6),
    SheetColumn("Based on", lambda rebate: rebate.basis.capitalize(), 15),
    SheetColumn("Yearly rebate on average usage", lambda rebate: rebate.a_year_gbp, 12, GBP_PENCE),
    SheetColumn("Charges at the ATW tariff", lambda rebate: rebate.billed_gbp, 13, GBP_PENCE),
    SheetColumn("Charges at the LES tariff", lambda rebate: rebate.les_gbp, 13, GBP_PENCE),
    SheetColumn("Rebate", lambda rebate: rebate.rebate_gbp, 13, GBP_PENCE),
)
OPTIONAL_FILES = ("rebate-lines-atw.csv", "rebate-lines-les.csv")  # for lines that overflow their sheets
_RULES = (
    "Aggregated tariffs, including related MPANs and aggregated generation: the distributor's rebate for a customer "
    "of average usage, for the part of the year in which each was connected (§4.51).",
    "Site-specific and unmetered tariffs, and any other for which the distributor gives no average: the charges on "
    "the customer's own usage at the all-the-way (ATW) tariff, less those at the Licence Exempt System (LES) tariff "
    "(§4.51).",
    "No customer's rebate for a year is below zero, so nothing is deducted for an export MPAN (§4.51, §4.53).",
)
_DECLARATION = (
    "Every connection on this network is fully settled, and none has difference or shared metering. Evidence of this "
    "is enclosed (§4.56)."
)


def _year_rows(claim: Claim) -> Iterator[tuple[str, str, int, float]]:
    """For each charging year claimed: its name, the days claimed in words, the number of MPANs, and the rebate."""
    for part in claim.period.by_year():
        mpans = {rebate.account.mpan.core for rebate in claim.rebates if rebate.year == part.year}
        yield year_label(part.year), str(part), len(mpans), claim.total_gbp(part.year)


def _particulars(page: Page, pairs: Facts) -> None:
    """Labels and values, with each value across the rest of the page."""
    for label, value in pairs:
        page.sheet.merge_range(page.row, 1, page.row, len(page.widths) - 1, "", page.report.format(BODY))
        wide = Page(page.report, page.sheet, (page.widths[0], sum(page.widths[1:])), page.row)
        wide.facts([(label, value)])
        page.gap()


def _add_statement(report: Report, claim: Claim, distributor: str) -> None:
    network, dates = claim.network, claim.dates
    page = report.page(
        "Statement", "Licence Exempt System rebate claim (proposed scheme)", (22, 40, 10, 17), landscape=False
    )
    page.gap()
    particulars = [
        ("To", network.distributor or distributor),
        ("From", network.operator),
        ("Network", network.name),
        ("Arrangement", arrangement(network)),
        ("Date of request", day_in_words(dates.request)),
        ("Period", str(claim.period)),
        ("Amount, before VAT", Cell(claim.total_gbp(), BOLD | {"num_format": GBP_PENCE})),
    ]
    _particulars(page, particulars)
    page.gap()
    columns = [Column("Charging year"), Column("Days claimed"), Column("MPANs"), Column("Rebate", GBP_PENCE)]
    total_row(page, page.table(columns, _year_rows(claim)), [None, None, claim.total_gbp()])
    page.section("How it is worked out")
    page.note("The Customers sheet lists each MPAN's rebate. § refers to the second consultation on DCP 328.")
    for rule in _RULES:
        page.note(rule)
    page.note(f"A claim may reach back to {day_in_words(dates.earliest)}, {dates} (§4.58).")
    if any(not warning.note for warning in claim.warnings):
        page.note("The Cover sheet has warnings that bear on this claim.", WARNING)
    page.section("Declaration")
    page.note(_DECLARATION)
    for label in ("Signed", "Name and position", "Date", "Pay to"):
        _particulars(page, [(label, "")])
        page.sheet.set_row(page.row - 1, 26)
    page.gap()
    page.note(PROPOSAL)


def _add_customers(report: Report, claim: Claim) -> None:
    page = report.page("Customers", "Each customer's proposed rebate", widths_of(_CUSTOMER_COLUMNS))
    rows = add_table(page, _CUSTOMER_COLUMNS, claim.rebates, freeze=True)
    total_row(
        page, rows, [claim.total_gbp() if column.heading == "Rebate" else None for column in _CUSTOMER_COLUMNS[1:]]
    )
    page.note("Grey cells do not apply. Where the LES tariff would cost more than the ATW tariff, the rebate is zero.")


def claim_files(claim: Claim, sources: Facts, provenance: Provenance, distributor: str) -> dict[str, bytes]:
    title = f"Proposed rebate claim: {claim.network.name}"
    report, overflow = new_report(title, provenance), {}
    _add_statement(report, claim, distributor)
    _add_customers(report, claim)
    workings = {"ATW": claim.billed_lines, "LES": claim.les_lines}
    for (table, lines), name in zip(workings.items(), OPTIONAL_FILES, strict=True):
        if lines:
            heading = f"Customers' own usage at {'all-the-way' if table == 'ATW' else 'the proposed LES'} tariffs"
            add_lines(report, f"At {table} tariffs", heading, lines, name)
        if len(lines) > MAX_SHEET_ROWS:
            overflow[name] = lines_csv(lines)
    add_cover(report, provenance, [("Period", str(claim.period)), *sources])
    return {
        "rebate-claim.xlsx": report.to_bytes(),
        "rebate-claim.csv": csv_of(CLAIM_COLUMNS, claim.rebates),
        **overflow,
    }


def print_claim(claim: Claim) -> None:
    say(f"{claim.network.name}. {arrangement(claim.network)}. Solution A's rebate (proposed by DCP 328).\n")
    rows = [[year, days, f"{mpans:,}", pounds(gbp, 2)] for year, days, mpans, gbp in _year_rows(claim)]
    print_table(
        ("Year", "Days claimed", "MPANs", "Rebate"), [*rows, ["Total", "", "", pounds(claim.total_gbp(), 2)]], 2
    )
    if capped := sum(rebate.capped for rebate in claim.rebates):
        say(f"\nRebates capped at zero, since the LES tariff would cost more: {capped:,}.")
