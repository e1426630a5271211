import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENTS, FIXED, LEVEL
from cdcm_les.boundaries import BOUNDARIES, listed
from cdcm_les.editing import edit
from cdcm_les.model import calculate
from cdcm_les.options import Options
from cdcm_les.tariff_tables import tariff_tables
from les_tariffs.examples import EXAMPLE_SCHEDULE, FOLDER
from les_tariffs.model import price_with_files, read_dataset, with_les
from les_tariffs.pricing import price
from outputs.cdcm.workings import AGREES, DIFFERS, as_workbook, build_workings
from tests import libreoffice
from tests.audit.networks import VARIED, changed, example, network, priced
from tests.libreoffice import SPOILED, needs_libreoffice, values
from tests.support import DATA, EXAMPLE, REFERENCE, needs_reference, read_csv

LONDON = {"London-2021": "2021-22", "London-2022": "2022-23-original"}


@cache
def run_of(case):
    if case in VARIED:
        return priced(**VARIED[case])
    dataset = example() if case == "example" else read_dataset(REFERENCE / "cdcm" / LONDON[case] / "LPN.xlsx")
    return price(with_les(dataset, 0.005), Options())


@cache
def workbook_of(case):
    return as_workbook(workings_of(case), run_of(case))


@cache
def workings_of(case):
    return build_workings(run_of(case))


def table(sheets, sheet, title):
    """A table's rows by label, found as a reader would: under its title, formula, sources and header."""
    rows = sheets[sheet]
    start = next(n for n, row in enumerate(rows) if re.fullmatch(rf"\d+\.\d+  {re.escape(title)}", str(row[0]))) + 4
    stop = next((n for n in range(start, len(rows)) if not rows[n][0]), len(rows))
    return {row[0]: row[1:] for row in rows[start:stop]}


def final_tariffs(content):
    """{(table, tariff): charges}, with None where a charge does not apply."""
    sheets, found = values(content), {}
    places = [("ATW", "", "ATW and LDNO", "ATW tariffs")]
    places += [("LDNO", f"LDNO {x}: ", "ATW and LDNO", f"LDNO {x} tariffs") for x in ("LV", "HV")]
    for b in BOUNDARIES:
        sheet = f"Table {b.table}" if b.table.startswith("146B") else "LES above HV"
        places.append((b.table, "", sheet, f"{b.name} boundary: LES tariffs"))
    for name, prefix, sheet, title in places:
        for tariff, cells in table(sheets, sheet, title).items():
            found[name, prefix + tariff] = [None if cell == "" else cell for cell in cells[: len(COMPONENTS)]]
    return found


def engine_tariffs(calculation):
    tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)
    return {(x, row.name): [None if np.isnan(c) else c for c in row.charges] for x in tables for row in tables[x]}


def expected_tariffs(path):
    rows = (row for row in read_csv(path) if row["solution"] == "B")
    return {(row["table"], row["tariff"]): [float(row[c]) if row[c] else None for c in COMPONENTS] for row in rows}


def live_check(content):
    return next(row[1] for row in values(content)["Cover"] if row[0] == "Live check")


def overtyped(content, name, index, value):
    sheet, row, column = workings_of("example")[name][index].place
    return libreoffice.overtyped(content, sheet.strip("'!"), xl_rowcol_to_cell(row, column), value)


def assert_stages_match(workings, calculation):
    allocation, les, matching = calculation.allocation, calculation.les, calculation.matching
    stages = {
        "use": allocation.losses.use,
        "asset_per_kw": allocation.network.asset_gbp_per_kw,
        "equivalent": allocation.volumes.equivalent,
        "pseudo": allocation.coefficients.pseudo.swapaxes(0, 1),
        "adjusted_peak": allocation.peak.adjusted_peak_kw,
        "operating_cost": allocation.costs.operating_gbp_per_kw_year,
        "by_level": allocation.by_level.swapaxes(0, 1),
        "average": les.average,
        "before_folding": les.before_folding,
        "ratio": les.ratio,
        "behind_les": les.volumes,
        "counted": matching.counted_volumes,
        "residual": matching.residual_gbp,
        "elements": matching.elements,
        "unrounded_routes": calculation.unrounded.routes,
        "unrounded_les": calculation.unrounded.les,
        "revenue": calculation.revenue.total_gbp,
    }
    if calculation.options.rules.rebated:
        stages["rebates"] = calculation.rebates_gbp.T
    for name, array in stages.items():
        cells = workings[name]
        ours, engine = [cell.value for cell in cells.values()], [array[index] for index in cells]
        np.testing.assert_allclose(ours, engine, rtol=1e-10, atol=1e-9, err_msg=name)
    assert workings.one("failures").value == 0


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    books = {case: workbook_of(case) for case in ("example", *VARIED, *(LONDON if REFERENCE.is_dir() else ()))}
    books["level-changed"] = overtyped(books["example"], "by_level", (0, 0, LEVEL["HV/LV"]), 5.0)
    content = overtyped(books["example"], "target_revenue_gbp", (), 1.5e8)
    content = overtyped(content, "rate_of_return", (), 0.05)
    books["inputs-changed"] = overtyped(content, "given_adders", (0, 0), 2.5)
    return libreoffice.recalculated(books, tmp_path_factory.mktemp("workings"))


@needs_libreoffice
@pytest.mark.parametrize("case", ["example", *VARIED, *(pytest.param(x, marks=needs_reference) for x in LONDON)])
def test_libreoffice_recalculates_to_the_engines_figures_with_no_error_cell(recalculated, case):
    assert final_tariffs(recalculated[case]) == engine_tariffs(run_of(case).calculation)
    libreoffice.assert_same_values(recalculated[case], workbook_of(case))
    assert live_check(recalculated[case]) == AGREES


