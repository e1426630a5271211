"""compare.xlsx. The causes have sheets of their own, so that each sheet fits across a page."""

from collections.abc import Iterable, Sequence

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from cdcm_les.audit.attribution import RULES, USAGE, Attribution
from cdcm_les.audit.changes import Comparison, input_changes
from cdcm_les.audit.charge_set import LES_TABLES, SITES
from cdcm_les.audit.movements import Movement, largest
from cdcm_les.base.wording import capitalised, counted
from cdcm_les.options import SOLUTIONS
from outputs.audit import compare_bands as bands
from outputs.audit import waterfall
from outputs.audit.explain import INPUT_FORMAT, sentence_case
from outputs.audit.movement_labels import (
    CHARGES,
    INTERACTIONS,
    Cause,
    described,
    distinct,
    families,
    full_name,
    largest_of_each_charge,
    one_sided_names,
    shown_causes,
    tidy_number,
    why_not_split,
)
from outputs.cdcm.cover import run_facts
from outputs.cdcm.source_cells import source_cells
from outputs.style.cover import add_cover, new_report, option_facts
from outputs.style.excel import BOLD, Cell, Column, Page, Report, columns_of, decimals

_RULES = (
    "The groups of inputs move under the rules of 2021/22, with the other year's bands put together. The change of "
    "rules is the rest: the banded year's inputs priced with bands, against the same inputs priced without."
)
_PASS_THROUGHS = (
    "Allowed revenue is in two parts. Pass-through costs are those collected through the fixed charge adders, with "
    "target revenue moving by the same amount. Other allowed revenue is the rest of the change in the target."
)
_BILLS = "A typical bill is the tariff on its all-the-way volumes per MPAN; tariffs with no such MPANs have none."
_BILL_PARTS = (
    "Causes are priced on the mean of the old and new usage. Typical usage is the change in volumes per MPAN and in "
    "days, priced at the mean of the old and new tariffs."
)
_BAND_BILLS = "A band's typical customer is the banded year's, in both years."
_SITES = "EHV sites are matched by MPAN or MSID, and by name only where one side gives neither."
_PERCENT = Column("Change %", "+0.0%;-0.0%;0.0%")
# By heading, in characters. The first column, of names, has what is left of the page.
_MOVEMENT_WIDTHS = {"Table": 14, "Charge": 30, "Unit": 11, "Old": 11, "New": 11, "Change": 11, _PERCENT.heading: 11}
_BAND_CHANGE, _OTHER_NAME = "Change of band", "Name on the other side"
_EXTRA_WIDTHS = {_BAND_CHANGE: 21, _OTHER_NAME: 30}
_NAME_WIDTHS = (58, 40, 32)  # by the number of extra columns
_LARGEST_OF_EACH, _LARGEST_IN_PROPORTION = 2, 5
# Column widths, in characters, that fill an A4 page.
_PAGE_WIDTH, _NARROWEST_CAUSE, _WIDEST_CAUSE = 165, 10, 14
_A3_CAUSE_WIDTH, _A3_EXTRA_LABEL_WIDTH = 12, 16
_SHORT = {"Load characteristics": "Load profiles and losses", "Financial assumptions": "Financial inputs"}


def _page(report: Report, comparison: Comparison, name: str, title: str, widths: Sequence[float]) -> Page:
    """A new sheet, with a note of what the two sides are."""
    page = report.page(name, title, widths)
    page.note(" ".join(f"{label}: {described(side)}." for label, side in comparison.sides.items()))
    return page


def _figures(movement: Movement, values: Iterable[float], more_places: int = 0) -> list[Cell]:
    """The values as cells, to the decimal places of the movement's charge and `more_places`."""
    style = {"num_format": decimals(CHARGES[movement.component].places + more_places)}
    return [Cell(tidy_number(value), style) for value in values]


def _extra_headings(movements: Sequence[Movement]) -> list[str]:
    """The headings of the optional columns that some row needs."""
    needed = {
        _BAND_CHANGE: any(movement.changes_band for movement in movements),
        _OTHER_NAME: any(movement.other_name for movement in movements),
    }
    return [heading for heading, is_needed in needed.items() if is_needed]


