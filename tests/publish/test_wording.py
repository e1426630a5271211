"""Last year's notes, columns and formats are carried over or listed as dropped, and only a whole schedule is final."""

import html
import json
import re
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter

import les_tariffs
from arp_inputs.schedule import read_schedule
from les_schedule.publish.number_formats import shows_whole
from les_tariffs.workflows.publish.yearly_round import EXAMPLE_PREVIOUS
from tests.publish.rounds import (
    ANNEX_1,
    ANNEX_2,
    EXAMPLE_EDCM,
    EXAMPLE_PCDM,
    LATER_CDCM,
    MODELS,
    cdcm_only,
    cells,
    example,
    found,
    published,
    schedule_alone,
    text_of,
    written,
)
from tests.publish.test_published import CHELLOW, FIND_RATES
from tests.schedule.schedules import ANNEX_7, edited, row_of
from tests.support import EXAMPLE, needs_reference

SSC, ANNEX_5 = "SSC unit rate lookup", "Annex 5 LLFs"
ABOVE, BELOW = "Note: these charges may be applied to other meters on the same site.", "All charges are before VAT."
BOX, FOOTER = "Codes:\nA is aggregated & G is generation.", "Note: a printed copy may be out of date."
RED_CREDITS = "0.000_ ;[Red]\\-0.000\\ "


def one_line(text):
    return " ".join(text.split())


def text_boxes(path):
    """Each paragraph of every text box, found without the code under test."""
    with zipfile.ZipFile(path) as archive:
        drawings = (archive.read(x).decode() for x in archive.namelist() if re.search(r"drawings/drawing\d+\.xml$", x))
        paragraphs = [text for xml in drawings for text in re.findall(r"<a:p>.*?</a:p>", xml, re.DOTALL)]
    return [html.unescape(re.sub("<[^>]+>", "", paragraph)) for paragraph in paragraphs]


@pytest.fixture(scope="module")
def worded(tmp_path_factory):
    """The example's previous schedule, with the notes, columns, formats and text box that a distributor might add."""
    sheets = cells(EXAMPLE_PREVIOUS)
    sheets["Overview"] += [
        [],
        ["Notes to users"],
        ["Changes go under Notes to users."],
        ["Read this with our statement for 2022."],
    ]
    sheets[ANNEX_2][0] += ["", ABOVE, "Copy table 1 and paste into G11."]
    sheets[ANNEX_1] += [[], [BELOW]]
    row_of(sheets[ANNEX_1], "Tariff name").append("Comments")
    for row in sheets[ANNEX_7][3:-4]:
        row.insert(4, "Excess Supplier of Last Resort adder***\np/MPAN/day" if row[0] == "Tariff name" else 0)
    sheets["Contacts"] = [["Write to the charging team."]]
    book = xlsxwriter.Workbook(path := tmp_path_factory.mktemp("worded") / "previous.xlsx")
    formats = {(SSC, 0): "00000", (ANNEX_5, 1): "0.000", (ANNEX_1, 3): RED_CREDITS, (ANNEX_1, 4): "0.0"}
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, book.add_format({"num_format": formats.get((name, c), "General")}))
    annex_1 = book.get_worksheet_by_name(ANNEX_1)
    annex_1.write_number(12, 1, 7, book.add_format({"num_format": "000"}))
    annex_1.write_comment("D13", "Checked by finance")
    annex_1.set_footer(f"&L&8{FOOTER}&R&P of &N")
    book.get_worksheet_by_name(SSC).insert_textbox("A3", BOX)
    book.close()
    result = example(previous=path, **MODELS, one_pass=True)
    return path, result, written(result, path.parent / "new")


def test_notes_and_text_boxes_stay_on_their_sheets(worded):
    _, result, path = worded
    sheets = cells(path)
    assert sheets[ANNEX_2][2][0] == ABOVE
    assert [row[0] for row in sheets[ANNEX_1][-2:]] == [BELOW, FOOTER]
    assert sheets["Overview"][-1][0] == "Read this with our statement for 2022."
    assert sheets["Overview"][-3][0] == "Notes to users"
    assert text_boxes(path) == BOX.splitlines()
    assert {ABOVE, BELOW, BOX} <= set(result.carried_over.value)
    assert les_tariffs.schedule(path, check=True).is_clean


def test_number_formats_are_kept_unless_they_hide_a_digit(worded):
    book = openpyxl.load_workbook(worded[2])
    assert [book[SSC]["A29"].number_format, book[ANNEX_5]["B9"].number_format] == ["00000", "0.000"]
    assert [book[ANNEX_1][cell].number_format for cell in ("D13", "E13")] == [RED_CREDITS, "#,##0.000"]
    assert book[ANNEX_1]["B13"].value == "007"


