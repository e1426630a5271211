"""Slips in a network file that change a bill are pointed out."""

from datetime import date

import les_tariffs
from tests.billing.networks import HV_BOUNDARY, SCHEDULE, TIME_BANDS, A, B, customer, data, network, refusal, warned

DAYS = date(2022, 11, 5), date(2022, 11, 6)


def test_a_low_voltage_tariff_at_a_high_voltage_boundary(tmp_path):
    file = network(tmp_path, "difference", "HV", HV_BOUNDARY | {"tariff": "Domestic Aggregated"})
    result = les_tariffs.bill(file, tariffs=SCHEDULE, data=data(tmp_path, DAYS, {(A, "AI"): 1}))
    assert warned(result, f"boundary is HV, but MPAN {A} is on Domestic Aggregated")


def test_energy_after_an_mpans_last_day(tmp_path, runs):
    file = network(tmp_path, "fully-settled", "LV", customer(A, "Domestic Aggregated", to="2022-11-05"))
    readings = data(tmp_path, DAYS, {(A, "AI"): 2})
    result = les_tariffs.bill(file, tariffs=runs["B"], time_bands=TIME_BANDS, data=readings)
    assert any("96.0 kWh were not billed" in str(note) for note in result.notes)


def test_data_for_another_meter_names_it(tmp_path):
    file = network(tmp_path, "difference", "HV", HV_BOUNDARY)
    assert f"only for {B}" in refusal(file, tariffs=SCHEDULE, data=data(tmp_path, DAYS, {(B, "AI"): 1}))
