"""Official-style arrangements of real inputs give the tariffs that the reference spreadsheet calculated."""

import itertools
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import les_tariffs
from arp_inputs.cdcm.description import CDCM
from cdcm_les.base.axes import ASSET_LEVELS
from cdcm_les.base.problems import InputError
from cdcm_les.inputs import INPUT_SPECS
from tests.cdcm.reading.arranging import (  # fmt: skip
    CUSTOMER,
    FIXED,
    FORMS,
    GENERAL,
    INPUTS,
    LEVEL,
    Block,
    Style,
    arrange,
    arrange_pack,
    assert_reads_as,
    find,
    pack_of,
    save,
    source,
)
from tests.support import AREAS, EXAMPLE, EXAMPLES, REFERENCE, VINTAGES, needs_reference

PLAIN = Style(calculations=False)
RELATED = "Non-Domestic Aggregated (Related MPAN)"


def varied(number):
    """Every form in turn, with each of the other choices on for about half."""
    bits = np.random.default_rng(number).random(8) < 0.5
    synonyms, by_route, indented, untidy, other_units, totals, renamed, shuffled = bits.tolist()
    return Style(
        FORMS[number % len(FORMS)], (number % 7, number % 4), number * shuffled, synonyms, by_route, indented, untidy,
        other_units, totals, True, renamed,
    )  # fmt: skip


def sheets_with(change=lambda blocks: blocks, style=PLAIN, path=EXAMPLE):
    sheets = arrange(source(path), style, change)
    sheets.pop("Tariff summary", None)  # These tests are of the reader, which the self-check must not have to rescue.
    return sheets


def error_of(sheets):
    with pytest.raises(InputError) as raised:
        pack_of(sheets).dataset()
    return raised.value


def checks(error):
    return {problem.check for problem in error.problems}


def edited(name, change):
    return lambda blocks: [replace(b, cells=change(dict(b.cells))) if b.name == name else b for b in blocks]


def without(*names):
    return lambda blocks: [block for block in blocks if block.name not in names]


def reads_whole(original, style):
    dataset = pack_of(arrange(original, style)).dataset()
    assert_reads_as(dataset, original)
    assert dataset.own_tariffs.keys() == original.own_tariffs.keys()
    assert (dataset.year, dataset.warnings) == (original.year, ())


@pytest.mark.parametrize("number", range(100, 105))
def test_the_examples_in_each_form(number):
    reads_whole(source(EXAMPLES[number % 2]), varied(number))


@needs_reference
@pytest.mark.parametrize(("number", "real"), list(enumerate(itertools.product(VINTAGES, AREAS))), ids=str)
def test_each_real_workbook_in_its_own_arrangement(number, real):
    reads_whole(source(REFERENCE / "cdcm" / real[0] / f"{real[1]}.xlsx"), varied(number))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["ods", "xls", "xlsm"])
def test_other_file_formats(suffix, tmp_path):
    path = save(arrange(source(EXAMPLE), PLAIN), tmp_path / "model.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True)
    assert_reads_as(les_tariffs.load(path.with_suffix(f".{suffix}"))._dataset, source(EXAMPLE))


def names_input(error, name):
    names = (CDCM.labels.inputs[name].label, INPUT_SPECS[name].label)
    return any(text.lower() in str(error).lower() for text in names)


@pytest.mark.parametrize(("number", "name"), list(enumerate(INPUTS)))
def test_deleting_any_input_is_an_error_that_names_it(number, name):
    """The calculation sheets still hold its label, with other values."""
    error = error_of(sheets_with(without(name), Style(FORMS[number % 3])))
    assert names_input(error, name)
    assert checks(error) == {"missing-input"}


@pytest.mark.parametrize(("number", "name"), list(enumerate(INPUTS)))
def test_duplicating_any_input_is_an_error_that_names_it(number, name):
    other = edited(name, lambda cells: {k: ((v or 0) * 0.9 + 0.01, unit) for k, (v, unit) in cells.items()})
    same_values = number % 2

    def twice(blocks):
        return blocks + [block for block in (blocks if same_values else other(blocks)) if block.name == name]

    error = error_of(sheets_with(twice, replace(PLAIN, form=FORMS[number % 5])))
    assert names_input(error, name)
    assert ("repeated-input" if same_values else "conflicting-values") in checks(error)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("volumes", "LDNO HV"), ("volumes", "ATW"), ("load_factor", "HV Site Specific Band 2"),
        ("unmetered_band_hours", "Green"), ("band_hours", "Green"), ("customer_contribution", "LV substation"),
        ("related_mpan_band_share", "LDNO LV"), ("diversity_allowance", "EHV"),
    ],
)  # fmt: skip
def test_deleting_part_of_an_input_is_an_error(name, label):
    change = edited(name, lambda cells: {labels: cell for labels, cell in cells.items() if label not in labels})
    assert names_input(error_of(sheets_with(change, replace(PLAIN, form="tables"))), name)