@pytest.mark.parametrize("code", ["0.00", "0.000;0.000", "0.000%", "#,##0.000,", "0.000;-0.0", "dd/mm/yyyy", ""])
def test_a_format_that_would_misstate_a_rate_is_refused(code):
    assert not shows_whole(code, 3)


def test_the_rest_is_listed_as_dropped(worded):
    _, result, path = worded
    listed = {(row[1], row[2]) for row in cells(path.with_name("round.xlsx"))["Dropped"] if row[2:]}
    assert listed >= {
        ("Column", "Comments"),
        ("Number format", "0.0"),
        ("Comment", "Checked by finance"),
        ("Instruction", "Copy table 1 and paste into G11."),
        ("Text", "Write to the charging team."),
    }
    assert not {ABOVE, BELOW, BOX, FOOTER} & set(result.dropped.text)
    assert ['"Contacts"' in warning for warning in result.warnings] == [True]


def test_annex_7_keeps_its_column_for_an_excess_claim(worded, tmp_path):
    def claim(sheets):
        for row in sheets[ANNEX_7]:
            if str(row[0]).endswith("Domestic Aggregated with Residual"):
                row[4] = 1.25

    previous, _, path = worded
    assert read_schedule(path).adders.require()["Domestic Aggregated"].parts["Excess Supplier of Last Resort"] == 0
    given = edited(tmp_path, claim, previous)
    ours = read_schedule(schedule_alone(example(previous=previous, adders=given), tmp_path / "new")).adders.require()
    theirs = read_schedule(given).adders.require()
    assert ours["Domestic Aggregated"].parts == pytest.approx(theirs["Domestic Aggregated"].parts)


def test_nothing_drifts_or_is_dropped_when_ours_is_the_previous(worded, tmp_path):
    again = example(previous=worded[2], **MODELS, one_pass=True)
    assert again.dropped.empty
    path = schedule_alone(again, tmp_path)
    assert (cells(path), text_boxes(path)) == (cells(worded[2]), text_boxes(worded[2]))


def test_last_year_s_loss_factors_keep_their_own_title_and_a_dated_note_is_warned_of(worded, tmp_path):
    result = example(LATER_CDCM, previous=worded[0])
    assert "mentions 2022" in found(result, "dated-note")[0].cause
    path = written(result, tmp_path)
    assert cells(path)[ANNEX_5][1][0].endswith("LLFs for year beginning 1 April 2022")
    for each in (result, example(LATER_CDCM, previous=path)):
        assert "the loss factors for 2022/23" in found(each, "old-loss-factors")[0].cause


@pytest.mark.parametrize(
    ("models", "lacks"), [({"pcdm": EXAMPLE_PCDM}, "Annex 2's charges"), ({"edcm": EXAMPLE_EDCM}, "Annex 4's tariffs")]
)
def test_only_a_whole_schedule_is_final(models, lacks, tmp_path):
    result = example(**models, one_pass=True)
    assert (result.status, len(result.warnings)) == ("Provisional", 1)
    top = text_of(cells(path := written(result, tmp_path))[ANNEX_1][:2])
    assert (f"This schedule lacks {lacks}" in top, "Provisional" in top, "Final" in top) == (True, True, False)
    whole = example(previous=path, **MODELS, one_pass=True)
    assert whole.status == "Final"
    assert "lacks" not in text_of(cells(schedule_alone(whole, tmp_path / "whole"))[ANNEX_1])


def test_solution_a_has_the_rebates_of_run(tmp_path):
    sheets = cells(written(example(solution="A", les_share=0.005), tmp_path))
    rebates = les_tariffs.run(EXAMPLE, solution="A", les_share=0.005).rebates.query("tariff == 'Domestic Aggregated'")
    assert row_of(sheets["Rebates"], "Domestic Aggregated")[1:4] == pytest.approx(list(rebates.gbp_per_customer_year))
    assert row_of(sheets["Overview"], "Rebates")
    assert "Tariff Id" not in text_of(sheets["Table 146B.1"])


