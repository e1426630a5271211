"""The residual bands sheet, with thresholds either in two columns or written as "80 to 150"."""

import re
from collections.abc import Iterator

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import charge, is_filler, words
from cdcm_les.bands.banding import PUBLISHED
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.years import year_label
from les_schedule.published import BandRow
from les_schedule.stale_parts import OTHER_LIMITS, limits_text, years_limits

Limits = dict[str, tuple[float, float, float]]
# The first that fits a row's label names its group.
_GROUPS = (
    ("EHV", r"\b(ehv|edcm)\b|extra high"),
    ("HV", r"\bhv\b|high voltage"),
    ("LV no MIC", r"\b(no|non|without( an?)?) (mic|maximum)|non ?domestic aggregated"),
    ("LV MIC", r"\bmic\b|maximum import|site specific"),
)
_RANGE = re.compile(r"(?:.*(?:\bto|[-–<≤]=?) ?)?(\d[\d,]*(?:\.\d+)?) ?(?:kwh|kva)?", re.IGNORECASE)


def read_residual_bands(sheet: Sheet, found: PartProblems, start_year: int) -> Limits:
    """Each group's upper limits. A fault costs only its own group."""
    header, upper = _upper_column(sheet)
    limits: dict[str | None, dict[int, tuple[float, Source]]] = {}
    faults: dict[str | None, list[Problem]] = {}
    for row, group, band in _band_rows(sheet, header, upper):
        if band == 4 or is_filler(sheet.cell(row, upper)):
            continue
        source, text = sheet.source(row, upper), tidy(sheet.cell(row, upper))
        given, its_faults = limits.setdefault(group, {}), faults.setdefault(group, [])
        if not group or not (limit := _RANGE.fullmatch(text[:80])):
            cause = f'"{text[:60]}" is not a band\'s upper limit' if group else "the band's group is not known"
            fix = "Each of LV no MIC, LV MIC, HV and EHV needs a number for bands 1 to 3."
            its_faults.append(Problem("residual-band", cause, fix, source))
            continue
        value = float(limit[1].replace(",", ""))
        first, there = given.setdefault(band, (value, source))
        if first != value:
            cause = f"{group} band {band} ends at {value:g} here but at {first:g} in {there.place}"
            its_faults.append(Problem("residual-band", cause, "Correct one of them.", source))

    bands = {}
    for group, given in limits.items():
        if not faults[group] and not (len(given) == 3 and given[1][0] < given[2][0] < given[3][0]):
            cause, fix = f"{group} lacks three rising limits", "Give upper limits for bands 1, 2 and 3."
            faults[group].append(Problem("residual-band", cause, fix, next(iter(given.values()))[1]))
        if faults[group]:
            found.leave_out(f"the limits for {group or 'that band'}", faults[group])
        elif group:
            bands[group] = (given[1][0], given[2][0], given[3][0])
    if not limits:
        found.problems.append(Problem("missing-table", "the sheet lists no residual bands", "", sheet.source(header)))
    ours = years_limits(start_year)
    if other := [group for group in bands if bands[group] != ours.get(group, bands[group])]:
        source = next(cell for band, (value, cell) in limits[other[0]].items() if value != ours[other[0]][band - 1])
        found.warnings.append(_other_limits({group: bands[group] for group in other}, start_year, source))
    return bands


def _other_limits(given: Limits, start_year: int, source: Source) -> Problem:
    cause = f"the residual band limits are not those of {year_label(start_year)}"
    for review, ended in zip(sorted(PUBLISHED), sorted(PUBLISHED)[1:], strict=False):
        if ended <= start_year and given.items() <= PUBLISHED[review].items():
            cause += f", but those that ended in March {ended}"
    right = "; ".join(limits_text(group, years_limits(start_year)[group]) for group in given)
    return Problem(OTHER_LIMITS, cause, f"Check any band that rests on them. The year's limits are {right}.", source)


def read_band_rows(sheet: Sheet) -> tuple[BandRow, ...]:
    """Each band's cell for its limit, and its residual charge if the sheet gives one in a unit that it names."""
    header, upper = _upper_column(sheet)
    column, daily = _charge_column(sheet, header)
    domestic = [
        (row, "Domestic", 0)
        for row in range(header + 1, len(sheet.rows))
        if any(re.fullmatch(r"(lv )?domestic( aggregated)?", words(cell)) for cell in sheet.rows[row][:upper])
    ]
    return tuple(
        BandRow(
            group,
            band,
            sheet.source(row, upper),
            float("nan") if column is None else charge(sheet, row, column, "", [], pounds=not daily),
            daily,
            sheet.source(row, column),
        )
        for row, group, band in (*domestic[:1], *_band_rows(sheet, header, upper))
        if group
    )


def _charge_column(sheet: Sheet, header: int) -> tuple[int | None, bool]:
    """The column of residual charges, and whether they are in p/day and not £ a year."""
    headings = {c: tidy(cell) for c, cell in enumerate(sheet.rows[header]) if "residual charge" in words(cell)}
    daily = [c for c, text in headings.items() if re.search(r"\bp/(MPAN/)?day", text, re.IGNORECASE)]
    yearly = [c for c, text in headings.items() if "£" in text and not re.search("day|month", text, re.IGNORECASE)]
    return next(iter(daily + yearly), None), bool(daily)


def unread_charges(sheet: Sheet) -> Problem | None:
    """Figures beside the limits, where no heading shows them to be residual charges in a unit that is known."""
    header, upper = _upper_column(sheet)
    rows = (sheet.rows[row] for row, _, _ in _band_rows(sheet, header, upper))
    columns = [c for row in rows for c, cell in enumerate(row) if c > upper and isinstance(cell, int | float) and cell]
    if not columns or _charge_column(sheet, header)[0] is not None:
        return None
    cause = "the figures under this heading could not be read as residual charges"
    fix = 'If that is what they are, head them "Residual charge per MPAN (£)" or "Residual charge (p/day)".'
    return Problem("missing-column", cause, fix, sheet.source(header, columns[0]))


def _band_rows(sheet: Sheet, header: int, upper: int) -> Iterator[tuple[int, str | None, int]]:
    """The row, group and number of each band."""
    numbers = [c for c, cell in enumerate(sheet.rows[header]) if re.search(r"\bband$", words(cell))]
    group = None
    for row in range(header + 1, len(sheet.rows)):
        label = " ".join(filter(None, map(words, sheet.rows[row][: numbers[-1] + 1 if numbers else upper])))
        if re.sub(r"band|[\d ]", "", label):  # otherwise the label above is merged down over this row
            group = next((name for name, pattern in _GROUPS if re.search(pattern, label)), None)
        stated = tidy(sheet.cell(row, numbers[-1])) if numbers else ""
        if band := re.fullmatch(r"([1-4])", stated) or re.search(r"\bband ?([1-4])\b", label):
            yield row, group, int(band[1])


def _upper_column(sheet: Sheet) -> tuple[int, int]:
    for pattern in (r"^upper\b", r"^(band |boundary )?(thresholds?|boundar(y|ies))\b"):
        for row, cells in enumerate(sheet.rows):
            for column, cell in enumerate(cells):
                if column and re.search(pattern, words(cell)):
                    return row, column
    cause, fix = "no column holds the residual bands' limits", 'Head that column "Upper threshold".'
    raise InputError(Problem("missing-column", cause, fix, sheet.source(0)))