def test_a_miss_gives_the_nearest_labels_and_what_was_passed_over():
    sheets = sheets_with(style=Style())
    for at, text in list(sheets[LEVEL].items()):
        if isinstance(text, str):
            sheets[LEVEL][at] = text.replace("Loss adjustment factor", "Los adjustmnt factor")
    assert "\"Los adjustmnt factor\" at 'Inputs by network level'!C" in str(error_of(sheets))


def test_a_blank_or_garbled_cell_is_named():
    sheets = sheets_with()
    [(row, _)] = find(sheets[CUSTOMER], "Load factor")
    del sheets[CUSTOMER][row, 9]
    sheets[CUSTOMER][row, 11] = "tbc"
    [(days, _)] = find(sheets[GENERAL], "Days in the charging year")
    del sheets[GENERAL][days, 7]
    assert {(p.check, p.source.place) for p in error_of(sheets).problems} == {
        ("blank-cell", f"'{CUSTOMER}'!J{row + 1}"),
        ("not-a-number", f"'{CUSTOMER}'!L{row + 1}"),
        ("blank-cell", f"'{GENERAL}'!H{days + 1}"),
    }


def test_a_blank_that_may_be_a_deleted_value_is_a_warning():
    blank = edited("diversity_allowance", lambda cells: cells | {("HV",): (None, "%")})
    [warning] = pack_of(sheets_with(blank)).dataset().warnings
    assert warning.cause == "the diversity allowance for HV is blank, and was taken as 0"


def test_totals_in_the_column_of_constants_are_passed_over():
    sheets = sheets_with(style=replace(PLAIN, totals=True))
    sheets[CUSTOMER][find(sheets[CUSTOMER], "Total")[0]] = "Constant"
    assert_reads_as(pack_of(sheets).dataset(), source(EXAMPLE))


def test_a_route_labelled_dno_does_not_name_the_company():
    sheets = sheets_with()
    sheets[CUSTOMER] |= dict.fromkeys(find(sheets[CUSTOMER], "ATW"), "DNO")
    dataset = pack_of(sheets).dataset()
    assert_reads_as(dataset, source(EXAMPLE))
    assert dataset.company == source(EXAMPLE).company


def test_a_row_of_blanks_is_not_a_row_of_zeros():
    blank = edited(
        "customer_contribution", lambda c: {k: (None, "%") if "LV network" in k else v for k, v in c.items()}
    )
    assert checks(error_of(sheets_with(blank))) == {"blank-cell"}


@pytest.mark.parametrize("form", ["across", "tables", "turned"])
def test_an_unknown_tariff_with_volumes_is_an_error(form):
    extra = edited("volumes", lambda cells: cells | {("Rate 1 units", "EV Charging", "ATW"): (5000.0, "MWh")})
    error = error_of(sheets_with(extra, replace(PLAIN, form=form)))
    assert checks(error) == {"unknown-tariff"}
    assert '"EV Charging" has volumes' in str(error)


def test_clutter_that_real_models_have_changes_nothing():
    last_year = Block("load_factor", CUSTOMER, "Previous year", {("Domestic Aggregated", "Load factor"): (0.1, "%")}, 0)
    flags = Block("", FIXED, "Charges that apply", {("Domestic Aggregated", "Fixed charge"): (1, "flag")}, 0)
    hours = Block("", FIXED, "Hours in day", {(): (24, "hours")}, None)
    same_days = Block("", FIXED, "Days in year", {(): (365, "days")}, None)
    sheets = sheets_with(lambda blocks: [last_year, flags, hours, same_days, *blocks])
    for name in (FIXED, CUSTOMER, LEVEL, GENERAL):
        sheets[name] |= {(1, 0): "Example Networks - 2022/23 - Final", (2, 0): "No errors in model checks"}
    [(row, _)] = find(sheets[GENERAL], "Rate of return")
    sheets[GENERAL] |= {(3, 12): "Last year", (row, 12): 0.04, (3, 13): "Paragraph", (row, 13): 57, (row, 14): "Ofgem"}
    [(row, _)] = find(sheets[CUSTOMER], "Coincidence factor")
    sheets[CUSTOMER] |= {(row, c): "n/a" for (_, c), text in sheets[CUSTOMER].items() if "Generation" in str(text)}
    assert_reads_as(pack_of(sheets).dataset(), source(EXAMPLE))


