"""Blocks as Excel gives them. Each value must land in the cell that the analyst meant, or nothing be pasted."""

import pytest

from cdcm_les.base.problems import InputError
from les_tariffs.changes_file import read_changes
from les_tariffs.model import read_dataset
from les_tariffs.workflows.editing.editor import MAX_DETAILS, Editor, value_of
from les_tariffs.workflows.editing.input_tables import input_table, table_titles
from les_tariffs.workflows.editing.pasting import paste
from tests.support import EXAMPLE


@pytest.fixture(scope="module")
def tables():
    dataset = read_dataset(EXAMPLE)
    return {x.number: input_table(dataset, x) for x in table_titles(dataset.inputs.tariffs)}


def landed(text, table):
    pasted = paste(text, table, 0, 0)
    assert pasted.doubts == []
    return {at: pasted.texts[entry] for at, entry in table.entries.items() if entry in pasted.texts}


@pytest.mark.parametrize(
    ("number", "text", "kind"),
    [
        (1053, "Red\tAmber\tGreen\r\n900,000\t3,000,000\t3,500,000\r\n", "row"),
        (1053, "\r\nForecast for 2024\t\r\n900,000\t3,000,000\r\n", "row"),
        (1053, "\tGreen\tRed\r\nDomestic Aggregated\t3,500,000\t900,000\r\n", "row"),
        (1053, "Homes\t900,000\t3,000,000\r\n", "column"),
        (1053, "Homes\t900,000\r\n132kV sites\t1.2E+06\r\n", "column"),
        (1020, "2024/25\r\n£1,000\r\n", "row"),
        (1020, "Cost (£)\r\n£1,000\r\n£2,000\r\n", "row"),
    ],
)
def test_labels_that_are_not_ours_do_not_push_values_along(tables, number, text, kind):
    with pytest.raises(InputError, match=f"Nothing was pasted, because the block's first {kind} has words"):
        paste(text, tables[number], 0, 0)


@pytest.mark.parametrize("above", ["", "\t\t\r\n", "1041. Load profile data\t\t\r\n\t\t\r\nSource: our survey\t\t\r\n"])
def test_headings_place_the_values_under_any_title(tables, above):
    block = f"{above}\tLoad factor\tCoincidence factor\r\nDomestic Aggregated\t40%\t90%\r\n"
    assert landed(block, tables[1041]) == {(0, 0): "90%", (0, 1): "40%"}


@pytest.mark.parametrize("first", ["#N/A", "1.2E+06"])
def test_a_value_with_letters_is_no_label(tables, first):
    assert landed(f"{first}\t\r\n\t5\r\n", tables[1041]) == {(0, 0): first, (1, 1): "5"}


def test_an_accounting_dash_is_zero_and_any_zero_may_stand_where_there_is_no_input(tables):
    block = " -   \t £-   \t\t 2,000 \t -   \t0.000\t0%\r\n"
    assert landed(block, tables[1053]) == {(0, 0): "0", (0, 1): "0", (0, 3): "2,000"}


def test_any_row_of_any_table_goes_by_its_label():
    dataset = read_dataset(EXAMPLE)
    for table in (input_table(dataset, title) for title in table_titles(dataset.inputs.tariffs)):
        for row, label in list(enumerate(table.rows))[:12]:
            values = {(row, c): str(c + 1) for c in range(len(table.columns)) if (row, c) in table.entries}
            line = [label, *(values.get((row, c), "") for c in range(len(table.columns)))]
            assert not values or landed("\t".join(line), table) == values, label


def test_a_long_paste_is_listed_in_part_and_applied_whole(tables, tmp_path):
    dataset, table = read_dataset(EXAMPLE), tables[1053]
    units = [entry for (_, column), entry in table.entries.items() if column == 0][:30]
    pasted = Editor(dataset).with_values(dict.fromkeys(units, "1234"))[0]
    editor = pasted.with_values({units[-1]: "99"})[0]
    assert editor.edits[0].details[MAX_DETAILS:] == ["And 10 more, which are in the file of changes"]
    assert editor.edits[1].words.endswith("set to 99, from 1,234")

    (path := tmp_path / "changes.csv").write_bytes(editor.file())
    changed = read_changes(path, dataset).applied_to(dataset)
    assert [value_of(changed.inputs, entry) for entry in units] == [*[1234] * 29, 99]
    assert (len(changed.changes), changed.changes[-1]) == (31, editor.edits[1].words)
