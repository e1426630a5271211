"""Slips that real schedules have: each costs no more than its own row, and none passes unannounced."""

from datetime import date, time

import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule, read_time_bands
from cdcm_les.base.problems import InputError
from les_schedule.identifiers import list_codes
from tests.schedule.schedules import (
    ANNEX_1,
    ANNEX_2,
    ANNEX_4,
    ANNEX_7,
    BANDS,
    DOMESTIC,
    edited,
    replacing,
    row_of,
    setting,
    together,
)
from tests.support import REFERENCE, needs_reference

TABLES = ("tariffs", "ehv_sites", "adders", "residual_bands", "time_bands")


@pytest.fixture(scope="module")
def clean():
    return les_tariffs.schedule()


@pytest.mark.parametrize(
    ("printed", "listed"),
    [
        ("100-103, 456", "100 101 102 103 456"),
        ("1, 2 or 0", "1 2 0"),
        ("3 to 5 or 0", "3 4 5 0"),
        ("h08 – H10;\nQ35 & 011", "H08 H09 H10 Q35 011"),
        ("154-6, B1A-B3A", "154 155 156 B1A B2A B3A"),
        ("LV010 (from October)", "LV010"),
        ("TBC", ""),
        ("n/a", ""),
        ("See Annex 6", ""),
    ],
)
def test_lists_of_codes(printed, listed):
    assert " ".join(list_codes(printed)) == listed


def test_ids_and_msids_are_added_columns(tmp_path):
    def add(sheets):
        row_of(sheets[ANNEX_1], "Tariff name").extend(["Closed LLFCs", "PCs", "Open LLFC / DUoS Tariff ID"])
        row_of(sheets[ANNEX_1], DOMESTIC).extend([510512853, "0, 1-2", "011-013,A1"])
        row_of(sheets[ANNEX_1], "Unmetered S").extend([0, 0, 977])
        row_of(sheets[ANNEX_2], "Works 2")[3] = "MSID 7382/3/4"

    result = les_tariffs.schedule(edited(tmp_path, add))
    tariffs = result.tariffs.set_index("tariff").loc[:, "published_name":]
    assert tariffs.loc["Domestic Aggregated"].tolist() == [
        DOMESTIC, "011 012 013 A1", "510 512 853", "0 1 2", "011-013,A1", "510,512,853", "0, 1-2"
    ]  # fmt: skip
    assert tariffs.loc["Unmetered Supplies"].tolist()[1:4] == ["977", "", "0"]
    assert result.ehv_sites.import_msids[1] == "7382 7383 7384"
    assert result._schedule.ehv_site("7383").name == "Works 2"
    assert "11" in result._schedule.tariffs.require()["Domestic Aggregated"].open_ids


@pytest.mark.parametrize("mark", [0, "0", "`", ".", "' ", time(0)])
def test_a_zero_or_a_stray_mark_in_every_empty_cell_loses_nothing(mark, clean, tmp_path):
    def fill(sheets):
        for name, rows in sheets.items():
            for row in rows[2:18] if isinstance(mark, time) else rows[2:]:
                if not isinstance(mark, time) or name == ANNEX_1:
                    row[:] = [mark if cell == "" else cell for cell in row]

    result = les_tariffs.schedule(edited(tmp_path, fill))
    assert result.warnings == []
    for table in TABLES:
        assert getattr(result, table).fillna(0).equals(getattr(clean, table).fillna(0)), table


def repeat_a_tariff(sheets):
    sheets[ANNEX_1].append([DOMESTIC, 1.0, 1.0, 1.0, 1.0])


def emptying(sheet, start, columns):
    return together(*(setting(sheet, start, column, "") for column in columns))


