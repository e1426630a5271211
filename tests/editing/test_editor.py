"""Typing, pasting and scaling. Expected values are the example workbook's own cells, or worked by hand."""

import csv
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.arrays import indices
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.options import Options
from les_tariffs.changes_file import read_changes
from les_tariffs.model import read_dataset
from les_tariffs.workflows.editing.cases import Case, NamedCases
from les_tariffs.workflows.editing.editor import Editor, rows_of, value_of
from les_tariffs.workflows.editing.input_tables import input_table, table_titles
from les_tariffs.workflows.editing.pasting import paste
from tests.support import EXAMPLE, find_row

RATE, DAYS, DOMESTIC_MPANS = ("rate_of_return", ()), ("days", ()), ("volumes", (0, 0, 3))


@pytest.fixture(scope="module")
def dataset():
    return read_dataset(EXAMPLE)


@pytest.fixture(scope="module")
def sheet():
    return openpyxl.load_workbook(EXAMPLE, data_only=True)["Input"]


@pytest.fixture
def editor(dataset):
    return Editor(dataset)


def table_of(dataset, name):
    return input_table(dataset, next(x for x in table_titles(dataset.inputs.tariffs) if name in x.inputs))


def copied(sheet, cells):
    """As Excel puts a range on the clipboard."""
    text = io.StringIO()
    csv.writer(text, "excel-tab").writerows([cell.value for cell in row] for row in sheet[cells])
    return text.getvalue()


def saved(editor, tmp_path):
    (path := tmp_path / "changes.csv").write_bytes(editor.file())
    return path


def test_every_value_of_every_input_has_exactly_one_cell(dataset):
    tariffs = dataset.inputs.tariffs
    cells = [x for title in table_titles(tariffs) for x in input_table(dataset, title).entries.values()]
    assert sorted(cells) == sorted((x, at) for x, spec in INPUT_SPECS.items() for at in indices(spec.applies(tariffs)))


def test_the_file_changes_exactly_the_cells_that_were_changed(dataset, editor, tmp_path):
    """A row and a column of every table, so that every label is written and read again."""
    random, rows = np.random.default_rng(23), []
    for title in table_titles(dataset.inputs.tariffs):
        entries = input_table(dataset, title).entries
        first_in_row = {row: entry for (row, _), entry in reversed(entries.items())}
        first_in_column = {column: entry for (_, column), entry in reversed(entries.items())}
        for name, index in dict.fromkeys([*list(first_in_row.values())[:40], *first_in_column.values()]):
            rows.append(editor._row(name, [index], float(random.choice([1.234, 1e-7, -2.5e-5, 12345678.9]))))
    editor = replace(editor, rows=tuple(rows))
    read = read_changes(saved(editor, tmp_path), dataset).applied_to(dataset).inputs
    assert all(row.entries.sum() == 1 for row in rows)
    for name in INPUT_SPECS:
        np.testing.assert_array_equal(getattr(read, name), getattr(editor.inputs, name), name)


@pytest.mark.parametrize(
    ("entry", "text", "why"),
    [
        (RATE, "4.5", "must be between 0 and 1. If it is a percentage, write 4.5%."),
        (RATE, "4,5%", "not a number"),
        (RATE, "=B62*2", "not a number"),
        (RATE, "nan", "not a number"),
        (RATE, "", "cannot be blank"),
        (DAYS, "365.5", "Write 365 or 366."),
        (("load_factor", (0,)), "0", "the tariff has units"),
    ],
)
def test_a_bad_value_is_refused_and_the_others_are_taken(editor, entry, text, why):
    changed, refused = editor.with_values({entry: text, DOMESTIC_MPANS: "2,200,000"})
    assert list(refused) == [entry]
    assert why in refused[entry]
    assert not changed.is_changed(entry)
    assert value_of(changed.inputs, DOMESTIC_MPANS) == 2_200_000


def test_shares_that_must_add_up_can_be_changed_one_at_a_time(editor):
    first, second = (("related_mpan_band_share", (0, band, 0)) for band in (0, 4))
    halfway, refused = editor.with_values({first: "10%"})
    assert (refused, "add up to 1.1" in halfway.errors[first]) == ({}, True)
    assert not halfway.with_values({second: "50%"})[0].errors


def test_an_unlikely_value_is_taken_and_marked(editor):
    changed, refused = editor.with_values({RATE: "45%"})
    assert (refused, editor.warnings) == ({}, {})
    assert "is usual" in changed.warnings[RATE]


def test_a_blank_puts_back_the_workbooks_value(dataset, editor):
    typed = editor.with_values({RATE: "4%"})[0].with_values({RATE: "5%"})[0]
    assert typed.with_values({RATE: ""})[0].rows == ()
    scaled = editor.scaled(table_of(dataset, "volumes").entries.values(), "10")
    restored = scaled.with_values({DOMESTIC_MPANS: ""})[0]
    assert [value_of(restored.inputs, x) for x in (DOMESTIC_MPANS, ("volumes", (0, 0, 0)))] == pytest.approx(
        [2_100_000, 968_000]
    )


def test_a_value_for_every_year_is_kept_even_if_this_year_has_it(editor):
    pack = replace(editor, several_years=True)
    assert pack.with_values({RATE: "3.5%"})[0].rows == ()
    assert [row.year for row in replace(pack, every_year=True).with_values({RATE: "3.5%"})[0].rows] == [""]
    scaled = replace(pack, every_year=True).scaled([("gross_assets_gbp", (n,)) for n in range(8)], "5")
    assert [row.year for row in scaled.with_values({("gross_assets_gbp", (0,)): ""})[0].rows] == ["", "2022/23"]


