"""The schedule that `publish` writes, on the examples."""

import datetime
import math
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule
from edcm_les.outcome import SiteTariff
from les_schedule.publish.site_lines import site_lines
from les_tariffs.examples import EXAMPLE_SCHEDULE, FOLDER
from tests.libreoffice import assert_same_values, needs_libreoffice, overtyped, recalculated, values
from tests.publish.rounds import (
    ANNEX_1,
    ANNEX_2,
    ANNEX_3,
    EXAMPLE_EDCM,
    LATER_CDCM,
    LATER_PCDM,
    MODELS,
    VOLUMES,
    cdcm_only,
    cells,
    example,
    found,
    one_pass,
    schedule_alone,
    text_of,
    written,
)
from tests.schedule.schedules import edited, replacing, row_of, setting, together
from tests.support import EXAMPLE


def without_ids(folder):
    """The example EDCM, with a list of sites that stops before their LLFCs and MPANs."""
    lines = (FOLDER / "edcm" / "sites.csv").read_text().splitlines()
    (sites := folder / "sites.csv").write_text("\n".join(line.rsplit(",", 4)[0] for line in lines))
    return {"edcm": EXAMPLE_EDCM, "sites": sites}


@pytest.fixture(scope="module")
def schedule(tmp_path_factory):
    return written(one_pass(), tmp_path_factory.mktemp("one-pass"))


def test_our_own_commands_read_it_with_no_warning(schedule):
    assert les_tariffs.schedule(schedule, check=True).warnings == []
    assert les_tariffs.reconcile(EXAMPLE, schedule).warnings == []
    for name in ("difference", "ehv"):
        files = {"network": FOLDER / "billing" / f"{name}.toml", "data": FOLDER / "billing" / f"{name}-data.csv"}
        ours, theirs = (
            les_tariffs.bill(files["network"], data=files["data"], tariffs=x) for x in (schedule, EXAMPLE_SCHEDULE)
        )
        assert ours.warnings == []
        assert ours.lines.equals(theirs.lines)


def test_annex_2_has_the_edcm_s_charges_and_last_year_s_identifiers(tmp_path):
    new = schedule_alone(example(previous=EXAMPLE_SCHEDULE, **without_ids(tmp_path), one_pass=True), tmp_path)
    assert read_schedule(new).time_bands.super_red.require().hours(2022)[0] == 260
    ours, theirs = (read_schedule(path).ehv_sites.require() for path in (new, EXAMPLE_SCHEDULE))
    charges = les_tariffs.edcm(EXAMPLE_EDCM).charges.iloc[:, 1:9].fillna(0).to_numpy()
    assert np.array_equal([site.charges.ravel() for site in ours], charges)
    assert [(x.name, x.imports.llfc, x.exports.llfc, x.mpans) for x in ours] == [
        (x.name, x.imports.llfc, x.exports.llfc, x.mpans) for x in theirs
    ]


def test_it_can_be_the_next_previous_and_nothing_drifts(schedule, tmp_path):
    again = example(previous=schedule, **MODELS, one_pass=True)
    assert again.warnings == []
    assert not again.movements.change.any()
    first, second = cells(schedule), cells(schedule_alone(again, tmp_path))
    assert {name: rows[1:] for name, rows in first.items()} == {name: rows[1:] for name, rows in second.items()}


def test_a_later_year_takes_its_own_band_limits_and_none_of_last_year_s_ehv_charges(schedule, tmp_path):
    result = example(LATER_CDCM, previous=schedule, pcdm=LATER_PCDM)
    path = written(result, tmp_path)
    new, sheets = read_schedule(path), cells(path)
    assert (new.year, new.ehv_sites.require()) == ("2027/28", ())
    assert new.residual_bands.require()["HV"] == (500, 1100, 2000)
    for name in (ANNEX_2, "Annex 2a Import", "Annex 2b Export", "Nodal prices"):
        assert "not calculated" in text_of(sheets[name])
        assert not any(isinstance(cell, float) for row in sheets[name] for cell in row)
    assert [name for name, rows in sheets.items() if "2022" in text_of(rows[1:])] == ["Annex 5 LLFs"]
    assert "not 2026/27" in found(result, "previous-year")[0].cause
    moved = result.movements.query("last != 0").dropna()
    assert moved.relative_change.abs().is_monotonic_decreasing
    assert np.allclose(moved.relative_change, (moved.new - moved["last"]) / moved["last"].abs())