def _movement_widths(extras: Sequence[str]) -> list[float]:
    return [_NAME_WIDTHS[len(extras)], *_MOVEMENT_WIDTHS.values(), *(_EXTRA_WIDTHS[name] for name in extras)]


def _movement_table(movements: Sequence[Movement], extras: Sequence[str]) -> tuple[list[Column], list[list[object]]]:
    """The columns and rows of a list of movements."""
    headings, rows = [*_MOVEMENT_WIDTHS, *extras], []
    for movement in movements:
        charge = CHARGES[movement.component]
        old, new, change = _figures(movement, (movement.old, movement.new, movement.change))
        cells = {
            "Table": movement.table,
            "Charge": charge.label,
            "Unit": charge.unit,
            "Old": old,
            "New": new,
            "Change": change,
            _PERCENT.heading: movement.proportion,
            _BAND_CHANGE: capitalised(bands.band_change(movement.old_band, movement.new_band)) or None,
            _OTHER_NAME: movement.other_name or None,
        }
        rows.append([movement.tariff, *(cells[heading] for heading in headings)])
    first = Column("Site" if movements[0].table == SITES else "Tariff")
    return [first, *(_PERCENT if name == _PERCENT.heading else Column(name) for name in headings)], rows


def _add_largest(report: Report, comparison: Comparison) -> None:
    moved = comparison.moved
    site_extras = [_BAND_CHANGE] if moved.rebanded_sites else []
    page = _page(report, comparison, "Largest movements", "Largest movements", _movement_widths(site_extras))
    if not largest(moved.charges, 1):
        page.note("No charge has moved.")
    starts = []
    for family, movements in families([*moved.charges, *moved.bills]).items():
        if largest(movements, 1):
            starts.append(page.row)  # Each family after the first starts a new page.
        rankings = {
            "in each charge": largest_of_each_charge(movements, _LARGEST_OF_EACH),
            "as a percentage": largest(distinct(movements), _LARGEST_IN_PROPORTION, in_proportion=True),
        }
        for measure, ranked in rankings.items():
            if ranked:
                page.section(f"{family}: largest {measure}")
                page.table(*_movement_table(ranked, site_extras if family == SITES else []))
    page.sheet.set_h_pagebreaks(starts[1:])


def _add_bands(report: Report, comparison: Comparison) -> None:
    limits, sites = bands.limit_rows(comparison), comparison.moved.rebanded_sites
    if not limits and not sites:
        return
    page = _page(report, comparison, "Residual bands", "Residual bands", _movement_widths([_BAND_CHANGE]))
    if limits:
        page.section("Limits that moved")
        page.note(bands.limits_in_words(comparison))
        page.table(columns_of(bands.LIMIT_HEADINGS, decimals(0)), limits)
    if sites:
        page.section("EHV sites that changed band, with the charge that holds the residual")
        page.table(*_movement_table(sorted(sites, key=lambda movement: -abs(movement.change)), [_BAND_CHANGE]))


def _add_list(report: Report, comparison: Comparison, name: str, title: str, movements: Sequence[Movement]) -> None:
    """A sheet that lists the movements, if there are any."""
    if not movements:
        return
    extras = _extra_headings(movements)
    page = _page(report, comparison, name, title, _movement_widths(extras))
    if name == SITES:
        page.note(_SITES)
    elif movements is comparison.moved.bills:
        _note_bills(page, comparison)
    page.filtered_table(*_movement_table(movements, extras))


def _note_bills(page: Page, comparison: Comparison) -> None:
    """Say what usage the typical bills are for."""
    split, runs = comparison.attribution, comparison.runs
    if not split:
        page.note(f"{_BILLS} Both bills are for the usage and days in the {next(iter(runs)).lower()} inputs.")
    else:
        page.note(f"{_BILLS} {_BAND_BILLS}" if RULES in split.causes else _BILLS)
    solutions = (side.charges.solution for side in comparison.sides.values())
    if any(solution and SOLUTIONS[solution].rebated for solution in solutions):
        page.note("Under Solution A nobody is billed at an LES tariff: those bills are the ones that set the rebates.")


