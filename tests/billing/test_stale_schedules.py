"""A schedule's out-of-date band limits and template times are flagged wherever they are used."""

from datetime import date

import les_tariffs
from benchmarks.meter_files import mpan_core
from tests.billing.networks import HV_BOUNDARY, customer, data, mpan, network, warned
from tests.edcm.helpers import FCP
from tests.edcm.test_networks import customers, metering
from tests.support import DATA, REFERENCE, needs_reference


def awkward(ending):
    return next((REFERENCE / "awkward").glob(f"*{ending}.xlsx"))


@needs_reference
def test_old_band_limits_are_flagged_in_a_bill_from_the_schedule_or_its_folder(tmp_path):
    core, schedule = mpan_core(1, 11), awkward("old-band-limits")
    les_tariffs.schedule(schedule).write(tmp_path / "schedule")
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY | {"core": core})
    readings = data(tmp_path, (date(2027, 11, 7),) * 2, {(core, "AI"): 1})
    for tariffs in (schedule, tmp_path / "schedule"):
        assert warned(les_tariffs.bill(path, tariffs=tariffs, data=readings), "ended in March 2026")
    path = network(tmp_path, "fully-settled", "HV", customer(core, "Non-Domestic Aggregated", annual_kwh=3700))
    dates = {"implementation_date": "2022-04-01", "request_date": "2028-05-01"}
    claim = les_tariffs.rebate_claim(path, tariffs=[les_tariffs.load(DATA / "cdcm-2027-28.xlsx"), schedule], **dates)
    assert warned(claim, "ended in March 2026")


@needs_reference
def test_template_super_red_times_are_flagged_only_where_they_are_used(tmp_path):
    core, schedule = mpan_core(1, 22), awkward("template-times")
    edcm = tmp_path / "edcm"
    les_tariffs.edcm().write(edcm)
    (edcm / "edcm-summary.json").write_text((edcm / "edcm-summary.json").read_text().replace("2022/23", "2026/27"))
    les_tariffs.schedule(schedule).write(tmp_path / "schedule")
    readings = data(tmp_path, (date(2026, 11, 9),) * 2, {(core, "AI"): 1})
    path = network(tmp_path, "difference", "EHV", mpan(core, "boundary", "AAAA", "Works 2", 1000))
    for given in ({"tariffs": [edcm, tmp_path / "schedule"]}, {"tariffs": edcm, "time_bands": schedule}):
        assert warned(les_tariffs.bill(path, data=readings, **given), "template's")
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY | {"core": core})
    assert not warned(les_tariffs.bill(path, data=readings, tariffs=schedule), "template's")


@needs_reference
def test_template_super_red_times_are_flagged_in_the_edcm(tmp_path):
    bands = awkward("template-times")
    result = les_tariffs.edcm(FCP, embedded=customers(tmp_path), **metering(tmp_path) | {"time_bands": bands})
    assert any("template's" in warning for warning in result.warnings)