def test_any_one_edit_is_undone_after_saving(dataset, editor, tmp_path):
    for texts in ({RATE: "4%"}, {DOMESTIC_MPANS: "1e6", ("volumes", (0, 0, 0)): "5"}, {DAYS: "366"}):
        editor = Editor(dataset, rows_of(saved(editor.with_values(texts)[0], tmp_path), dataset))
    assert [edit.words for edit in editor.without("2").edits] == [
        "Rate of return set to 4%, from 3.5%", "Number of days in the charging year set to 366, from 365",
    ]  # fmt: skip
    assert [edit.words for edit in editor.without("").edits][-1] == "Volume forecast: 2 values set"


def test_a_row_is_scaled_alone(dataset, editor, tmp_path):
    table = table_of(dataset, "volumes")
    scaled = editor.scaled([entry for (row, _), entry in table.entries.items() if row == 1], "-2.5 %")
    volumes = read_changes(saved(scaled, tmp_path), dataset).applied_to(dataset).inputs.volumes
    assert volumes[1, 0, :4] == pytest.approx([9750, 30225, 32175, 27300])
    assert (volumes != dataset.inputs.volumes).sum() == 4


@pytest.mark.parametrize(
    ("name", "percentage", "why"),
    [
        ("load_factor", "50", "must be between 0 and 1"),
        ("volumes", "-150", "not a percentage"),
        ("volumes", "", "not a percentage"),
        ("given_adders", "5", "zero or blank"),
    ],
)
def test_a_bad_scaling_changes_nothing(dataset, editor, name, percentage, why):
    with pytest.raises(les_tariffs.InputError, match=why):
        editor.scaled(table_of(dataset, name).entries.values(), percentage)


@pytest.mark.parametrize(
    ("name", "number", "first", "last"),
    [
        ("volumes", 1053, "B3", "H109"),  # with blank rows for the workbook's headings
        ("volumes", 1053, "A1", "H109"),  # with both sets of labels
        ("volumes", 1053, "A40", "H70"),  # with row labels, from the middle
        ("loss_factor", 1032, "B2", "H2"),  # across the page
        ("loss_factor", 1032, "B1", "H2"),
        ("rate_of_return", 1010, "B2", "F2"),
        ("peaking_probability", 1069, "A3", "E11"),
        ("gross_assets_gbp", 1020, "B2", "B9"),
    ],
)
def test_a_block_copied_from_the_workbook_lands_where_it_came_from(dataset, editor, sheet, name, number, first, last):
    title = find_row(sheet, number)
    top = next(row for row in range(title + 1, title + 9) if any(cell.value for cell in sheet[row][1:])) - 1
    cells = ":".join(f"{corner[0]}{top + int(corner[1:])}" for corner in (first, last))
    pasted = paste(copied(sheet, cells), table_of(dataset, name), 0, 0)
    assert len(pasted.texts) >= 5
    assert pasted.doubts == []
    assert editor.with_values(pasted.texts) == (editor, {})


def test_a_block_that_may_have_slipped_is_said_to(dataset):
    table = table_of(dataset, "load_factor")
    assert paste("0.5\n" * 3, table, 0, 1).doubts == []
    assert "other rows between these" in paste("0.5\n" * 12, table, 0, 1).doubts[0]
    assert '"Heat pumps"' in paste("Domestic Aggregated\t0.8\nHeat pumps\t0.5", table, 0, 0).doubts[0]
    assert "no such input" in paste("5\t6", table_of(dataset, "volumes"), 0, 3).doubts[0]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("1\t2\t3", "3 columns, and from this cell the table has only 2"),
        ("1\n" * 60, "60 rows"),
        ("\t\r\n", "empty"),
        ("Domestic Aggregated\t1\ndomestic aggregated\t2", "twice"),
        ("1" * 300_000, "over 200,000 characters"),
    ],
    ids=range(5),
)
def test_a_block_that_does_not_fit_is_not_pasted(dataset, text, why):
    with pytest.raises(les_tariffs.InputError, match=why):
        paste(text, table_of(dataset, "load_factor"), 0, 0)


def test_a_named_case_prices_as_its_settings_do_and_opens_again(dataset, editor, tmp_path):
    edited = editor.with_values({RATE: "4%", DOMESTIC_MPANS: "2e6"})[0]
    case = Case(Options("draft", exceeded_capacity="fold"), 0.02, edited.rows, 0.83)
    (path := tmp_path / "cases.csv").write_bytes(NamedCases(dataset).with_case("Mine, £", case).file())

    swept = les_tariffs.sweep(EXAMPLE, path).tariffs.query("case == 'Mine, £'").set_index(["table", "tariff"])
    settings = {"les_share": 0.02, "exceeded_capacity": "fold", "asset_scale": 0.83}
    run = les_tariffs.run(EXAMPLE, "draft", changes=saved(edited, tmp_path), **settings)
    expected = run.tariffs.set_index(["table", "tariff"])
    np.testing.assert_array_equal(swept[expected.columns], expected.loc[swept.index])

    named = NamedCases.of(dataset, path)
    opened = named.case("Mine, £")
    assert (replace(opened, changes=()), len(opened.changes)) == (replace(case, changes=()), 2)
    for name in ("mine, £", "base", "", "=1+1"):
        with pytest.raises(les_tariffs.InputError, match="case"):
            named.with_case(name, case)