def _cause_page(
    report: Report, comparison: Comparison, name: str, title: str, label_widths: Sequence[float], figure_columns: int
) -> Page:
    """A new sheet whose columns of figures share the width that its columns of labels leave."""
    width = min(_WIDEST_CAUSE, (_PAGE_WIDTH - sum(label_widths)) / figure_columns)
    if width < _NARROWEST_CAUSE:  # It will go on A3, which has room to spare.
        label_widths = (label_widths[0] + _A3_EXTRA_LABEL_WIDTH, *label_widths[1:])
        width = _A3_CAUSE_WIDTH
    return _page(report, comparison, name, title, (*label_widths, *[width] * figure_columns))


def _short(cause: Cause) -> str:
    """A cause's label, shortened to head a column."""
    return _SHORT.get(cause.label, cause.label.partition(" (")[0])


def _add_bill_causes(
    report: Report, comparison: Comparison, split: Attribution, chart_page: Page, chosen: tuple[str, str]
) -> None:
    """The sheet of typical bills by cause, and on `chart_page` a waterfall that looks its figures up there."""
    causes, bills = shown_causes(split), split.bills
    headings = ["Old", *map(_short, causes), "New"]
    page = _cause_page(report, comparison, "Bills by cause", "Typical bills by cause, £/year", [28], len(headings))
    page.note(_BILL_PARTS)

    def amounts(movement: Movement) -> list[float]:
        return [tidy_number(gbp) for gbp in (movement.old, *(cause.amount(movement) for cause in causes), movement.new)]

    rows = page.filtered_table(
        [Column("Table and tariff"), *columns_of(headings, decimals(2))],
        ([full_name(movement.table, movement.tariff), *amounts(movement)] for movement in bills),
    )

    def column(index: int) -> str:
        """The address of one of the table's columns, for a formula on another sheet."""
        return f"{quote_sheetname(page.sheet.name)}!{xl_range_abs(rows[0], index, rows[-1], index)}"

    bill = next((movement for movement in bills if (movement.table, movement.tariff) == chosen), bills[0])
    addresses = [column(index) for index in range(1, len(headings) + 1)]
    bars = list(zip(headings, amounts(bill), addresses, strict=True))
    waterfall.add_waterfall(chart_page, column(0), full_name(bill.table, bill.tariff), bars)
    if split.pass_throughs:
        for each in (chart_page, page):
            each.note(f"Pass-through costs are the part of allowed revenue for: {', '.join(split.pass_throughs)}.")


def _add_charge_causes(report: Report, comparison: Comparison, split: Attribution) -> None:
    causes = [cause for cause in shown_causes(split) if cause.label != capitalised(USAGE)]
    page = _cause_page(report, comparison, "Tariffs by cause", "Every charge by cause", [29, 18], 1 + len(causes))

    def row(movement: Movement) -> list[object]:
        charge = CHARGES[movement.component]
        parts = _figures(movement, (cause.amount(movement) for cause in causes), more_places=1)
        return [
            full_name(movement.table, movement.tariff),
            f"{charge.label}\n{charge.unit}",
            *_figures(movement, [movement.change]),
            *parts,
        ]

    page.filtered_table(
        columns_of(("Table and tariff", "Charge", "Change", *map(_short, causes))), map(row, split.charges)
    )


def input_rows(comparison: Comparison) -> Iterable[list[object]]:
    """For each input that differs: its group, its description, its old and new values, and their cells."""
    datasets = [run.dataset for run in comparison.runs.values()]
    for change in input_changes(comparison.attribution, datasets) if comparison.attribution else ():
        sources = map(source_cells, datasets, change.entries)
        yield [change.group, sentence_case(change.description), *change.values, *sources]