def test_another_year_s_edcm_is_named_on_annex_2(tmp_path):
    result = example(LATER_CDCM, edcm=EXAMPLE_EDCM, one_pass=True)
    assert "the EDCM is for 2022/23" in found(result, "other-year")[0].cause
    assert "EDCM workbook for 2022/23" in text_of(cells(written(result, tmp_path))[ANNEX_2])


def test_another_year_s_discounts_never_pass_for_final(tmp_path):
    top = text_of(cells(schedule_alone(example(LATER_CDCM, pcdm=MODELS["pcdm"]), tmp_path))["Annex 4 LDNO charges"][:3])
    assert ("Provisional" in top, "another year's model" in top, "Final" in top) == (True, True, False)


def test_only_a_solution_brings_in_dcp_328(schedule, tmp_path):
    assert not any(
        word in text_of(rows).lower() for rows in cells(schedule).values() for word in ("proposed", "dcp 328")
    )
    with_les = les_tariffs.load(EXAMPLE).set("les_share", 0.01, boundary="HV")
    assert example(with_les).tariffs.equals(cdcm_only().tariffs)
    result = example(solution="B", les_share=0.005)
    sheets = cells(written(result, tmp_path))
    assert all("proposed" in text_of(rows[:3]).lower() for rows in sheets.values())
    run = les_tariffs.run(EXAMPLE, les_share=0.005)
    assert row_of(sheets["Table 146B.2"], "Domestic Aggregated")[1:5] == run.table("146B.2").iloc[0, :4].tolist()
    assert result.tariffs.fixed[:32].fillna(0).tolist() == run.table("ATW").fixed.fillna(0).tolist()
    assert sum(name.startswith(("Table 146B", "LES ")) for name in sheets) == 8


@pytest.mark.parametrize(
    ("revenue", "options"),
    [
        (1, {"solution": "B", "les_share": 0.02, "ldno_volumes": VOLUMES}),
        (0.4, {"surplus": "scale-assets", "pool_bands": "2,3"}),
    ],
)
def test_a_settled_round_passes_the_schedule_s_own_check(tmp_path, revenue, options):
    result = example(les_tariffs.load(EXAMPLE).scale("target_revenue_gbp", revenue), **MODELS, **options)
    assert les_tariffs.schedule(written(result, tmp_path), check=True).findings.empty


def test_missing_ids_and_other_hours_are_named(schedule, tmp_path):
    changes = together(
        setting(ANNEX_1, "LV Site Specific Band 2", 1, "TBC"),
        setting(ANNEX_1, "Unmetered", 1, "600-601"),
        replacing("Works 40", "Old works"),
        replacing("16:00 to 19:00", "16:00 to 18:30", ANNEX_1),
        replacing("19:00 to 21:00", "18:30 to 21:00", ANNEX_1),
    )
    result = example(previous=edited(tmp_path, changes, schedule), **without_ids(tmp_path))
    assert [x.cause for x in found(result, "no-id")] == [
        "Annex 1 has no ID for 1 tariff: LV Site Specific Band 2", "Annex 2 has no ID for Works 40 (import)"
    ]  # fmt: skip
    assert found(result, "shared-id")[0].cause.endswith(": 601 (Private network 1)")
    assert "Old works" in found(result, "sites-gone")[0].cause
    # 260 weekdays have a red band, now of 2.5 hours.
    assert "red has 650 hours here but 780 in the CDCM" in found(result, "band-hours")[0].cause
    written(result, tmp_path / "new")
    assert "Old works" in text_of(cells(tmp_path / "new" / "round.xlsx")["Missing IDs"])


