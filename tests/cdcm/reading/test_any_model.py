"""A made-up model, described as data alone, gets every layout, layout files, `inspect` and `template`."""

from math import inf

import openpyxl
import pytest

import les_tariffs
from arp_inputs.tables.file_kinds import Kind
from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.models.description import NumberedTable
from arp_inputs.tables.models.opening import open_pack
from arp_inputs.tables.models.packs import Model
from arp_inputs.tables.table_finding import Form
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.base.specs import InputSpec
from les_tariffs.model import read_dataset
from les_tariffs.workflows.inspection.models import MODELS, Handling
from tests.cdcm.reading.arranging import assert_reads_as, save, source
from tests.edcm.helpers import FCP, charges, edited, results
from tests.edcm.test_official import official
from tests.support import EXAMPLE, edited_copy, find_row

ZONES, JOBS = ("North", "South"), ("Painting", "Mowing", "Fencing")
TOY = Model(
    "TOY",
    Kind("a toy workbook"),
    {
        "usage": InputSpec("pole usage", "proportion", high=1),
        "poles": InputSpec("pole count", "factor", axes=(("zone", ZONES),)),
        "upkeep_gbp": InputSpec("upkeep", "£/year", axes=(("job", JOBS), ("zone", ZONES)), low=-inf),
        "grant_gbp": InputSpec("grant", "£/year", default=0.0),
    },
    identity_table=7000,
    host_identity_table=1000,
    tables={
        7001: NumberedTable("Pole usage", {"usage": (None, ["Pole usage"])}),
        7002: NumberedTable("Pole count", {"poles": (ZONES, None)}, columns=["Pole count"]),
        7003: NumberedTable("Upkeep", {"upkeep_gbp": (JOBS, ZONES)}),
        7004: NumberedTable("Grant", {"grant_gbp": (None, ["Grant"])}, optional=True),
    },
    main_table=7003,
    inputs=[
        Input("usage", ["Pole usage", "Use of poles"]),
        Input("poles", ["Pole count"]),
        Input("upkeep_gbp", ["Upkeep"]),
        Input("grant_gbp", ["Grant"]),
    ],
    synonyms={"zone": {"North": ["Highlands"], "South": []}},
    other_tables={7100: Form("Rent", ["Rent"], ZONES)},
    results_table=7100,
    blank_is_zero=["upkeep_gbp"],
)
EXPECTED = {"usage": 0.25, "poles": [10, 20], "upkeep_gbp": [[1000, 2000], [0, -3000], [4000, 5000]], "grant_gbp": 0}
NUMBERED = [
    ["7000. Company"], ["", "Company", "Year", "Version"], ["Details", "Poles Ltd", "2024/25", "Draft"], [],
    ["7001. Pole usage"], ["", "Pole usage"], ["Pole usage", 0.25], [],
    ["7002. Pole count"], ["", "Pole count"], ["South", 20], ["North", 10], [],
    ["7003. Upkeep"], ["", "North", "South"], ["Painting", 1000, 2000], ["Mowing", "", -3000], ["Fencing", 4000, 5000],
    [], ["7100. Rent"], ["", "Rent"], ["North", 7], ["South", 8],
]  # fmt: skip
LABELLED = [
    ["Company", "Poles Ltd"], ["Charging year", "2024/25"], [], ["Use of poles", "25%"], [],
    ["", "Highlands", "South"], ["Pole count", 10, 20], [],
    ["Upkeep (£k)"], ["", "Painting", "Mowing", "Fencing"], ["North", 1, "", 4], ["South", 2, -3, 5],
]  # fmt: skip
both_layouts = pytest.mark.parametrize("rows", [NUMBERED, LABELLED], ids=["numbered", "by label"])


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, TOY, Handling("toy", lambda dataset: SelfCheck()))


def workbook(folder, rows, changes=None):
    cells = {(r, c): (changes or {}).get(x, x) for r, row in enumerate(rows) for c, x in enumerate(row) if x != ""}
    return save({"Inputs": cells}, folder / "toy.xlsx")


def read(path, layout=None):
    dataset = open_pack([TOY], path, layout).dataset()
    assert (dataset.company, dataset.year) == ("Poles Ltd", "2024/25")
    return {name: values.tolist() for name, values in vars(dataset.inputs).items()}


