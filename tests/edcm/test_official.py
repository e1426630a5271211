"""No official EDCM model was to be had. These workbooks follow what is known of its sheets."""

import openpyxl
import pytest

import les_tariffs
from tests.edcm.helpers import FCP, LRIC, both_methods, charges, edited, refusal, results


def table(sheet, header):
    headings, *rows = sheet.iter_rows(min_row=header, min_col=2, values_only=True)
    return [(heading, values) for heading, *values in zip(headings, *rows, strict=True) if heading != "Not used"]


def add_list(book, name, columns, across):
    """Indented labels, a unit in G and values from J, or all that turned round."""
    sheet = book.create_sheet(name)
    sheet["A1"] = name
    for line, (heading, values) in enumerate(columns, start=8):
        cells = {4 + line % 2: heading, 7: "kVA" if "(kVA)" in heading else "text", **dict(enumerate(values, start=10))}
        for position, value in cells.items():
            sheet.cell(*((line, position) if across else (position, line)), value)


def official(folder, workbook, across=True):
    source, book = openpyxl.load_workbook(workbook), openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Charging year", "2022/23"])
    sheet, numbered = book.create_sheet("General inputs"), source["11"]
    sheet["A1"], row = "General inputs", 3
    for number, at in enumerate((11, 21, 26, 16, 31, 36, 47, 52, 57), start=1):
        sheet.cell(row, 2, f"Input 10{number}-A: Inputs")
        pairs = [(top.value, cell.value) for top, cell in zip(numbered[at - 1][1:], numbered[at][1:], strict=True)]
        for offset, (label, value) in enumerate(pair for pair in pairs if pair[0]):
            if number <= 3:
                row += 1
                sheet.cell(row, 5, label), sheet.cell(row, 8, value)
            else:
                sheet.cell(row + 1, 10 + offset, label), sheet.cell(row + 2, 10 + offset, value)
                sheet.cell(row + 2, 5, numbered.cell(at, 1).value)
        row += 4
    for method, number, other in (("FCP", "911", FCP), ("LRIC", "913", LRIC)):
        columns = table(openpyxl.load_workbook(other)[number], 5)
        add_list(book, f"{method} inputs", [(h, v if other == workbook else []) for h, v in columns], across)
    add_list(book, "Tariff inputs", table(source["935"], 6), across)
    add_list(book, "Tariff inputs transposed", table(source["935"], 6), not across)
    add_list(book, "EHV tariffs", table(source["Results"], 21), False)
    book.save(folder / "official.xlsx")
    return folder / "official.xlsx"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return official(tmp_path_factory.mktemp("official"), FCP)


@both_methods
@pytest.mark.parametrize("across", [True, False])
def test_inputs_are_found_by_label(tmp_path, workbook, across):
    result = les_tariffs.edcm(official(tmp_path, workbook, across))
    assert charges(result) == results(workbook)
    assert (result.summary["self_check"]["cells"], result.warnings) == (480, [])


def test_a_fault_is_placed_in_the_true_cell(tmp_path, model):
    assert '\'Tariff inputs\'!K17: for "Works 2", "9" is not' in refusal(
        edited(tmp_path, {"Tariff inputs!K17": 9}, model)
    )


def test_a_stated_unit_is_converted(tmp_path, model):
    cells = {
        f"Tariff inputs!{cell.coordinate}": cell.value / 1e6
        for cell in openpyxl.load_workbook(model)["Tariff inputs"][14][9:]
    }
    cells |= {"Tariff inputs!D14": "Sole use asset MEAV", "Tariff inputs!G14": "£m"}
    assert charges(les_tariffs.edcm(edited(tmp_path, cells, model))) == results(FCP)


def test_a_layout_file_corrects_misses(cli, tmp_path, model):
    workbook = edited(tmp_path, {"General inputs!E5": "Opex (own)", "Tariff inputs!D26": "Interruptible"}, model)
    outcome = cli("edcm", workbook, "--inspect")
    assert outcome.status == 2
    assert '"Direct cost" was not found' in outcome.err
    assert 'has no "Capacity subject to DSM (kVA)"' in outcome.err

    layout = tmp_path / "results" / "edcm-layout.toml"
    text = layout.read_text(encoding="utf-8")
    text = text.replace('\ndirect_cost_gbp = ""', "\ndirect_cost_gbp = \"'General inputs'!H5\"")
    layout.write_text(
        text.replace('site_dsm_kva = ""', "site_dsm_kva = \"'Tariff inputs'!J26:BQ26\""), encoding="utf-8"
    )
    assert "left as it is" in cli("edcm", workbook, "--inspect", "--layout", layout).out
    assert charges(les_tariffs.edcm(workbook, layout=layout)) == results(FCP)

    layout.write_text('[labels]\n"Opex (own)" = "Direct cost"\n"Interruptible" = "dsm_kva"\n')
    assert charges(les_tariffs.edcm(workbook, layout=layout)) == results(FCP)


def test_a_layout_file_that_does_not_fit(cli, tmp_path, model):
    layout = tmp_path / "layout.toml"
    layout.write_text("[inputs]\nsite_dsm_kva = \"'Tariff inputs'!J26:K26\"\n")
    assert "2 cells are given for dsm_kva, but the list of sites has 60 names" in refusal(model, layout=layout)
    layout.write_text("[inputs]\nsite_dsm = 0\n")
    assert 'Did you mean "site_dsm_kva"?' in refusal(model, layout=layout)

    listed = les_tariffs.inspect(model).inputs.query("entry == 'site 1'")
    ranges = (f'{x.input} = "{x.source}:BQ{x.source.rpartition("!J")[2]}"' for x in listed.itertuples())
    layout.write_text("\n".join(["[inputs]", *ranges]))
    grown = edited(tmp_path, {"Tariff inputs!BR8": "Works 61"}, model)
    warnings = les_tariffs.edcm(grown, layout=layout).warnings
    assert 'stops just before "Works 61"' in " ".join(warnings)


def test_two_values_for_one_input_are_not_guessed_between(tmp_path, model):
    cells = {"General inputs!E12": "Direct cost (£/year)", "General inputs!H12": 1}
    assert "General inputs'!H12" in refusal(edited(tmp_path, cells, model))


def test_a_layout_file_can_scale_a_cell_and_give_one_number_for_every_site(tmp_path, model):
    layout = tmp_path / "layout.toml"
    layout.write_text(
        "[inputs]\ndirect_cost_gbp = { cells = \"'General inputs'!H5\", times = 1000000 }\nsite_gsp_credit_kw = 0\n"
    )
    result = les_tariffs.edcm(edited(tmp_path, {"General inputs!H5": 32}, model), layout=layout)
    no_credits = edited(tmp_path, {f"935!V{row}": 0 for row in range(7, 67)})
    assert charges(result) == charges(les_tariffs.edcm(no_credits)) != results(FCP)
