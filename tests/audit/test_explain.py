import re
import zipfile

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.audit.boundary_mix import PARTS, boundary_mix
from cdcm_les.audit.explanation import average_customer_gbp, build_up
from cdcm_les.audit.subject import Subject
from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENTS
from cdcm_les.base.problems import Source
from cdcm_les.boundaries import listed
from cdcm_les.dataset import Dataset
from les_tariffs.workflows.audit.tariff_choice import choose_tariff
from outputs.cdcm.source_cells import source_cells
from tests.audit.networks import VARIED, example, priced
from tests.cdcm.networks import BANDED, UNBANDED
from tests.support import DATA, EXAMPLE, edited_copy, find_row, read_csv


def subjects(tariffs):
    """Each kind of tariff everywhere that it is listed, leaving out three of the four bands."""
    kinds = tariffs.where(lambda tariff: tariff.band in (None, "No Residual", "Band 2"))
    on_routes = [Subject(t, r) for r, t in np.argwhere(tariffs.on_route & kinds).tolist()]
    return on_routes + [Subject(t, boundary=b) for b, t in np.argwhere(listed(tariffs) & kinds).tolist()]


@pytest.mark.parametrize("case", VARIED)
def test_steps_add_up_to_every_subtotal(case):
    calculation = priced(**VARIED[case]).calculation
    for subject in subjects(calculation.inputs.tariffs):
        so_far = np.zeros(len(COMPONENTS))
        for step in build_up(calculation, subject):
            so_far += 0 if step.subtotal else step.charges
            assert not step.subtotal or np.abs(so_far - step.charges).max() < 1e-8, (subject, step.label)
        assert np.array_equal(step.charges, subject.charges(calculation.rounded))


@pytest.mark.parametrize("case", VARIED)
def test_the_charts_columns_add_up_to_the_bill_at_each_tariff(case):
    calculation = priced(**VARIED[case]).calculation
    tariffs = calculation.inputs.tariffs
    for t in range(len(tariffs)):
        route = 2 * int(tariffs.on_route[2, t])
        mix, weights = boundary_mix(calculation, Subject(t, route)), average_customer_gbp(calculation, t)
        final = [*calculation.rounded.routes[sorted({0, route}), t], *calculation.rounded.les[listed(tariffs)[:, t], t]]
        expected = [charges[0] if weights is None else charges @ weights for charges in final]
        assert mix.amounts.sum(axis=1) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("solution", ["A", "B", "draft"])
def test_levels_and_final_tariff_are_the_independent_ones(solution):
    name = "LV Site Specific Band 2"
    result = les_tariffs.explain(EXAMPLE, tariff=name, boundary="HV", solution=solution, les_share=0.005)
    steps = result.steps.set_index("step")
    for row in (row for row in read_csv(DATA / "cdcm-2022-23.levels.csv") if row["tariff"] == name):
        ours = steps[row["component"]].reindex(CHARGING_LEVELS, fill_value=0)
        assert list(ours) == pytest.approx([float(row[level]) for level in CHARGING_LEVELS], abs=1e-9)
    rows = read_csv(DATA / "cdcm-2022-23.les.csv")
    (final,) = (row for row in rows if (row["solution"], row["table"], row["tariff"]) == (solution, "146B.3", name))
    np.testing.assert_array_equal(
        list(steps.loc["Final tariff", list(COMPONENTS)]), [float(final[c] or "nan") for c in COMPONENTS]
    )
    assert [x for x in steps.index if x.startswith("Less")] == ["Less LV customer", "Less LV circuits", "Less HV/LV"]
    assert list(steps.loc[["Less HV/LV", "Capacity folded in", "Reactive power folded in"], "paragraph"]) == [
        "¶88b", "¶88c", "¶88d",
    ]  # fmt: skip


def test_input_cells_hold_the_values_shown():
    inputs = les_tariffs.explain(EXAMPLE, tariff="HV Site Specific Band 1", boundary="LDNO HV").inputs
    # These are worked out from several cells, so their source is a table or a row.
    direct = inputs[~inputs["input"].str.contains("target revenue|Service model")]
    sheet = openpyxl.load_workbook(EXAMPLE, data_only=True)["Input"]
    assert {"GSP", "HV", "ATW before matching", "Residual", "LDNO discount", "Bad debt adder"} <= set(direct["step"])
    assert [sheet[cell.removeprefix("Input!")].value or 0 for cell in direct["source"]] == list(direct["value"])


def test_an_edited_value_is_not_credited_to_a_cell():
    inputs = les_tariffs.explain(les_tariffs.load().set("rate_of_return", 0.05)).inputs.set_index("input")
    assert list(inputs.loc["Rate of return", ["value", "source"]]) == [0.05, "not from a file"]


