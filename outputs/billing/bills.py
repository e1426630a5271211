"""The files that `bill` writes, and what it prints."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cdcm_les.base.money import pounds
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import SOLUTIONS
from les_billing.billing.gross import GrossCheck
from les_billing.billing.lines import Line, total_gbp
from les_billing.billing.network import Network
from les_billing.billing.network_bill import Bills, MonthCompared, by_month
from les_billing.billing.payers import Sharing
from les_schedule.base.uk_clock import clock_time
from outputs.billing.lines import MAX_SHEET_ROWS, add_lines, lines_csv, total_row
from outputs.style.cover import Facts, add_cover, new_report
from outputs.style.excel import GBP_PENCE, Cell, Column, Page, Report, columns_of, decimals
from outputs.style.named_columns import DataColumn, SheetColumn, add_table, csv_of, widths_of
from outputs.style.terminal import print_table, say

OPTIONAL_FILES = ("single-supplier.csv", "gross-differences.csv")
SUPPLIERS_SHOWN = 20
_PROPOSED = "Use of system charges as proposed by DCP 328, before VAT."


def arrangement(network: Network) -> str:
    """Such as "Fully settled metering, HV boundary"."""
    return f"{network.metering.replace('-', ' ').capitalize()} metering, {network.boundary} boundary"


def _who_pays(bills: Bills) -> str:
    network = bills.network
    if not network.fully_settled:
        role = network.at_boundary[0].role
        return f"The {role} supplier pays the ordinary tariff on the gross flow, under either solution"
    if network.edcm:
        return (
            f"EHV customers share the boundary's charges, and LV and HV customers pay the {network.les_table} tariffs"
        )
    return SOLUTIONS[bills.solution].description


def _verdict(bills: Bills) -> str:
    """How the bills compare with what one supplier at the boundary would pay, in words."""
    if bills.single_supplier is None:
        return "There is no comparison with a single supplier: see the warnings."
    billed, single = total_gbp(bills.lines), total_gbp(bills.single_supplier)

    def against(amount: float) -> str:
        gap = round(amount - single, 2)
        share = f" ({abs(gap / single):.1%})" if single > 0 else ""
        return f"{pounds(abs(gap), 2)}{share} {'more' if gap > 0 else 'less'}" if gap else "the same"

    text = f"One supplier at the boundary would pay {pounds(single, 2)}. These bills come to {against(billed)}."
    if bills.rebate_gbp is not None:
        text += f" After the operator's rebate of {pounds(bills.rebate_gbp, 2)}: {against(billed - bills.rebate_gbp)}."
    return text


def _totals(lines: Sequence[Line], key: Callable[[Line], tuple[str, ...]]) -> dict[tuple[str, ...], float]:
    """The total in £ of each group of lines that share a `key`."""
    groups = defaultdict(list)
    for line in lines:
        groups[key(line)].append(line)
    return {labels: total_gbp(group) for labels, group in groups.items()}


def _by_supplier(bills: Bills) -> list[tuple[str, float]]:
    totals = _totals(bills.lines, lambda line: (line.account.mpan.supplier,))
    return sorted((supplier, gbp) for (supplier,), gbp in totals.items())


class GrossDifference(NamedTuple):
    start: str
    channel: str
    supplied: float
    added_up: float


COMPARISON_COLUMNS: Sequence[DataColumn[MonthCompared]] = (
    DataColumn("month", lambda row: row.month),
    DataColumn("billed_gbp", lambda row: row.billed_gbp, 2),
    DataColumn("single_supplier_gbp", lambda row: row.single_supplier_gbp, 2),
    DataColumn("difference_gbp", lambda row: row.difference_gbp, 2),
)
GROSS_COLUMNS: Sequence[DataColumn[GrossDifference]] = (
    DataColumn("start", lambda row: row.start),
    DataColumn("channel", lambda row: row.channel),
    DataColumn("supplied", lambda row: row.supplied, 3),
    DataColumn("added_up", lambda row: row.added_up, 3),
)


def gross_rows(check: GrossCheck | None) -> Iterator[GrossDifference]:
    """Each half hour and channel in which the gross data differ from the settlement meters added up."""
    if check:
        starts = (clock_time(half_hour).isoformat(timespec="minutes") for half_hour in check.half_hours)
        yield from map(GrossDifference, starts, check.channels, check.supplied.tolist(), check.added_up.tolist())


def _month_table(page: Page, headings: Sequence[str], rows: Sequence[tuple[str, float, float, float]]) -> None:
    """A table of three amounts in £ for each month, with their totals."""
    written = page.table([Column("Month"), *columns_of(headings, GBP_PENCE)], rows)
    amount_columns = list(zip(*rows, strict=True))[1:]
    total_row(page, written, [round(sum(column), 2) for column in amount_columns])


def _add_summary(report: Report, bills: Bills) -> None:
    page = report.page("Summary", f"{bills.network.name}: {bills.period}", (24, 20, 20, 20), landscape=False)
    page.note(_PROPOSED)
    page.section("By supplier")
    suppliers = page.table([Column("Supplier"), Column("Billed", GBP_PENCE)], _by_supplier(bills))
    total_row(page, suppliers, [total_gbp(bills.lines)])
    page.section("Against a single supplier")
    page.note(_verdict(bills))
    _month_table(page, ("Billed", "Single supplier", "Difference"), bills.comparison())
    if check := bills.gross_check:
        page.section("Gross data against the settlement meters")
        count = len(set(check.half_hours))
        where = " They are listed in gross-differences.csv." if count else ""
        page.note(f"Half hours that differ: {count:,}.{where}")
        added_up = {month: total_gbp(lines) for month, lines in by_month(check.lines).items()}
        rows = []
        for row in bills.comparison():
            added_up_gbp = added_up.get(row.month, 0.0)
            rows.append((row.month, row.billed_gbp, added_up_gbp, round(added_up_gbp - row.billed_gbp, 2)))
        _month_table(page, ("Gross data, as billed", "Meters added up", "Difference"), rows)


def _mpans_of(network: Network) -> dict[str, str]:
    """For each MPAN that has others billed with it, all their numbers, one to a line."""
    others = defaultdict(list)
    for mpan in network.mpans:
        if mpan.billed_with:
            others[mpan.billed_with].append(mpan.core)
    return {core: "\n".join(dict.fromkeys((core, *cores))) for core, cores in others.items()}


def _add_mpans(report: Report, bills: Bills) -> None:
    """The MPANs sheet, of each MPAN's bill by month. It is left out if it would be too long."""
    joint = _mpans_of(bills.network)

    def labels(line: Line) -> tuple[str, ...]:
        mpan = line.account.mpan
        return line.period.month, mpan.supplier, joint.get(mpan.core, mpan.core), mpan.customer, line.account.tariff

    totals = _totals(bills.lines, labels)
    if len(totals) <= MAX_SHEET_ROWS:
        page = report.page("MPANs", "Each MPAN's proposed monthly bill", (9, 16, 16, 30, 44, 15))
        columns = [*columns_of(("Month", "Supplier", "MPAN", "Customer", "Tariff")), Column("Amount", GBP_PENCE)]
        rows = page.table(columns, ((*key, gbp) for key, gbp in totals.items()), freeze=True)
        total_row(page, rows, [None] * 4 + [total_gbp(bills.lines)])


