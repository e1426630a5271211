"""`Inspection.pointing`: proposals, previews, and the layout files that picks make."""

import csv
import io
import tomllib
from dataclasses import replace

import pytest

import les_tariffs
from tests.cdcm.reading.arranging import Style, arrange_pack, as_year, save, source
from tests.page.serving import with_unknown_labels
from tests.support import EXAMPLE, edited_copy, find_row


@pytest.fixture
def inspected(tmp_path):
    def inspect(workbook, layout=b"version = 1", **keywords):
        (tmp_path / "layout.toml").write_bytes(layout)
        return les_tariffs.inspect(workbook, layout=tmp_path / "layout.toml", **keywords)

    return inspect


def wanted(inspection):
    return [one.name for one in inspection.pointing.inputs if one.needs_help]


@pytest.mark.parametrize("form", ["across", "tables"])
def test_a_proposal_holds_the_original_values_in_any_arrangement(form, tmp_path, inspected):
    book = with_unknown_labels(tmp_path / "a.xlsx", style=Style(form))
    inspection, original = inspected(book), les_tariffs.load(EXAMPLE).inputs
    assert wanted(inspection) == ["rate_of_return", "loss_factor", "transmission_exit_gbp"]

    for name in wanted(inspection):
        pointing, values = inspection.pointing, list(original[original["input"] == name]["value"])
        [cells] = [
            x.cells
            for x in pointing.proposals(name)
            if [p.value for p in pointing.preview(name, "", x.cells)] == values
        ]
        inspection = inspected(book, pointing.layout_with(name, "", cells))

    assert list(inspection.self_check_verdicts.values()) == ["passed"]


@pytest.mark.parametrize(
    ("name", "style"),
    [("gross_assets_gbp", Style("across", seed=3)), ("peaking_probability", Style("tables", seed=5, synonyms=True))],
)
def test_a_range_in_another_order_is_taken_by_its_own_labels(name, style, tmp_path, inspected):
    book = with_unknown_labels(tmp_path / "a.xlsx", {name: "Table of figures"}, style)
    pointing = inspected(book).pointing
    [proposal] = pointing.proposals(name)
    repaired = inspected(book, pointing.layout_with(name, "", proposal.cells))

    assert "Table of figures" in proposal.label
    assert list(repaired.self_check_verdicts.values()) == ["passed"]


@pytest.mark.parametrize(
    ("name", "values", "whole"),
    [
        ("diversity_allowance", "B72:B79", "A71:B79"),
        ("loss_factor", "B161:H161", "A160:H161"),
        ("customer_contribution", "B335:I337", "A334:I338"),
    ],
)
def test_a_table_may_be_taken_with_its_labels(name, values, whole):
    pointing = les_tariffs.inspect(EXAMPLE).pointing
    assert pointing.preview(name, "", f"Input!{whole}") == pointing.preview(name, "", f"Input!{values}") != []


def test_a_range_whose_labels_disagree_is_refused():
    with pytest.raises(les_tariffs.InputError, match='for 132kV, but it is labelled "GSP'):
        les_tariffs.inspect().pointing.preview("gross_assets_gbp", "", "Input!B72:B79")


def test_only_the_faulty_input_of_a_shared_table_needs_help(tmp_path, inspected):
    book = edited_copy(tmp_path / "a.xlsx", lambda sheet: sheet.__setitem__("B62", 3.5))
    inspection = inspected(book)
    assert wanted(inspection) == ["rate_of_return"]
    assert inspection.pointing.preview("rate_of_return", "", "Input!B62")[0].fault == "it must be 1 or less"

    repaired = inspected(book, inspection.pointing.layout_with("rate_of_return", "", "Input!B62", 0.01))
    assert list(repaired.self_check_verdicts.values()) == ["passed"]
    assert wanted(inspected(book, repaired.pointing.layout_without("rate_of_return"))) == ["rate_of_return"]