def _add_inputs(report: Report, comparison: Comparison, split: Attribution) -> None:
    page = _page(report, comparison, "Changed inputs", "Inputs that differ", (23, 62, 15, 15, 24, 24))
    if RULES in split.causes:
        page.note("The banded year's values are put together over each tariff's bands.")
    headings = ("Group", "Input", "Old", "New", "Old cell", "New cell")
    page.filtered_table(
        columns_of(headings, INPUT_FORMAT), ([capitalised(str(row[0])), *row[1:]] for row in input_rows(comparison))
    )


def _add_one_sided(report: Report, comparison: Comparison) -> None:
    if named := one_sided_names(comparison):
        page = _page(report, comparison, "On one side only", "Tariffs and sites on one side only", (90, 22))
        rows = ([name, f"{label} charges"] for label, names in named.items() for name in names)
        page.filtered_table(columns_of(("Tariff, site or table", "Only in")), rows)


def _add_cover(report: Report, comparison: Comparison) -> None:
    charges, split = comparison.moved.charges, comparison.attribution
    result = f"{len(largest(charges, len(charges))):,} of the {counted(len(charges), 'charge')} on both sides moved."
    facts: list[tuple[str, object]] = [("Result", Cell(result, BOLD))]
    if about_bands := f"{bands.limits_in_words(comparison)} {bands.sites_in_words(comparison)}".strip():
        facts.append(("Residual bands", about_bands))
    for label, side in comparison.sides.items():
        own = run_facts(side.run) if side.run else [("Charges", described(side))]
        facts += [(f"{label}: {name}", value) for name, value in own]
    by_side = {label: option_facts(run.calculation.options) for label, run in comparison.runs.items()}
    # An option is listed once if both sides agree on it, and otherwise once for each side.
    options = [
        (name if all((name, answer) in other for other in by_side.values()) else f"{label}: {name}", answer)
        for label, own in by_side.items()
        for name, answer in own
    ]
    les = any(side.run or side.charges.proposed for side in comparison.sides.values())
    page = add_cover(report, comparison.provenance, facts, dict.fromkeys(options), les=les)
    page.section("Causes")
    if not split:
        page.note(why_not_split(comparison))
        return
    page.note(f"{INTERACTIONS} Rounding is a part of its own. Groups with no changed input are left out.")
    for applies, text in ((split.pass_throughs, _PASS_THROUGHS), (RULES in split.causes, _RULES)):
        if applies:
            page.note(text)


def compare_workbook(comparison: Comparison, chosen: tuple[str, str]) -> bytes:
    """compare.xlsx, whose waterfall chart opens on the `chosen` table and tariff."""
    split, moved = comparison.attribution, comparison.moved
    years = dict.fromkeys(side.charges.year for side in comparison.sides.values() if side.charges.year)
    title = "What moved the tariffs" if split else "How the charges moved"
    if years:
        title += f": {' to '.join(years)}"
    report = new_report(title, comparison.provenance)
    _add_cover(report, comparison)
    chart_page = None
    if split and split.bills:  # The sheet is made now to come second, and filled once its figures are written.
        chart_page = _page(report, comparison, "Waterfall", "What moved a typical bill", waterfall.WIDTHS)
    _add_largest(report, comparison)
    _add_bands(report, comparison)
    _add_list(report, comparison, "Typical bills", "Typical bills", moved.bills)
    if split and chart_page:
        _add_bill_causes(report, comparison, split, chart_page, chosen)
    tariffs = [movement for movement in moved.charges if movement.table != SITES]
    proposed = ", with the proposed LES tariffs" if any(movement.table in LES_TABLES for movement in tariffs) else ""
    _add_list(report, comparison, "Tariffs", f"Every charge{proposed}", tariffs)
    if split:
        _add_charge_causes(report, comparison, split)
        _add_inputs(report, comparison, split)
    _add_list(
        report,
        comparison,
        SITES,
        "Every EHV site's charges",
        [movement for movement in moved.charges if movement.table == SITES],
    )
    _add_one_sided(report, comparison)
    return report.to_bytes()
