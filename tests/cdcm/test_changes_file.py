"""`--changes`: the right tariffs are those of a workbook edited in the same way."""

import json
from pathlib import Path

import openpyxl
import pytest

import les_tariffs
from les_tariffs import examples
from tests.support import EXAMPLE, EXAMPLES, edited_copy

TWO_YEARS = examples.FOLDER / "workbooks" / "two-years.xlsx"
HEADER = "case,year,input,tariff,route,component,change,vary,value\n"
ROWS = ",,rate_of_return,,,,set,,4.5%\n,,volumes,Domestic Aggregated,ATW,mpans,scale,,+10%\n"


@pytest.fixture
def changes(tmp_path):
    def write(rows=ROWS):
        (tmp_path / "changes.csv").write_text(HEADER + rows)
        return tmp_path / "changes.csv"

    return write


@pytest.fixture
def edited(tmp_path):
    def edit(sheet):
        sheet["B62"] = 0.045
        sheet["E209"] = sheet["E209"].value * 1.1

    return edited_copy(tmp_path / "edited.xlsx", edit)


def test_the_tariffs_are_those_of_an_edited_workbook(changes, edited):
    result = les_tariffs.run(EXAMPLE, les_share=0.01, changes=changes())
    assert result.tariffs.equals(les_tariffs.run(edited, les_share=0.01).tariffs)
    assert not result.tariffs.equals(les_tariffs.run(EXAMPLE, les_share=0.01).tariffs)


def test_the_self_check_judges_the_workbooks_own_inputs(changes, edited):
    [(verdict, status)] = les_tariffs.run(EXAMPLE, changes=changes()).self_check_verdicts.items()
    assert (status, verdict[:19]) == ("passed", "Before the changes,")
    undoing = changes(",,rate_of_return,,,,set,,3.5%\n,,volumes,Domestic Aggregated,ATW,mpans,set,,2100000\n")
    assert les_tariffs.run(edited, changes=undoing).self_check_failed


@pytest.mark.parametrize(("command", "book"), [("run", "tariffs"), ("explain", "explain"), ("impact", "impact")])
def test_the_terminal_and_the_workbook_say_what_was_changed(cli, changes, command, book):
    done = cli(command, str(EXAMPLE), "--changes", str(changes()), "--strict")
    assert done.status == 0
    assert "rate of return set to 4.5%, from 3.5%" in " ".join(done.out.split())
    cells = {cell for sheet in openpyxl.load_workbook(f"results/{book}.xlsx") for row in sheet.values for cell in row}
    assert {"Rate of return set to 4.5%, from 3.5%", "changes.csv"} <= cells
    if command == "run":
        assert len(json.loads(Path("results/summary.json").read_text())["changes"]) == 2


def test_many_changes_do_not_push_the_self_check_down_the_cover(changes, tmp_path):
    rows = "".join(f",,rate_of_return,,,,set,,4.{n}%\n" for n in range(30))
    les_tariffs.run(EXAMPLE, changes=changes(rows)).write(tmp_path)
    labels = [row[0] for row in openpyxl.load_workbook(tmp_path / "tariffs.xlsx")["Cover"].values]
    assert (labels.index("Self-check") < 15, labels.count("Changed after reading")) == (True, 31)


def test_a_changed_value_traces_to_its_row(changes):
    inputs = les_tariffs.explain(EXAMPLE, changes=changes()).inputs.set_index("input")
    assert inputs.loc["Rate of return", ["value", "source"]].tolist() == [0.045, "changes.csv, line 2"]


def test_impact_makes_the_changes_and_says_which_it_cannot(changes, edited):
    result = les_tariffs.impact(EXAMPLE, changes=changes(ROWS + ",,solution,,,,set,,A\n,,les_share,,,,set,,5%\n"))
    assert result.bills.drop(columns="area").equals(les_tariffs.impact(edited).bills.drop(columns="area"))
    assert [x.check for x in result.warning_details if not x.note] == ["unused-change"] * 2


def test_a_row_with_a_year_changes_only_that_year(changes):
    before = les_tariffs.run_years(TWO_YEARS).results
    first, second = before
    result = les_tariffs.run_years(TWO_YEARS, changes=changes(f",{second},rate_of_return,,,,set,,5%\n"))
    expected = les_tariffs.load(TWO_YEARS, year=second).set("rate_of_return", 0.05).run()
    assert result.results[first].tariffs.equals(before[first].tariffs)
    assert result.results[second].tariffs.equals(expected.tariffs)
    assert not [x for x in result.warning_details if x.check == "other-years"]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (",2030/31,rate_of_return,,,,set,,5%\n", "the rows for 2030/31 are not used"),
        (",,solr_gbp,,,,set,,5000000\n", "set the target to £434,421,000"),
        (",,extra_solr_mpans,,,,scale,,1.1\n", "has no effect"),
        (",,rate_of_return,,,,set,,45%\n", "changes.csv, line 2: the rate of return is 45%"),
    ],
)
def test_a_doubtful_change_is_warned_of(changes, rows, warning):
    assert any(warning in text for text in les_tariffs.run(EXAMPLES[0], changes=changes(rows)).warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,,days,,,,set,,365\nB,,days,,,,set,,366\n", "there are 2 cases"),
        (",,rate_of_return,,,,set,grid,3%;4%\n", "line 2: this row varies"),
        (",,rate_of_return,,,,set,,4.5\n", "line 2: the rate of return is 4.5; it must be between 0 and 1"),
        (",2023,rate_of_return,,,,set,,4%\n", '"2023" is not a charging year'),
    ],
)
def test_a_bad_file_is_refused(changes, rows, message):
    with pytest.raises(les_tariffs.InputError, match=message):
        les_tariffs.run(EXAMPLE, changes=changes(rows))


def test_a_template_holds_each_years_changes(changes, tmp_path):
    path = changes(",2027/28,rate_of_return,,,,set,,5%\n,,direct_cost_gbp,,,,scale,,1.1\n")
    [template] = les_tariffs.template(TWO_YEARS, changes=path).write(tmp_path)
    assert les_tariffs.run_years(template).tariffs.equals(les_tariffs.run_years(TWO_YEARS, changes=path).tariffs)


def test_a_template_holds_the_changed_inputs(changes, edited, tmp_path):
    [template] = les_tariffs.template(EXAMPLE, changes=changes()).write(tmp_path)
    assert les_tariffs.run(template).tariffs.equals(les_tariffs.run(edited).tariffs)


@pytest.mark.parametrize("workbook", EXAMPLES)
def test_the_target_traces_to_its_items_until_it_is_changed(changes, workbook):
    inputs = les_tariffs.explain(workbook).inputs
    items = inputs[inputs["input"].str.startswith("Target revenue, of which")]
    [target] = inputs[inputs["input"] == "CDCM target revenue"].itertuples()
    sheet = openpyxl.load_workbook(workbook, data_only=True)["Input"]
    amounts = items["input"].str.extract(r"which (\S+) is")[0].str.replace("[£,]", "", regex=True).astype(int)
    assert amounts.sum() == pytest.approx(target.value, abs=len(items) / 2)
    assert [sheet[cell.partition("!")[2]].value for cell in items["source"]] == list(items["value"])

    changed = les_tariffs.explain(workbook, changes=changes(",,target_revenue_gbp,,,,scale,,1.01\n")).inputs
    assert changed[changed["input"].str.contains("arget revenue")]["source"].tolist() == ["changes.csv, line 2"]