def test_les_tariff_ids_are_carried_over_under_solution_b(tmp_path):
    def fill_in(sheets):
        row_of(sheets["Table 146B.2"], "Domestic Aggregated")[8] = "P21, P22"
        row_of(sheets["Table 146B.3"], "Domestic Aggregated")[8] = "A01"

    first = example(solution="B")
    assert found(first, "no-les-id")
    previous = edited(tmp_path, fill_in, schedule_alone(first, tmp_path / "first"))
    second = example(solution="B", previous=previous)
    sheets = cells(schedule_alone(second, tmp_path / "second"))
    assert "Rebates" not in sheets
    assert row_of(sheets["Table 146B.2"], "Tariff name")[8] == "LLFC/DUoS Tariff Id"
    assert row_of(sheets["Table 146B.2"], "Domestic Aggregated")[8] == "P21, P22"
    assert "146B.2: Domestic Aggregated" not in second.summary["without_ids"]["LES tables"]
    assert found(second, "shared-id")[0].cause.endswith("A01 (146B.3: Domestic Aggregated)")
    without_les = example(previous=previous)
    assert "P21, P22" in set(without_les.dropped.text)


def test_the_asset_scale_and_the_note_on_a_later_year_reach_publish(tmp_path):
    result = example(asset_scale=0.83)
    assert result.tariffs.fixed[0] == les_tariffs.run(EXAMPLE, asset_scale=0.83).table("ATW").fixed.iloc[0]
    assert result.tariffs.fixed[0] != cdcm_only().tariffs.fixed[0]

    def in_2039(sheets):
        for rows in sheets.values():
            rows[:] = [[x.replace("2027/2028", "2039/2040") if isinstance(x, str) else x for x in row] for row in rows]

    later = edited(tmp_path, in_2039, LATER_CDCM)
    (note,) = (note for note in les_tariffs.run(later).notes if "rules" in note)
    assert note in example(later).notes


OWN = (
    "2022-23/WMID",
    "2022-23/SEPD",
    "2022-23/SWEST",
    "2025-26/ENWL",
    "2025-26/EPN",
    "2026-27/SPD",
    "2027-28/LPN",
    "2027-28/SWEST",
)
LISTS = re.compile(r"Annex [12467]|Nodal")


@pytest.fixture(scope="module")
def from_real(tmp_path_factory):
    paths = {name: published(*reversed(name.split("/"))) for name in OWN}
    results = {name: example(previous=path, **MODELS, one_pass=True) for name, path in paths.items()}
    return {name: (paths[name], written(results[name], tmp_path_factory.mktemp("real"))) for name in OWN}


def outside_charge_tables(path):
    """All text but for that from the first row of charges to the last, on the sheets that list them."""
    for name, rows in cells(path).items():
        with_charges = [n for n, row in enumerate(rows) if LISTS.match(name) and any(isinstance(x, float) for x in row)]
        for n, row in enumerate(rows):
            if not (with_charges and with_charges[0] <= n <= with_charges[-1]):
                yield from (cell for cell in row if isinstance(cell, str))
    yield from text_boxes(path)


@needs_reference
@pytest.mark.parametrize("name", OWN)
def test_every_piece_of_a_distributor_s_text_is_in_ours_or_listed_as_dropped(from_real, name):
    theirs, ours = from_real[name]
    kept = one_line(" ".join([*map(text_of, cells(ours).values()), *text_boxes(ours)]))
    dropped = one_line(text_of(cells(ours.with_name("round.xlsx"))["Dropped"]))
    pieces = {one_line(text) for text in outside_charge_tables(theirs)}
    assert [text for text in pieces if text not in kept and text not in dropped] == []
    notes = [text for text in pieces if re.search("LC14|reserves the right|Common decode:|costs .*allocated", text)]
    assert len(notes) >= 4
    assert [text for text in notes if text not in kept] == []
    assert openpyxl.load_workbook(ours, read_only=True)[SSC]["A29"].number_format == "0000"
    checked = les_tariffs.schedule(ours, check=True)
    assert (checked.has_contradictions, checked.summary["unread"]) == (False, [])


@needs_reference
@pytest.mark.skipif(not CHELLOW, reason="set LES_CHELLOW_PYTHON to a Python that has chellow installed")
def test_chellow_reads_each_of_ours_with_all_of_its_tariffs_and_sites(from_real):
    paths = [ours for _, ours in from_real.values()]
    done = subprocess.run([CHELLOW, "-c", FIND_RATES, *paths], capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stderr
    for rates in json.loads(done.stdout):
        at_ehv = ["EHV" in tariff["description"] for tariff in rates["tariffs"].values()]
        assert (at_ehv.count(False), at_ehv.count(True) >= 60) == (32, True)
        assert all(rates[key] for key in ("bands", "ums_bands", "super_red"))