@both_layouts
def test_each_layout_and_its_template(rows, tmp_path):
    path = workbook(tmp_path, rows)
    assert read(path) == EXPECTED
    assert read(les_tariffs.template(path).write(tmp_path)[0]) == EXPECTED


def test_numbered_tables_take_the_same_synonyms_but_no_other_unit(tmp_path):
    def with_heading(heading):
        rows = [["", heading] if row == ["", "Pole usage"] else row for row in NUMBERED]
        return workbook(tmp_path, rows, {"North": "Highlands"})

    assert read(with_heading("Use of poles")) == EXPECTED
    with pytest.raises(les_tariffs.InputError, match="table 7001 has no column"):
        read(with_heading("Use of poles (£m)"))


def test_an_optional_table_and_the_workbooks_own_results(tmp_path):
    path = workbook(tmp_path, [*NUMBERED, [], ["7004. Grant"], ["", "Grant"], ["Grant", 9]])
    assert read(path)["grant_gbp"] == 9
    own = open_pack([TOY], path).dataset().own_tariffs
    assert {zone: row.charges.tolist() for zone, row in own.items()} == {"North": [7], "South": [8]}


@both_layouts
def test_a_value_out_of_range_is_named(rows, tmp_path):
    with pytest.raises(les_tariffs.InputError, match=r"Inputs!\w+: the pole count for South is -1; it must be 0 or"):
        read(workbook(tmp_path, rows, {20: -1}))


def test_inspect_finds_the_model_and_its_layout_file_mends_a_miss(tmp_path):
    path = workbook(tmp_path, LABELLED, {"Use of poles": "Pole usage, roughly"})
    inspection = les_tariffs.inspect(path)
    assert inspection.model == "TOY"
    assert inspection.inputs.query("status == 'missing'")["input"].tolist() == ["usage"]
    assert inspection.likely_cells["usage"][0][1].place == "Inputs!A4"

    *_, layout = inspection.write(tmp_path)
    layout.write_text(layout.read_text("utf-8").replace('usage = ""', 'usage = "Inputs!B4"'), "utf-8")
    assert read(path, layout) == EXPECTED


def test_it_may_share_a_sheet_with_the_cdcm(tmp_path):
    path = edited_copy(tmp_path / "both.xlsx", lambda sheet: [sheet.append(row) for row in [[], *NUMBERED]])
    assert read(path) == EXPECTED
    assert_reads_as(read_dataset(path), source(EXAMPLE))
    path = edited_copy(tmp_path / "guest.xlsx", lambda sheet: [sheet.append(row) for row in NUMBERED[3:]])
    assert open_pack([TOY], path).dataset().year == "2022/23"


def test_the_cdcms_numbered_tables_take_its_synonyms(tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1053, "Unmetered Supplies"), 1).value = "UMS"
        next(cell for row in sheet for cell in row if cell.value == "Rate of return").value = "WACC"

    assert_reads_as(read_dataset(edited_copy(tmp_path / "model.xlsx", change)), source(EXAMPLE))


@pytest.mark.parametrize("layout", ["numbered", "official"])
def test_inspect_and_template_detect_the_edcm(layout, cli, tmp_path):
    path, folder = FCP if layout == "numbered" else official(tmp_path, FCP), tmp_path / "results"
    assert (cli("inspect", path).status, cli("template", path).status) == (0, 0)
    assert charges(les_tariffs.edcm(path, layout=folder / "layout.toml")) == results(FCP)
    assert charges(les_tariffs.edcm(folder / "template.xlsx")) == results(FCP)
    assert les_tariffs.inspect(folder / "template.xlsx").model == "EDCM"
    assert "Inputs" in openpyxl.load_workbook(folder / "inspection.xlsx").sheetnames


def test_edcm_inspect_lists_every_problem_and_no_charges(cli, tmp_path):
    spoilt = edited(tmp_path, {f"935!H{row}": "tbc" for row in range(7, 19)})
    assert len(cli("edcm", spoilt, "--inspect").err.splitlines()) == 12
    outcome = cli("edcm", FCP, "--inspect")
    assert outcome.status == 0
    assert "p/kVA/day" not in outcome.out
