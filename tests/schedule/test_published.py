"""Real schedules and real inputs. The figures asserted here are those of docs/validation.md."""

import pytest

import les_tariffs
from arp_inputs.schedule import read_time_bands
from cdcm_les.base.axes import CHARGING_LEVELS
from les_schedule.time_bands import charging_year_half_hours
from les_tariffs.model import read_dataset
from tests.schedule.schedules import ANNEX_1, DOMESTIC, edited, published, row_of, schedule_of
from tests.support import AREAS, REFERENCE, VINTAGES, needs_reference, read_csv

pytestmark = needs_reference

SCHEDULES = [
    *(f"2022-23/{area}" for area in AREAS),
    "2025-26/ENWL", "2025-26/EPN", "2026-27/SPD", "2027-28/LPN", "2027-28/SWEST",
]  # fmt: skip
# Upper limits of bands 1 to 3, before and from April 2026.
RESIDUAL_BANDS = (
    {"LV no MIC": (3571, 12553, 25279), "LV MIC": (80, 150, 231), "HV": (422, 1000, 1800), "EHV": (5000, 12000, 21500)},
    {"LV no MIC": (3986, 13677, 27543), "LV MIC": (90, 150, 250), "HV": (500, 1100, 2000), "EHV": (3500, 11000, 20000)},
)


def inputs(area):
    return REFERENCE / "cdcm" / "2022-23" / f"{area}.xlsx"


@pytest.mark.parametrize("name", SCHEDULES)
def test_every_part_of_every_schedule_reads(name):
    schedule = schedule_of(name)

    assert f"{schedule.year.replace('/', '-')}/{schedule.area}" == name
    tariffs = {**schedule.tariffs.require(), **schedule.ldno_tariffs.require()}
    assert all(tariff.known for tariff in tariffs.values())
    routes = [tariff.route for tariff in tariffs.values()]
    assert [routes.count(route) for route in ("ATW", "LDNO LV", "LDNO HV")] == [32, 16, 29]
    assert "LDNO HV: Domestic Aggregated" in schedule.adders.require()
    assert bool(schedule.ehv_sites.require()) != schedule.company.startswith("Independent")
    assert not schedule.amended_ehv_sites.problems
    if not schedule.company.startswith("Independent"):
        assert schedule.residual_bands.require() == RESIDUAL_BANDS[schedule.start_year >= 2026]


@pytest.mark.parametrize("name", SCHEDULES)
def test_time_bands_cover_every_half_hour_once_and_survive_as_a_list(name, tmp_path):
    schedule = schedule_of(name)
    les_tariffs.schedule(published(name)).write(tmp_path)
    again, year = read_time_bands(tmp_path / "time-bands.csv"), charging_year_half_hours(schedule.start_year)

    for table, part in vars(schedule.time_bands).items():
        bands = part.require()
        assert bands.check(schedule.start_year) == []
        assert (bands.otherwise is None) == (table != "super_red")
        assert (getattr(again, table).require().band_of(year) == bands.band_of(year)).all()


@pytest.mark.parametrize("area", AREAS)
def test_time_band_hours_equal_the_distributors_own_inputs(area):
    tables, given = schedule_of(f"2022-23/{area}").time_bands, read_dataset(inputs(area)).inputs
    assert tables.metered.require().hours(2022).tolist() == pytest.approx(given.band_hours, abs=1e-9)
    assert tables.unmetered.require().hours(2022).tolist() == pytest.approx(given.unmetered_band_hours, abs=1e-9)


def test_all_areas_reconcile_with_the_published_adders():
    results = [les_tariffs.reconcile(inputs(a), published(f"2022-23/{a}"), published_adders=True) for a in AREAS]
    assert sum(result.summary["cells"] for result in results) == 7546
    assert [result.summary["differences"] for result in results] == [0] * 14
    assert not [warning for result in results for warning in result.warnings if "Input!" not in warning]


def test_with_calculated_adders_only_fixed_charges_differ_and_the_adders_are_named():
    found = {
        (area, row.tariff): row
        for area in AREAS
        for row in les_tariffs.reconcile(inputs(area), published(f"2022-23/{area}")).differences.itertuples()
    }
    assert {(row.component, row.cause[:19]) for row in found.values()} == {("fixed", "Pass-through adders")}
    annex_1 = {key: row.difference for key, row in found.items() if row.table == "ATW"}
    assert annex_1.pop(("LPN", "Domestic Aggregated")) == 9.66
    assert set(annex_1) == {(area, "Domestic Aggregated") for area in ("EPN", "WMID", "NPgN", "ENWL", "SWEST")}
    assert set(annex_1.values()) == {-0.01, -0.02}

    # Annex 4 has the same adders. A slightly lower bad debt adder also tips two other charges over a rounding edge.
    annex_4 = {key: row for key, row in found.items() if row.table == "LDNO"}
    others = {key: row.difference for key, row in annex_4.items() if not key[1].endswith(": Domestic Aggregated")}
    assert len(annex_4) == 17
    assert others == {
        ("LPN", "LDNO HV: LV Sub Site Specific No Residual"): -0.01,
        ("SWEST", "LDNO HV: HV Site Specific No Residual"): -0.01,
    }


def test_a_change_planted_in_a_real_schedule_exits_1(cli, tmp_path):
    def plant(sheets):
        row_of(sheets[ANNEX_1], DOMESTIC)[3] += 0.001

    outcome = cli("reconcile", inputs("WMID"), edited(tmp_path, plant, published("2022-23/WMID")), "--published-adders")
    assert outcome.status == 1
    assert "1 difference in 539 cells" in outcome.out


def test_another_area_and_year_are_named():
    result = les_tariffs.reconcile(inputs("WMID"), published("2025-26/EPN"))
    assert "2025/26" in result.warnings[0]
    assert "the area EPN, but the CDCM workbook is for WMID" in result.warnings[1]
    assert result.summary["causes"][0]["cause"] == "The schedule is for another year and area"


def test_every_workbook_reconciles_with_its_own_tariff_table():
    summaries = [les_tariffs.reconcile(REFERENCE / "cdcm" / v / f"{a}.xlsx").summary for v in VINTAGES for a in AREAS]
    assert [sum(summary[key] for summary in summaries) for key in ("cells", "differences")] == [18_718, 0]


def test_the_size_of_the_reference_results_that_the_engine_tests_compare():
    def rows(pattern):
        return sum(len(read_csv(path)) for path in (REFERENCE / "cdcm").glob(pattern))

    assert rows("*/*.levels.csv") * len(CHARGING_LEVELS) == 37_884
    assert rows("*/*.les.csv") * 7 == 83_202
    assert rows("*/*.rebates.csv") == 252