def _add_sharing(report: Report, bills: Bills) -> None:
    columns: list[SheetColumn[Sharing]] = [
        SheetColumn("Period", lambda share: str(share.period), 38),
        SheetColumn("Import or export", lambda share: share.side, 10),
        SheetColumn("Boundary's charges (p/day)", lambda share: share.boundary, 17, decimals(2)),
        SheetColumn("Charged to EHV customers (p/day)", lambda share: share.charged, 17, decimals(2)),
        SheetColumn("LV and HV customers' share (p/day)", lambda share: share.replaced, 22, decimals(2)),
        SheetColumn("Left by rounding (p/day)", lambda share: share.rounding, 17, decimals(2)),
    ]
    title = "Proposed sharing of the boundary's fixed and capacity charges"
    page = report.page("EHV shares", title, widths_of(columns))
    page.note(
        "Each is shared by installed capacity (§4.43). LV and HV customers count in the installed total, but pay an "
        "LES table in place of their share. A positive amount left by rounding is a shortfall."
    )
    add_table(page, columns, bills.sharing)


def bills_workbook(bills: Bills, sources: Facts, provenance: Provenance) -> bytes:
    title = f"Proposed use of system bills: {bills.network.name}"
    report = new_report(title, provenance)
    facts = [
        ("Period", str(bills.period)),
        ("Arrangement", arrangement(bills.network)),
        ("Charging basis", _who_pays(bills)),
        ("Readings billed", bills.basis),
        ("Total, before VAT", Cell(total_gbp(bills.lines), {"num_format": GBP_PENCE})),
        ("Against a single supplier", _verdict(bills)),
    ]
    add_cover(report, provenance, [*facts, *sources])
    _add_summary(report, bills)
    _add_mpans(report, bills)
    add_lines(report, "Lines", "Proposed bill lines by month, supplier and MPAN", bills.lines, "bills.csv")
    if bills.network.fully_settled and bills.single_supplier:
        title = "What one supplier at the boundary would pay"
        add_lines(report, "Single supplier", title, bills.single_supplier, "single-supplier.csv")
    if bills.sharing:
        _add_sharing(report, bills)
    return report.to_bytes()


def bill_files(bills: Bills, sources: Facts, provenance: Provenance) -> dict[str, bytes]:
    """The files by name. There is no summary.json, since the folder may be that of the `run` that was billed."""
    files = {
        "bills.xlsx": bills_workbook(bills, sources, provenance),
        "bills.csv": lines_csv(bills.lines),
        "bills-comparison.csv": csv_of(COMPARISON_COLUMNS, bills.comparison()),
    }
    if bills.network.fully_settled and bills.single_supplier:
        files["single-supplier.csv"] = lines_csv(bills.single_supplier)
    if bills.gross_check and bills.gross_check.half_hours:
        files["gross-differences.csv"] = csv_of(GROSS_COLUMNS, gross_rows(bills.gross_check))
    return files


def print_bills(bills: Bills) -> None:
    say(f"{bills.network.name}, {bills.period}. {arrangement(bills.network)}.")
    say(f"{_who_pays(bills)} (proposed by DCP 328).\nBilled on: {bills.basis[0].lower()}{bills.basis[1:]}.\n")
    rows = [[supplier, pounds(gbp, 2)] for supplier, gbp in _by_supplier(bills)]
    if len(rows) > SUPPLIERS_SHOWN:
        rows[SUPPLIERS_SHOWN:] = [[f"... and {len(rows) - SUPPLIERS_SHOWN:,} more", ""]]
    print_table(("Supplier", "Billed"), [*rows, ["Total", pounds(total_gbp(bills.lines), 2)]])
    say(f"\n{_verdict(bills)}")
    if bills.gross_check and not bills.gross_check.half_hours:
        say("The settlement meters add up to the gross data in every half hour.")