def test_source_cells_are_joined_into_ranges():
    places = ["Input!B2", "Input!C2", "Input!C3", "Input!C4", "'A b'!Z9", "'A b'!AA9"]
    sources = {("x", (n,)): Source(EXAMPLE.name, place) for n, place in enumerate(places)}
    sources["y", ()] = Source("les.csv", "line 3")
    dataset = Dataset(example().inputs, "", "", "", "", example().files, sources)
    expected = "Input!B2:C2, C3:C4, 'A b'!Z9:AA9; les.csv, line 3; others not from a file"
    assert source_cells(dataset, [*sources, ("z", ())]) == expected


@pytest.mark.parametrize(
    ("typed", "boundary", "table", "name"),
    [
        ("domestic", None, "ATW", "Domestic Aggregated"),
        (" DOMESTIC  aggregated or CT with Residual", "atw", "ATW", "Domestic Aggregated"),
        ("dom related", "lv substation", "146B.2", "Domestic Aggregated (Related MPAN)"),
        ("nondomestic band3", "146b.1", "146B.1", "Non-Domestic Aggregated Band 3"),
        ("lv site 2", "Table 146B.3", "146B.3", "LV Site Specific Band 2"),
        ("lv sub no residual", "ehv/hv", "LES EHV/HV", "LV Sub Site Specific No Residual"),
        ("hv gen", "LES GSP", "LES GSP", "HV Generation Site Specific"),
        ("hv gen no rp", None, "ATW", "HV Generation Site Specific no RP charge"),
        ("ums", "ldno hv", "LDNO", "LDNO HV: Unmetered Supplies"),
        ("LDNO LV: domestic", None, "LDNO", "LDNO LV: Domestic Aggregated"),
    ],
)
def test_names_are_forgiving(typed, boundary, table, name):
    subject = choose_tariff(BANDED, typed, boundary)
    assert (subject.table, subject.name(BANDED)) == (table, name)


@pytest.mark.parametrize("tariffs", [BANDED, UNBANDED], ids=["banded", "2021"])
def test_every_full_name_means_itself(tariffs):
    assert [choose_tariff(tariffs, name, None).tariff for name in tariffs.names] == list(range(len(tariffs)))


@pytest.mark.parametrize(
    ("tariffs", "typed", "boundary", "message"),
    [
        (BANDED, "LV Site Specific", None, "could be any of 5 tariffs. Use one of: LV Site Specific No Residual"),
        (BANDED, "Domestic Aggregated Band 1", None, "no tariff"),
        (BANDED, "Domestik Agregated", None, 'Did you mean "Domestic Aggregated"'),
        (BANDED, "", None, "no tariff"),
        (BANDED, "hv site 1", "LV", "at the LV boundary. Use one of: ATW, LDNO HV, HV, EHV/HV"),
        (BANDED, "LDNO LV: domestic", "HV", "is for LDNO LV"),
        (BANDED, "LDNO EHV: domestic", None, 'boundary "LDNO EHV"'),
        (BANDED, "nothing", "11kV", '(?s)no tariff "nothing".*boundary "11kV"'),
        (UNBANDED, "LV Site Specific Band 1", None, "2021/22, which has no bands"),
    ],
)
def test_a_name_is_never_guessed(tariffs, typed, boundary, message):
    with pytest.raises(les_tariffs.InputError, match=message):
        choose_tariff(tariffs, typed, boundary)


def test_command_prints_and_writes_the_build_up_and_its_chart(cli, tmp_path):
    outcome = cli("explain", EXAMPLE, "--tariff", "domestic", "--boundary", "LV Sub", "--solution", "A")
    rows = read_csv(DATA / "cdcm-2022-23.rebates.csv")
    (rebate,) = (x for x in rows if (x["boundary"], x["tariff"]) == ("LV Sub", "Domestic Aggregated"))
    assert outcome.status == 0
    assert f"£{float(rebate['gbp_per_customer_year']):.2f} a customer a year" in outcome.out
    assert "Less LV circuits (¶88b)" in outcome.out
    assert read_csv(tmp_path / "results" / "explain.csv")[-1]["step"] == "Final tariff"

    path = tmp_path / "results" / "explain.xlsx"
    chart = {row[0]: row[1:10] for row in openpyxl.load_workbook(path)["By boundary"].values}
    assert chart["Level"][:4] == ("ATW", "LES LV", "LES LV Sub", "LES HV")
    assert [bool(gbp) for gbp in chart["LV circuits"][:4]] == [True, True, False, False]
    assert set(chart) >= set(PARTS) - {"HV customer"}
    assert re.search('grouping val="stacked"', zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode())


def test_command_with_no_arguments_and_with_a_bad_name(cli, tmp_path):
    refused = cli("explain", "--tariff", "site specific")
    assert (refused.status, list(tmp_path.iterdir())) == (2, [])
    assert "could be any of" in refused.err
    assert "bundled example" in cli("explain").out


def test_a_failed_self_check_is_passed_on(tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1020, "HV"), 2).value *= 2

    assert "SELF-CHECK FAILED" in les_tariffs.explain(edited_copy(tmp_path / "a.xlsx", change)).warnings[0]