@pytest.mark.parametrize(
    ("heading", "header", "under", "times"),
    [
        (" (£m)", "Value", None, 1e6),
        ("", "£ thousands", None, 1e3),
        ("", "Value", "£m", 1e6),
        ("", "Million £", None, 1e6),
    ],
)
def test_a_unit_is_honoured_wherever_it_is_stated(heading, header, under, times):
    costs = source(EXAMPLE).inputs
    sheets = sheets_with(without("direct_cost_gbp", "network_rates_gbp"))
    sheets["More inputs"] = {
        (1, 1): f"Other expenditure{heading}", (2, 3): header,
        (3, 2): "Direct cost", (3, 3): float(costs.direct_cost_gbp) / times,
        (4, 2): "Network rates", (4, 3): float(costs.network_rates_gbp) / times,
    } | ({(5, 3): under} if under else {})  # fmt: skip
    assert_reads_as(pack_of(sheets).dataset(), source(EXAMPLE))


def test_a_row_with_no_unit_among_rows_in_gwh_is_an_error():
    sheets = sheets_with(style=replace(PLAIN, other_units=True))
    del sheets[CUSTOMER][find(sheets[CUSTOMER], "GWh")[1]]
    assert checks(error_of(sheets)) == {"unit"}


def test_hv_in_a_header_is_a_level_under_a_heading_that_gives_the_voltage():
    sheets = sheets_with(without("customer_contribution"))
    cells = sheets["More inputs"] = {(0, 1): "Customer contributions"}
    for v, (voltage, count) in enumerate((("LV network", 8), ("LV substation", 7), ("HV network", 6))):
        cells[4 * v + 2, 2] = voltage
        for n, level in enumerate(ASSET_LEVELS[:count]):
            cells[4 * v + 3, 4 + n] = level
            cells[4 * v + 4, 4 + n] = float(source(EXAMPLE).inputs.customer_contribution[v, n])
    assert_reads_as(pack_of(sheets).dataset(), source(EXAMPLE))


def test_a_mistyped_label_is_not_covered_by_an_empty_heading():
    sheets = arrange_pack([source(path) for path in EXAMPLES], replace(PLAIN, indented=False))
    cells = sheets[f"ARP_{LEVEL}"]
    [(start, _)] = [at for at, text in cells.items() if str(text).endswith("Black peaking probabilities")]
    cells[next(at for at in find(cells, "LV circuits") if at[0] > start)] = "LV cirucits"
    with pytest.raises(InputError, match="was not found for LV circuits, Black"):
        pack_of(sheets).dataset("2027/28")


def test_a_value_in_the_wrong_kind_of_unit_is_not_the_input():
    per_kw = edited("gross_assets_gbp", lambda cells: {labels: (v, "£/kW") for labels, (v, _) in cells.items()})
    assert names_input(error_of(sheets_with(per_kw)), "gross_assets_gbp")


def test_an_unnamed_calculation_sheet_does_not_fill_a_gap():
    sheets = sheets_with(without("power_factor"))
    sheets["Sheet9"] = {(2, 1): "Power factor", (2, 2): 0.5, (3, 1): "Days in year", (3, 2): 365}
    assert "Sheet9!C3 was passed over" in str(error_of(sheets))


def test_one_load_factor_may_serve_every_band():
    def by_family(cells):
        return {(labels[0].split(" Band")[0].removesuffix(" No Residual"),): cell for labels, cell in cells.items()}

    sheets = sheets_with(edited("load_factor", by_family), replace(PLAIN, form="tables"))
    assert_reads_as(pack_of(sheets).dataset(), source(EXAMPLE))