def test_a_renamed_row_is_offered_first_and_a_label_repairs_it(tmp_path, inspected):
    def rename(sheet):
        sheet.cell(find_row(sheet, 1041, "Unmetered Supplies"), 1, "Street furniture")

    book = edited_copy(tmp_path / "a.xlsx", rename)
    pointing = inspected(book).pointing
    assert next(iter(pointing.parts("load_factor"))) == "Unmetered Supplies"
    assert "Street furniture" in pointing.unknown_labels
    assert "Unmetered Supplies" in pointing.our_labels
    assert not inspected(book, pointing.layout_with_label("Street furniture", "Unmetered Supplies")).problems


def test_a_pick_replaces_only_its_own_entries_of_a_layout_file(inspected):
    old = b"""company = "Mine"
        [labels]
        "Cost of money" = "Rate of return"
        [inputs]
        band_hours = "Input!B352:D352"
        unmetered_band_hours = [{ cells = "Input!B345", times = 1 }, "Input!C345", 5240]"""
    new = tomllib.loads(inspected(EXAMPLE, old).pointing.layout_with("band_hours", "Amber", "2,740").decode())

    expected = tomllib.loads(old.decode()) | {"version": 2, "model": "CDCM", "units": {}}
    expected["inputs"]["band_hours"] = {"Red": "Input!B352", "Green": "Input!D352", "Amber": 2740}
    assert new == expected


def test_in_a_pack_a_pick_is_for_one_year_unless_it_is_for_all(tmp_path, inspected):
    book = save(arrange_pack([source(EXAMPLE), as_year(source(EXAMPLE), "2024/25")], Style()), tmp_path / "a.xlsx")
    one = inspected(book, year="2024/25").pointing.layout_with("rate_of_return", "", "5%")
    every = inspected(book, one, year="2024/25").pointing.layout_with("rate_of_return", "", "6%", every_year=True)

    def rates(layout):
        inputs = inspected(book, layout).inputs
        return list(inputs[inputs["input"] == "rate_of_return"]["value"])

    assert (rates(one), rates(every)) == ([0.035, 0.05], [0.06, 0.06])


@pytest.mark.parametrize("name", ["rate_of_return", "loss_factor"])
def test_in_a_pack_only_the_years_own_column_is_proposed(name, tmp_path, inspected):
    def rename(blocks):
        return [replace(block, title="Table of figures") if block.name == name else block for block in blocks]

    years = [source(EXAMPLE), as_year(source(EXAMPLE), "2024/25")]  # in columns J and K
    book = save(arrange_pack(years, Style(), change=rename), tmp_path / "a.xlsx")
    pointing = inspected(book, year="2024/25").pointing
    [cells] = [x.cells for x in pointing.proposals(name) if "ARP" in x.cells]

    assert "!K" in cells
    assert pointing.preview(name, "", cells.replace("K", "J"))[0].fault == "your sheet heads it 2022/23"


def test_a_range_of_the_wrong_size_is_refused():
    with pytest.raises(les_tariffs.InputError, match="1 by 3 cells are given, but it needs 7"):
        les_tariffs.inspect().pointing.preview("loss_factor", "", "Input!B161:D161")


def test_the_outline_has_labels_and_addresses_but_no_values(tmp_path):
    def annotate(sheet):
        sheet["J62"], sheet["K62"], sheet["L62"] = "Was £433.4m, or 3.5%, on 1234567 MPANs at 132kV", "9876", "=1"
        sheet["L62"].data_type = "s"

    outline = les_tariffs.inspect(edited_copy(tmp_path / "a.xlsx", annotate)).pointing.outline()
    rows = list(csv.reader(io.StringIO(outline.decode("utf-8-sig"))))

    assert ["Input", "B62:F62", "values", ""] in rows
    assert ["Input", "A173", "label", "Domestic Aggregated"] in rows
    assert ["Input", "J62", "label", "Was #m, or #, on # MPANs at 132kV"] in rows
    assert ["Input", "K62", "values", ""] in rows
    assert ["Input", "L62", "label", "'=1"] in rows