def test_preserved_tariffs_never_keep_last_year_s_charges(schedule, tmp_path):
    def preserve(sheets):
        name, _, _, *charges = row_of(sheets[ANNEX_1], "Domestic Aggregated")[:7]
        sheets[ANNEX_3][4:5] = [[name, "7, 8", "2", *charges], ["Old off-peak", "9", "4", 1.234, 0.5, 0.1, 3.21]]
        sheets["SSC unit rate lookup"].append([393, "=1+1", datetime.date(2019, 6, 10)])

    book = openpyxl.load_workbook(path := edited(tmp_path, preserve, schedule))
    book["SSC unit rate lookup"]["B32"].data_type = "s"
    book.save(path)
    result = example(LATER_CDCM, previous=path)
    sheets = cells(written(result, tmp_path / "new"))
    assert row_of(sheets[ANNEX_3], "Domestic")[1:7] == ["7, 8", "2", *row_of(sheets[ANNEX_1], "Domestic")[3:7]]
    assert row_of(sheets[ANNEX_3], "Old off-peak")[1:7] == ["9", "4", *["Not calculated"] * 4]
    assert "Old off-peak" in found(result, "preserved-tariff")[0].cause
    assert sheets["SSC unit rate lookup"][31][:3] == [393, "=1+1", "10/06/2019"]
    assert {"Annex 1", "Annex 3", "SSC lookup", "Time bands, EHV"} <= set(result.carried_over.part)


def test_a_site_takes_an_id_only_from_a_sure_match():
    def old(name, llfc, mpan=""):
        side, none = (SimpleNamespace(identifier=x, llfc=x, printed_mpans=y) for x, y in ((llfc, mpan), ("", "")))
        return SimpleNamespace(name=name, mpans=(mpan,) if mpan else (), imports=side, exports=none)

    def new(name, **identifiers):
        return SiteTariff(name, identifiers, 0, np.array([1.0] * 4 + [math.nan] * 4))

    last = [old("Mill", "1", "9900000001019"), old("Farm", "2"), old("Farm", "3"), old("Dock", "4"), old("Pit", "5")]
    sites = [
        new("Mill"),
        new("New mill", import_mpans="9900000001019"),
        new("Farm"),
        new("DOCK ", import_llfc="9"),
        new("5"),
    ]
    lines, gone = site_lines(sites, last)
    assert [line.sides[0].llfc for line in lines] == ["", "1", "", "9", "5"]
    assert [site.name for site in gone] == ["Farm", "Farm"]


@needs_libreoffice
def test_the_calculator_recalculates_to_a_calculation_by_hand(schedule, tmp_path):
    content = typed = schedule.read_bytes()
    entries = {"B10": "LV Site Specific Band 2", "L10": "Generator 3", "C14": 2000}
    entries |= dict(zip((f"{x}13" for x in "CDEFGHI"), (1000, 5000, 7000, 30, 120, 10, 400), strict=True))
    entries |= dict(zip((f"{x}13" for x in "MNOPQRST"), (50, 31, 20, 2, 90_000, 30, 10_000, 100), strict=True))
    for cell, value in entries.items():
        typed = overtyped(typed, "Charge Calculator", cell, value)
    books = recalculated({"as-saved": content, "typed": typed}, tmp_path)
    assert_same_values(books["as-saved"], content)

    rows = values(books["typed"])["Charge Calculator"]
    red, amber, green, fixed, capacity, exceeded, reactive = les_tariffs.run(EXAMPLE).table("ATW").loc[entries["B10"]]
    pence = 1000 * red + 5000 * amber + 7000 * green + 30 * (fixed + 120 * capacity + 10 * exceeded) + 400 * reactive
    assert [rows[20][2], rows[21][2]] == pytest.approx([pence / 100, (pence + 1000 * red) / 100])
    # The site's charges are those of the example EDCM's own results.
    imports = 50 * 0 + 31 * (1.95 + 20 * 2.24 + 2 * 2.24)
    exports = 90_000 * -1.596 + 30 * (975.09 + 10_000 * 0.08 + 100 * 0.08)
    assert rows[20][12:14] == rows[21][12:14] == pytest.approx([imports / 100, exports / 100])