@pytest.mark.parametrize(
    ("change", "table", "rows_lost", "message"),
    [
        (setting(ANNEX_1, DOMESTIC, 1, "tbc"), "tariffs", 1, 'B20: the unit rate 1 for Domestic Aggregated is "tbc"'),
        (setting(ANNEX_1, DOMESTIC, 1, "?"), "tariffs", 1, 'B20: the unit rate 1 for Domestic Aggregated is "?"'),
        (setting(ANNEX_1, DOMESTIC, 4, "#REF!"), "tariffs", 1, "E20: the fixed charge for Domestic Aggregated is"),
        (setting(ANNEX_1, DOMESTIC, 4, "£0.14"), "tariffs", 1, "charges are in pence"),
        (setting(ANNEX_4, "LDNO HV", 2, "=1+1"), "tariffs", 1, "the unit rate 2 for LDNO HV: Domestic Aggregated is"),
        (setting(ANNEX_4, "LDNO HV", 0, "=A1"), "tariffs", 1, "a tariff's name is a formula with no saved value"),
        (setting(ANNEX_1, "HV Generation Site Specific no", 0, ""), "tariffs", 1, "A51: a row of charges has no name"),
        (repeat_a_tariff, "tariffs", 1, "Domestic Aggregated is also at"),
        (setting(ANNEX_2, "Works 2", 7, "POA"), "ehv_sites", 1, 'import fixed charge for Works 2 is "POA"'),
        (emptying(ANNEX_2, "Works 2", range(2, 14)), "ehv_sites", 1, "Works 2 has no charges"),
        (setting(ANNEX_7, DOMESTIC, 1, "tbc"), "adders", 2, "an adder for Domestic Aggregated"),
        (setting(ANNEX_7, DOMESTIC, 0, ""), "adders", 2, "a row of adders has no name"),
        (setting(BANDS, "HV", 4, 5000), "residual_bands", 1, "HV lacks three rising limits"),
    ],
)
def test_a_bad_row_costs_only_itself_and_is_announced(change, table, rows_lost, message, clean, tmp_path):
    result = les_tariffs.schedule(edited(tmp_path, change))
    (warning,) = result.warnings
    assert message in warning
    assert "The results leave out" in warning
    assert len(getattr(result, table)) == len(getattr(clean, table)) - rows_lost


@pytest.mark.parametrize(
    "change",
    [
        setting(ANNEX_2, "Works 2", 0, "Total"),
        together(*(setting(ANNEX_2, "Works 2", column, "MPAN to follow") for column in (3, 5))),
    ],
)
def test_a_site_is_not_taken_for_a_total_or_a_header(change, tmp_path):
    assert len(read_schedule(edited(tmp_path, change)).ehv_sites.require()) == 60


def test_a_site_whose_row_is_bad_is_refused_with_that_rows_fault(tmp_path):
    schedule = read_schedule(edited(tmp_path, setting(ANNEX_2, "Works 2", 7, "POA")))
    for key in ("works 2", "9900000001028"):
        with pytest.raises(InputError, match=r'H10: the import fixed charge for Works 2 is "POA"'):
            schedule.ehv_site(key)


def amending(tmp_path, *rows):
    """Annex 6 rows, each as its name, import LLFC and MPAN, export LLFC and MPAN, and import fixed charge."""

    def amend(sheets):
        sheets["Annex 6"] = [
            ["Effective from date", *row_of(sheets[ANNEX_2], "Name")],
            *(["01/04/2022", name, 1, *labels, 0, fixed, 1, 1] for name, *labels, fixed in rows),
        ]

    return read_schedule(edited(tmp_path, amend))


WORKS = "9900000001028"


@pytest.mark.parametrize(
    ("row", "amends"),
    [
        (("Works 2", "", "", "", ""), True),
        (("Renamed works", 102, WORKS, "", ""), True),
        (("Works 2", 102, "9900000009993", "", ""), True),
        (("New farm", "", "", 777, WORKS), False),
        (("New farm", 777, WORKS, "", ""), False),
        (("Works 2", 777, "9900000009993", "", ""), False),
    ],
)
def test_an_amendment_never_replaces_a_different_site(row, amends, tmp_path):
    schedule = amending(tmp_path, (*row, 100.0))
    shared = row[0] == "Works 2" and not amends
    site = schedule.ehv_site(WORKS if shared else "Works 2")
    assert site.charges[0, 1] == (100 if amends else 16194.39)
    assert ("seems to be another site" in str(site.warnings[0])) != amends
    if not amends:
        with pytest.raises(InputError, match=r"charges'!A10: .* at 'Annex 6'!B2"):
            schedule.ehv_site("Works 2" if shared else WORKS)


