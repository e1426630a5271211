"""Official-style workbooks, written without sight of the reader, give the spreadsheet's tariffs."""

import math

import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from tests.cdcm.blind.writer import Arrangement, model_sheets, pack_sheets, save, stated_tariffs
from tests.support import AREAS, EXAMPLES, REFERENCE, VINTAGES, needs_reference

ARRANGEMENTS = {
    "plain": Arrangement(),
    "by-route": Arrangement(volumes_by="route", offset=(3, 2)),
    "down": Arrangement("down", summary=True),
    "transposed": Arrangement("transposed", (1, 4), volumes_by="route"),
    "headers-repeated": Arrangement("repeated", shuffle=1, calculations=True, not_applicable=0),
    "official-words": Arrangement(wording=1, calculations=True, summary=True, notes=True),
    "official-words-down": Arrangement("down", (11, 0), 1, 2, "route", calculations=True, notes=True),
    "capitals": Arrangement(wording=1, shuffle=3, text=lambda label: f" {label.upper().replace(' ', '  ')} "),
    "analyst-words": Arrangement(wording=2, shuffle=4, calculations=True, summary=True),
    "analyst-words-down": Arrangement("down", (0, 7), 2, 5, "route", not_applicable=0),
}
# Only the two examples are at hand everywhere, so they take turns as the years of a pack.
PACK_YEARS = dict(zip(["2023/24", "2024/25", "2025/26", "2026/27", "2027/28"], EXAMPLES[::-1] * 3, strict=False))


def assert_tariffs_of(source, result):
    rows = result.tariffs.query("table in ('ATW', 'LDNO')").set_index("tariff")[list(COMPONENTS)]
    ours = {name: ["" if math.isnan(x) else x for x in row] for name, row in rows.iterrows()}
    assert ours == stated_tariffs(source)


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_the_example_in_each_arrangement(name, tmp_path):
    how, source = ARRANGEMENTS[name], EXAMPLES[0]
    result = les_tariffs.run(save(tmp_path / "CDCM.xlsx", model_sheets(source, how), how))

    assert_tariffs_of(source, result)
    if how.summary:
        assert result.summary["self_check"]["cells"] == 7 * len(stated_tariffs(source))
        assert result.summary["self_check"]["differences"] == 0


@needs_reference
@pytest.mark.parametrize(
    ("number", "vintage", "area"),
    [(v * 14 + a, vintage, area) for v, vintage in enumerate(VINTAGES) for a, area in enumerate(AREAS)],
)
def test_each_real_workbook_in_one_arrangement(number, vintage, area, tmp_path):
    how, source = list(ARRANGEMENTS.values())[number % len(ARRANGEMENTS)], REFERENCE / "cdcm" / vintage / f"{area}.xlsx"
    assert_tariffs_of(source, les_tariffs.run(save(tmp_path / "CDCM.xlsx", model_sheets(source, how), how)))


@pytest.mark.parametrize("name", ["plain", "by-route", "official-words", "analyst-words"])
def test_a_pack_gives_the_year_asked_for(name, tmp_path):
    how = ARRANGEMENTS[name]
    path = save(tmp_path / "ARP.xlsx", pack_sheets(PACK_YEARS, "2024/25", how), how)
    for year in ("2024/25", "2026/27", "2027/28"):
        assert_tariffs_of(PACK_YEARS[year], les_tariffs.run(path, year=year))