@needs_libreoffice
def test_libreoffice_recalculates_with_a_pcdm_a_schedules_adders_and_scaled_assets(tmp_path):
    pcdm = FOLDER / "pcdm" / "example-pcdm.xlsx"
    costly = changed(example(), edit(example().inputs, "gross_assets_gbp", 6, {}, scale=True))
    run = price_with_files(costly, Options(), EXAMPLE_SCHEDULE, pcdm, "scale-assets")
    assert run.asset_scale < 1
    book = as_workbook(build_workings(run), run)
    recalculated = libreoffice.recalculated({"all": book}, tmp_path)["all"]
    libreoffice.assert_same_values(recalculated, book)
    assert live_check(recalculated) == AGREES


def test_what_libreoffice_is_given_has_no_right_answer_saved_in_it():
    charges = final_tariffs(libreoffice.spoiled(workbook_of("example"))).values()
    assert {charge for row in charges for charge in row} == {SPOILED, None}


@needs_libreoffice
def test_a_changed_level_charge_reaches_only_the_tables_that_keep_the_level(recalculated):
    old = next(x for x in read_csv(DATA / "cdcm-2022-23.levels.csv") if x["tariff"] == "Domestic Aggregated")
    kept = sum(float(old[level]) for level in CHARGING_LEVELS[: LEVEL["HV/LV"]])
    tariffs = final_tariffs(recalculated["level-changed"])
    red = [tariffs[name, "Domestic Aggregated"][0] for name in ("ATW", "146B.1", "146B.2", "146B.3")]
    assert red == [round(kept + 5, 3)] * 3 + [round(kept, 3)]
    assert live_check(recalculated["level-changed"]) == DIFFERS


@needs_libreoffice
def test_changed_inputs_give_the_engines_tariffs_for_those_inputs(recalculated):
    inputs = edit(run_of("example").calculation.inputs, "target_revenue_gbp", 1.5e8, {})
    inputs = edit(inputs, "rate_of_return", 0.05, {})
    calculation = calculate(edit(inputs, "given_adders", 2.5, {"route": "ATW", "tariff": "Domestic Aggregated"}))
    assert calculation.matching.residual_gbp < 0
    assert final_tariffs(recalculated["inputs-changed"]) == engine_tariffs(calculation)


def test_saved_values_are_the_independently_calculated_tariffs():
    assert final_tariffs(workbook_of("example")) == expected_tariffs(DATA / "cdcm-2022-23.les.csv")


@needs_reference
def test_saved_values_for_londons_negative_residual():
    expected = expected_tariffs(REFERENCE / "cdcm" / "2022-23-original" / "LPN.les.csv")
    assert final_tariffs(workbook_of("London-2022")) == expected


@pytest.mark.parametrize("case", VARIED)
def test_every_stage_is_the_engines(case):
    assert_stages_match(workings_of(case), run_of(case).calculation)


def test_the_negative_networks_reach_both_floors():
    calculation = run_of("draft-negative").calculation
    domestic = calculation.matching.elements[0]
    assert domestic[FIXED] < 0
    assert domestic[0] < domestic[2] == -calculation.allocation.before_matching[0, 2]


@pytest.mark.parametrize("banded", [True, False])
def test_everyone_behind_an_les_with_no_return_and_no_direct_transformation(banded):
    dataset = network(banded=banded, target=0.05)
    share = np.zeros_like(dataset.inputs.les_share)
    share[2:5] = listed(dataset.inputs.tariffs)[2:5] / 3
    share[:, 0] = 0
    inputs = replace(dataset.inputs, les_share=share)
    for name in ("rate_of_return", "direct_transformation_share"):
        inputs = edit(inputs, name, 0, {})
    run = price(changed(dataset, edit(inputs, "peaking_probability", 0, {"level": "HV"})), Options("draft"))
    assert_stages_match(build_workings(run), run.calculation)


def test_formulas_use_only_functions_that_excel_2016_has():
    xml = "".join(libreoffice.sheet_xml(workbook_of("A-alternatives-negative")).values())
    formulas = re.findall("<f>([^<]*)</f>", xml)
    functions = {name for formula in formulas for name in re.findall(r"([\w.]+)\(", formula)}
    assert functions == {"ABS", "COUNT", "IF", "ISNUMBER", "MAX", "MIN", "ROUND", "SUM", "SUMPRODUCT"}
    assert "<f " not in xml  # an array formula
    assert max(map(len, formulas)) < 8192


def test_every_table_states_its_formula_and_sources():
    tables = [table for sheet in workings_of("example").sheets[2:] for table in sheet.tables]
    assert all(table.formulas for table in tables)
    assert [table.title for table in tables if not table.sources] == ["Levels kept at each boundary"]


def test_inputs_name_the_cells_that_hold_them():
    sheets, source = values(workbook_of("example")), values(EXAMPLE.read_bytes())["Input"]
    where, *volumes = table(sheets, "Inputs", "Volume forecast: ATW")["HV Site Specific Band 2"][:8]
    row = int(re.fullmatch(r"Input!B(\d+):H\1", where)[1])
    assert source[row - 1][:8] == ["HV Site Specific Band 2", *volumes]


def test_run_writes_the_workings_only_when_asked(cli, tmp_path):
    assert cli("run", "--workings").status == 0
    assert live_check((tmp_path / "results" / "workings.xlsx").read_bytes()) == AGREES
    assert cli("run").status == 0
    assert not (tmp_path / "results" / "workings.xlsx").exists()
