"""A tariff that one annex has and the other lacks."""

import pytest

import les_tariffs
from tests.schedule.schedules import ANNEX_1, ANNEX_4, edited, row_of


@pytest.mark.parametrize(
    ("sheet", "name"), [(ANNEX_1, "LV Site Specific Band 2"), (ANNEX_4, "LDNO HV: HV Site Specific Band 3")]
)
def test_a_deleted_row_is_a_query(tmp_path, sheet, name):
    path = edited(tmp_path, lambda sheets: sheets[sheet].remove(row_of(sheets[sheet], name)))
    (finding,) = les_tariffs.schedule(path, check=True).findings.itertuples()
    assert f"{sheet[:7]} has no row for {name}" in str(finding)
