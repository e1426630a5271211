"""Equal neighbouring cells are merged in every kind of input. Each gives the clean result, or names the merge."""

import os

import pytest

import les_tariffs
from arp_inputs.bands.band_boundaries import read_boundaries
from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.billing.monthly_kwh import read_monthly_kwh
from arp_inputs.publish.ldno_volumes import read_ldno_volumes
from cdcm_les.rules import tariffs_for_year
from les_tariffs import examples
from tests.billing.networks import SCHEDULE, TIME_BANDS, A, B
from tests.cdcm.blind.test_arrangements import ARRANGEMENTS, PACK_YEARS
from tests.cdcm.blind.writer import model_sheets, pack_sheets
from tests.edcm.test_official import official
from tests.files.merging import assert_merges_do_no_harm, cells_from, sheets_of
from tests.support import DATA, EXAMPLE

FOLDER = examples.FOLDER
# Each seed has its own workbook format. Set LES_MERGE_SEEDS to try more.
SEEDS = int(os.environ.get("LES_MERGE_SEEDS", "0"))


def cdcm(path, **options):
    return les_tariffs.run(path, solution="B", **options).unrounded_tariffs.to_csv()


def labelled(name):
    return lambda _: _filled(model_sheets(EXAMPLE, ARRANGEMENTS[name]))


def _filled(sheets):
    return {name: {at: x for at, x in cells.items() if x not in ("", None)} for name, cells in sheets.items()}


def edcm(path=DATA / "edcm-fcp.xlsx", **lists):
    result = les_tariffs.edcm(path, **lists)
    return result.charges.to_csv(), result.embedded.to_csv() if lists.get("embedded") else ""


def schedule(path):
    result = les_tariffs.schedule(path)
    tables = (result.tariffs, result.time_bands, result.ehv_sites, result.adders, result.residual_bands)
    return [table.drop(columns="source", errors="ignore").to_csv() for table in tables]


def sweep(path):
    return les_tariffs.sweep(EXAMPLE, path, draws=20).tariffs.to_csv()


def meter_data(path):
    data = read_meter_data([path])
    return data.start, {key: (x.values.tobytes(), x.estimated.tobytes()) for key, x in data.series.items()}


def network(path):
    folder = FOLDER / "billing"
    data = {"data": folder / "fully-settled-data.csv", "kwh": folder / "fully-settled-kwh.csv"}
    return (
        les_tariffs.bill(path, tariffs=les_tariffs.run(EXAMPLE, solution="B"), time_bands=TIME_BANDS, **data)
        .lines.drop(columns="source", errors="ignore")
        .to_csv()
    )


def monthly_kwh(path):
    return {key: row.kwh.tolist() for key, row in read_monthly_kwh(path)[0].items()}


def rows(*lines):
    return {"List": cells_from(line.split(",") for line in lines)}


def wide_with_flags():
    header = ",".join(f"{kind} {n}" for kind in ("HH", "Flag") for n in range(1, 49))
    days = (
        f"{mpan},{channel},2022-11-0{day}," + ",".join([*(str(n // 4 * day) for n in range(48)), *"AAEE" * 12])
        for mpan in (A, B)
        for channel in ("AI", "RI")
        for day in (1, 2, 3)
    )
    return rows(f"MPAN,Channel,Date,{header}", *days)


SCENARIOS = rows(
    "case,input,tariff,component,change,value,note",
    "Heat pumps,volumes,Domestic Aggregated,units,scale,1.2,Agreed",
    "Heat pumps,volumes,LV Site Specific,units,scale,1.2,Agreed",
    "Heat pumps,target_revenue_gbp,,,scale,1.05,",
    "Return,rate_of_return,,,set,0.03,",
    "Return,power_factor,,,set,0.9,",
)
KWH = rows("mpan,month,red,amber,green", f"{A},2022-10,5,5,0", f"{A},2022-11,5,7,0", f"{B},2022-11,0,0,0")
BOUNDARIES = rows("year,group,p40,p70,p85", "2031/32,HV,400,400,900", "2031/32,EHV,400,900,900", "2032/33,EHV,1,2,900")
INPUTS = {
    "numbered CDCM": (EXAMPLE, cdcm),
    "labelled CDCM": (labelled("official-words"), cdcm),
    "labelled CDCM, in lists": (labelled("analyst-words-down"), cdcm),
    "labelled CDCM, transposed": (labelled("transposed"), cdcm),
    "pack": (
        lambda _: _filled(pack_sheets(PACK_YEARS, "2024/25", ARRANGEMENTS["plain"])),
        lambda path: cdcm(path, year="2026/27"),
    ),
    "pack in taught words": (
        DATA / "packs" / "years-across.xlsx",
        lambda path: cdcm(path, year="2024/25", layout=DATA / "packs" / "words.toml"),
    ),
    "CDCM template": (FOLDER / "workbooks" / "two-years.xlsx", lambda path: cdcm(path, year="2027/28")),
    "PCDM": (FOLDER / "pcdm" / "example-pcdm.xlsx", lambda path: les_tariffs.pcdm(path).discounts.to_csv()),
    "numbered EDCM": (DATA / "edcm-lric.xlsx", edcm),
    "labelled EDCM": (lambda folder: sheets_of(official(folder, DATA / "edcm-fcp.xlsx")), edcm),
    "EDCM template": (FOLDER / "edcm" / "template-lric.xlsx", edcm),
    "embedded customers": (FOLDER / "edcm" / "embedded.csv", lambda path: edcm(embedded=path)),
    "schedule": (SCHEDULE, schedule),
    "scenarios": (SCENARIOS, sweep),
    "network": (FOLDER / "billing" / "fully-settled.xlsx", network),
    "long meter data": (FOLDER / "meter-data" / "long.csv", meter_data),
    "wide meter data": (wide_with_flags(), meter_data),
    "monthly kWh": (KWH, monthly_kwh),
    "sites": (FOLDER / "bands" / "sites.csv", lambda path: les_tariffs.bands(path, year="2022/23").sites.to_csv()),
    "band boundaries": (BOUNDARIES, lambda path: read_boundaries(path, 2022)[0]),
    "LES volumes": (FOLDER / "les" / "les-volumes.csv", lambda path: cdcm(EXAMPLE, les_volumes=path)),
    "LDNO volumes": (
        FOLDER / "publish" / "ldno-volumes.csv",
        lambda path: read_ldno_volumes(path, tariffs_for_year(2022))[0].tolist(),
    ),
}


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, n + extra) for n, kind in enumerate(INPUTS) for extra in range(SEEDS or 1)]
)
def test_merging_equal_neighbours(kind, seed, tmp_path):
    source, read = INPUTS[kind]
    sheets = source(tmp_path) if callable(source) else source if isinstance(source, dict) else sheets_of(source)

    assert_merges_do_no_harm(sheets, read, tmp_path, seed, share=0.5 if sum(map(len, sheets.values())) > 200 else 0.9)