def test_related_volumes_given_by_band_need_no_shares():
    inputs = source(EXAMPLE).inputs

    def in_bands(cells):
        for component, _, route in [labels for labels in cells if labels[1] == RELATED]:
            value, unit = cells.pop((component, RELATED, route))
            for b, band in enumerate(("No Residual", "Band 1", "Band 2", "Band 3", "Band 4")):
                share = (0, 0.05, 0.15, 0.2, 0.6)[b]  # as in the example, on every route and rate
                cells[component, f"{RELATED} {band}", route] = (value * share, unit)
        return cells

    sheets = sheets_with(lambda blocks: without("related_mpan_band_share")(edited("volumes", in_bands)(blocks)))
    read = pack_of(sheets).dataset().inputs
    np.testing.assert_allclose(read.volumes, inputs.volumes, rtol=1e-12)
    np.testing.assert_allclose(read.related_mpan_band_share[0], inputs.related_mpan_band_share[0], rtol=1e-12)


def licence_items(path):
    """Table 1001's labels and values, on a sheet of their own."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Input").to_python(skip_empty_area=False)
    last = next(n for n, row in enumerate(rows) if row[0] == "Latest forecast of CDCM Revenue")
    cells = {(0, 1): "Input 104-C: CDCM target revenue"}
    for n, row in enumerate(rows[11 : last + 1], start=2):
        cells |= {(n, 4): row[0], (n, 7): row[5] if row[4] == "" else row[4]}
    return cells


@pytest.mark.parametrize("path", EXAMPLES, ids=["RIIO-ED1", "RIIO-ED2"])
def test_revenue_as_licence_items(path):
    sheets = sheets_with(without("target_revenue_gbp", "solr_gbp", "bad_debt_gbp"), path=path)
    items = sheets["Revenue inputs"] = licence_items(path)
    dataset = pack_of(sheets).dataset()
    assert_reads_as(dataset, source(path))
    assert dataset.inputs.edcm_revenue_gbp == source(path).inputs.edcm_revenue_gbp

    [(total, _)] = find(items, "Latest forecast of CDCM Revenue")
    items[total, 7] += 1000
    assert "by the licence's items" in str(error_of(sheets))

    del items[total, 4], items[total, 7]
    assert_reads_as(pack_of(sheets).dataset(), source(path))

    items[9, 4] = "A new incentive"
    assert checks(error_of(sheets)) >= {"missing-input"}


def test_the_self_check_is_loud_in_the_terminal_and_on_the_cover(cli, tmp_path):
    sheets = arrange(source(EXAMPLE), PLAIN)
    sheets["Tariff summary"][5, 4] += 0.001
    outcome = cli("run", save(sheets, tmp_path / "model.xlsx"))
    assert "SELF-CHECK FAILED" in outcome.out
    assert "'Tariff summary'!E6" in outcome.out
    cover = openpyxl.load_workbook(tmp_path / "results" / "tariffs.xlsx")["Cover"]
    assert any("SELF-CHECK FAILED" in str(cell.value) for cell in cover["B"])


def test_a_tariff_table_that_cannot_be_read_is_a_warning():
    sheets = sheets_with() | {"Tariff summary": {(0, 0): "Tariff summary", (3, 1): "Households", (3, 2): 8.1}}
    assert [warning.check for warning in pack_of(sheets).dataset().warnings] == ["own-tariffs"]


def test_a_sheet_too_large_to_search_is_a_warning(monkeypatch):
    monkeypatch.setattr("arp_inputs.tables.labelled.search.MAX_SEARCHED_CELLS", 5000)
    sheets = sheets_with() | {"Raw inputs": {(row, column): 1 for row in range(100) for column in range(51)}}
    [warning] = pack_of(sheets).dataset().warnings
    assert "Raw inputs has too many cells" in str(warning)


def test_a_model_that_states_no_year_needs_one():
    sheets = sheets_with()
    del sheets["Cover"]
    assert "--year" in str(error_of(sheets))
    assert pack_of(sheets).dataset("2022-23").year == "2022/23"
    with pytest.raises(InputError, match="the tariffs are those of 2022/23 onwards"):
        pack_of(sheets).dataset("2021/22")


def test_tariffs_from_before_2021_are_refused_by_name():
    old = edited("volumes", lambda _: {("Rate 1 units", "Domestic Unrestricted", "ATW"): (1e6, "MWh")})
    assert '"Domestic Unrestricted" is a tariff from before 2021/22' in str(error_of(sheets_with(old)))


def test_a_tariff_table_on_an_unnamed_sheet_is_still_checked():
    sheets = arrange(source(EXAMPLE), Style())
    sheets["Sheet9"] = {at: cell for at, cell in sheets.pop("Tariff summary").items() if at[0] > 3}
    assert pack_of(sheets).dataset().own_tariffs.keys() == source(EXAMPLE).own_tariffs.keys()
