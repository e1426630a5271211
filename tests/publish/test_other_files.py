"""Slips in the files that `publish` is given, and its results folder in other commands."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule
from edcm_les.outcome import SiteTariff
from les_schedule.publish.site_lines import latest_sites, site_lines
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.other_files import annex_7
from tests.publish.rounds import (
    EXAMPLE_PCDM,
    LATER_CDCM,
    cdcm_only,
    cells,
    example,
    found,
    schedule_alone,
    text_of,
    written,
)
from tests.schedule.schedules import ANNEX_2, ANNEX_7, DOMESTIC, edited, replacing, setting
from tests.support import EXAMPLE

OTHER_MPAN = "9900000099995"


@pytest.mark.parametrize(
    ("name", "tariff", "words"),
    [
        ("load_factor", "LV Site Specific Band 2", "reactive power charge for LV Site Specific Band 2 differs"),
        ("service_assets_gbp", "Non-Domestic Aggregated Band 4", "fixed charge for Non-Domestic Aggregated Band 4"),
    ],
)
def test_bands_that_differ_by_more_than_the_residual_are_refused(name, tariff, words):
    with pytest.raises(les_tariffs.InputError, match=words):
        example(les_tariffs.load(EXAMPLE).scale(name, 0.7, tariff=tariff))


def test_an_input_that_the_method_pools_over_bands_may_differ(tmp_path):
    model = les_tariffs.load(EXAMPLE).scale("load_factor", 0.7, tariff="Non-Domestic Aggregated Band 4")
    assert les_tariffs.schedule(schedule_alone(example(model, pcdm=EXAMPLE_PCDM), tmp_path), check=True).findings.empty


def test_a_namesake_with_other_mpans_neither_replaces_a_site_nor_lends_its_id():
    site = read_schedule(EXAMPLE_SCHEDULE).ehv_sites.require()[1]
    namesake = replace(site, imports=replace(site.imports, llfc="999", mpans=(OTHER_MPAN,)))
    amendment = replace(site, effective_from=date(2022, 10, 1))
    assert list(map(id, latest_sites([site], [amendment, namesake]))) == [id(amendment), id(namesake)]
    (line,), gone = site_lines([SiteTariff(site.name, {"import_mpans": OTHER_MPAN}, 0, np.ones(8))], [site])
    assert (line.sides[0].llfc, len(gone)) == ("", 1)


def test_a_row_of_the_previous_schedule_that_cannot_be_read_is_named(tmp_path):
    (warning,) = found(example(previous=edited(tmp_path, setting(ANNEX_2, "Works 2", 7, "POA"))), "not-carried")[:1]
    assert (warning.note, "Works 2" in warning.cause) == (False, True)


def test_another_company_s_previous_schedule_gets_a_warning(tmp_path):
    result = example(previous=edited(tmp_path, replacing("Example Networks", "SP Manweb")))
    assert "SP Manweb" in found(result, "other-company")[0].cause


def test_a_calculated_adder_never_stands_in_for_a_row_that_cannot_be_read(tmp_path):
    path = edited(tmp_path, setting(ANNEX_7, DOMESTIC, 1, "tbc"))
    for command in (example, les_tariffs.run):
        with pytest.raises(les_tariffs.InputError, match="an adder for Domestic Aggregated"):
            command(EXAMPLE, adders=path)


@pytest.mark.parametrize(("parts", "own"), [((1.23, 0.12), False), ((1.2344, 0.12), False), ((1.2364, 0.1244), True)])
def test_an_ldno_adder_gives_way_only_if_it_is_the_atw_one_rounded(parts, own):
    schedule, name = read_schedule(EXAMPLE_SCHEDULE), "Domestic Aggregated"
    rows = {
        row: replace(schedule.adders.require()[name], total=sum(figures), parts=dict(zip("ab", figures, strict=True)))
        for row, figures in ((name, (1.2344, 0.1244)), (f"LDNO LV: {name}", parts))
    }
    adders = annex_7(replace(schedule, adders=replace(schedule.adders, _value=rows)))
    assert adders.row_for("LDNO LV", name) == (f"LDNO LV: {name}" if own else name)


def test_its_folder_is_a_results_folder(tmp_path):
    written(cdcm_only(), tmp_path)
    assert "DCP 328 is a change proposal" not in text_of(cells(tmp_path / "round.xlsx")["Cover"])
    assert les_tariffs.reconcile(EXAMPLE, tmp_path).reconciled
    assert ["provisional" in warning for warning in les_tariffs.compare(tmp_path, EXAMPLE_SCHEDULE).warnings] == [True]
    les_tariffs.run(EXAMPLE).write(tmp_path)
    with pytest.raises(les_tariffs.InputError, match="Name one file"):
        les_tariffs.compare(tmp_path, EXAMPLE_SCHEDULE)


@pytest.mark.parametrize(
    ("arguments", "note"), [({"solution": "A"}, True), ({"workbook": LATER_CDCM, "pcdm": EXAMPLE_PCDM}, False)]
)
def test_whoever_reads_a_schedule_that_is_not_final_is_told(tmp_path, arguments, note):
    path = schedule_alone(example(**arguments), tmp_path)
    for result in (les_tariffs.schedule(path), example(previous=path)):
        assert [problem.note for problem in found(result, "not-final")] == [note]


def test_a_wrong_workbook_and_no_previous_schedule_are_reported_together():
    with pytest.raises(les_tariffs.InputError, match=r"(?s)--previous.*not a CDCM workbook"):
        les_tariffs.publish(EXAMPLE_SCHEDULE)