def test_an_amendment_that_cannot_be_read_is_a_warning_on_its_site_alone(tmp_path):
    schedule = amending(tmp_path, ("Works 2", 102, WORKS, "", "", "tbc"), ("New farm", 777, "", "", "", 5.0))
    assert "this row may be for Works 2, but is not used" in str(schedule.ehv_site("Works 2").warnings[0])
    assert not schedule.ehv_site("Private network 1").warnings
    assert schedule.ehv_site("New farm", date(2022, 4, 1)).charges[0, 1] == 5


def test_a_summer_super_red_with_no_black_band_is_the_templates_even_in_a_list(tmp_path):
    def add_summer(sheets):
        row = row_of(sheets[ANNEX_2], "Monday")
        sheets[ANNEX_2].insert(sheets[ANNEX_2].index(row), ["Monday to Friday June to August", *row[1:]])

    les_tariffs.schedule(path := edited(tmp_path, add_summer)).write(tmp_path / "out")
    for file in (path, tmp_path / "out/time-bands.csv"):
        assert [warning.check for warning in read_time_bands(file).super_red.warnings] == ["template-times"]


@pytest.mark.parametrize(("year", "warned"), [("2025", False), ("2026", True), ("2031", False)])
def test_band_limits_are_held_to_the_years_while_those_are_known(year, warned, tmp_path):
    bands = read_schedule(edited(tmp_path, replacing("2022", year))).residual_bands
    assert ["ended in March 2026" in warning.cause for warning in bands.warnings] == [True] * warned


def awkward(ending):
    (path,) = (REFERENCE / "awkward").glob(f"*{ending}.xlsx")
    return path


@needs_reference
class TestRealSlips:
    def test_old_band_limits(self):
        (warning,) = read_schedule(awkward("old-band-limits")).residual_bands.warnings
        assert "not those of 2027/28, but those that ended in March 2026" in warning.cause

    def test_repeated_mpan(self):
        schedule = read_schedule(awkward("repeated-mpan"))
        assert schedule.ehv_site("Calachem RDF CHP Plant").source.place.endswith("EHV'!H14")
        assert schedule.ehv_site("Shewalton Farm").source.place.endswith("EHV'!H15")
        with pytest.raises(InputError, match=r"EHV'!H14: .*Calachem.*Shewalton.*EHV'!H15"):
            schedule.ehv_site("1800051523646")

    @pytest.mark.parametrize(("ending", "red_hours"), [("zero-filler", 262 * 3.5), ("stray-mark", 261 * 3)])
    def test_fillers(self, ending, red_hours):
        result = les_tariffs.schedule(awkward(ending))
        assert result.warnings == []
        assert list(result.summary["time_band_hours"]) == ["metered", "unmetered", "super-red"]
        assert result.summary["time_band_hours"]["metered"]["red"] == red_hours

    def test_stray_row(self):
        result = les_tariffs.schedule(awkward("stray-row"), check=True)
        assert result._schedule.ehv_site("Pateshill").charges[0, 1] == pytest.approx(19.11, abs=0.005)
        assert ["EHV'!A16" in warning for warning in result.warnings] == [True]
        assert result.has_contradictions
        credit = result.finding_cells.set_index("cell").loc["'Annex 4 LDNO charges'!D58"]
        assert (credit.published, credit.would_fit) == (-4.942, -4.938)

    def test_template_times(self):
        (warning,) = read_schedule(awkward("template-times")).time_bands.super_red.warnings
        assert "seem to be the template's" in warning.cause

    def test_no_area(self):
        assert read_schedule(awkward("no-area")).area == "SPN"


@pytest.mark.parametrize(("text", "warnings"), [("n/a", 1), ("NA", 1), ("None", 1), ("-", 0), ("", 0)])
def test_a_word_among_a_site_s_charges_is_warned_of(text, warnings, tmp_path):
    result = les_tariffs.schedule(edited(tmp_path, setting(ANNEX_2, "Works 2", 7, text)))
    assert [f'Works 2 is "{text}", and is read as no charge' in x for x in result.warnings] == [True] * warnings
