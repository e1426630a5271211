"""The engine against spreadsheet results and an independent implementation of the LES method."""

import re

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import les_tariffs
from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENTS
from tests.support import VINTAGES, read_csv, workbooks

RELATED = "Non-Domestic Aggregated (Related MPAN)"


def published_name(name):
    return name.split(RELATED)[0] + RELATED if RELATED in name else name


@pytest.mark.parametrize("path", workbooks(*VINTAGES))
def test_atw_and_ldno_tariffs_equal_the_tariffs_sheet(path):
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Tariffs").to_python()
    header = next(n for n, row in enumerate(rows) if "Unit rate 1 p/kWh" in row)
    first = rows[header].index("Unit rate 1 p/kWh")
    expected = {published_name(row[0]): row[first : first + 7] for row in rows[header + 1 :] if row[0]}

    result = les_tariffs.run(path, les_share=0)

    ours = result.tariffs.query("table in ('ATW', 'LDNO')").set_index("tariff")[list(COMPONENTS)]
    assert {name: ["" if np.isnan(x) else x for x in row] for name, row in ours.iterrows()} == expected
    assert result.summary["self_check"]["cells"] == 7 * len(expected)
    assert result.summary["self_check"]["differences"] == 0


@pytest.mark.parametrize("path", workbooks("2021-22", "2022-23"))
def test_charges_by_level(path):
    ours = les_tariffs.run(path).levels.set_index(["tariff", "component"])
    seen = set()
    for row in read_csv(path.with_suffix(".levels.csv")):
        key = (published_name(row["tariff"]), row["component"])
        expected = [float(row[level]) for level in CHARGING_LEVELS]
        np.testing.assert_allclose(ours.loc[key], expected, rtol=0, atol=1e-9, err_msg=str(key))
        seen.add(key)
    assert not ours.drop(index=list(seen)).to_numpy().any()


@pytest.mark.parametrize("solution", ["A", "B", "draft"])
@pytest.mark.parametrize("path", workbooks("2022-23-original"))
def test_les_tariffs_and_rebates(path, solution, tmp_path):
    les_tariffs.run(path, solution, les_share=0.005).write(tmp_path)

    expected = [row for row in read_csv(path.with_suffix(".les.csv")) if row.pop("solution") == solution]
    assert read_csv(tmp_path / "tariffs.csv") == expected
    if solution == "A":
        # The reference leaves out related MPANs and generators, whose rebates tests/billing works out by hand.
        rebates = [x for x in read_csv(tmp_path / "rebates.csv") if not re.search("Related|Generation", x["tariff"])]
        assert rebates == read_csv(path.with_suffix(".rebates.csv"))
