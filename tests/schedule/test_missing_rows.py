"""What the check cannot compare, because one side lacks it."""

import pytest

import les_tariffs
from tests.schedule.schedules import ANNEX_1, ANNEX_4, edited, replacing, row_of


@pytest.mark.parametrize(
    ("sheet", "name"), [(ANNEX_1, "LV Site Specific Band 2"), (ANNEX_4, "LDNO HV: HV Site Specific Band 3")]
)
def test_a_deleted_row_is_a_query(tmp_path, sheet, name):
    path = edited(tmp_path, lambda sheets: sheets[sheet].remove(row_of(sheets[sheet], name)))
    (finding,) = les_tariffs.schedule(path, check=True).findings.itertuples()
    assert f"{sheet[:7]} has no row for {name}" in str(finding)


def test_a_host_s_table_that_cannot_be_read_does_not_pass_for_agreement(tmp_path):
    host = edited(tmp_path, replacing("16:00 to 19:00", "tbc", ANNEX_1))
    findings = les_tariffs.schedule(host=host).findings
    assert set(zip(findings.kind, findings.check, strict=True)) == {("query", "host")}
