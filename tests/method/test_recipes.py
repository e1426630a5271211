"""The recipes in docs/development.md add a year, a tariff, two inputs and a column, and every command follows."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from les_tariffs import examples
from outputs.cdcm.workings import AGREES
from tests.libreoffice import values
from tests.method.recipes import (
    DOMESTIC,
    HEAT_PUMP,
    ROOT,
    changed_source,
    fictional_workbook,
    printed_changes,
    run_commands,
)
from tests.support import EXAMPLES, read_csv

FLEXIBILITY_GBP, LEVY_GBP = 9e6, 2e7
STORED_TEMPLATE = ROOT / "tests" / "compatibility" / "released" / "template" / "template.xlsx"
LES = ("--les-share", "0.02")
NETWORK = f"""
version = 1
name = "Flats"
metering = "fully-settled"
boundary = "HV"

[[mpan]]
core = "9900000200240"
role = "embedded"
supplier = "BBBB"
tariff = "{HEAT_PUMP}"
"""
KWH = "mpan,month,red_kwh,amber_kwh,green_kwh\n9900000200240,2040-10,1000,2000,3000\n"
PREVIOUS = examples.FOLDER / "publish" / "previous-schedule.xlsx"
COMMANDS = {
    "run": ["run", "new.xlsx", "--workings", *LES],
    "explain": ["explain", "new.xlsx", "--tariff", "heat pump", "--boundary", "HV", *LES],
    "compare": ["compare", EXAMPLES[1], "new.xlsx", *LES],
    "publish": ["publish", "new.xlsx", "--previous", PREVIOUS, "--solution", "B", *LES],
    "schedule": ["schedule", "publish/schedule.xlsx", "--check"],
    "bill": ["bill", "network.toml", "--tariffs", "run", "--kwh", "kwh.csv"],
    "template": ["template", "new.xlsx"],
    "from-template": ["run", "template/template.xlsx", *LES],
    "as-direct-cost": ["run", "as-direct-cost.xlsx", *LES],
    "stored-workbook": ["run", EXAMPLES[1]],
    "stored-template": ["run", STORED_TEMPLATE],
}


@dataclass
class Written:
    folder: Path

    def rows(self, file):
        return read_csv(self.folder / file)

    def charges(self, command):
        rows = self.rows(f"{command}/tariffs.csv")
        return {(row["table"], row["tariff"]): {c: float(row[c]) for c in COMPONENTS if row[c]} for row in rows}

    def summary(self, command):
        return json.loads((self.folder / command / "summary.json").read_text(encoding="utf-8"))

    def sheets(self, file):
        return values((self.folder / file).read_bytes())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    source, folder = (
        changed_source(tmp_path_factory.mktemp("source"), printed_changes()),
        tmp_path_factory.mktemp("out"),
    )
    fictional_workbook(folder / "new.xlsx", flexibility_gbp=FLEXIBILITY_GBP, levy_gbp=LEVY_GBP)
    fictional_workbook(folder / "as-direct-cost.xlsx", more_direct_cost_gbp=FLEXIBILITY_GBP, levy_gbp=LEVY_GBP)
    (folder / "network.toml").write_text(NETWORK)
    (folder / "kwh.csv").write_text(KWH)
    statuses, printed = run_commands(source, folder, COMMANDS)
    assert statuses == dict.fromkeys(COMMANDS, 0), printed
    return Written(folder)


def levy_adder():
    """In p/MPAN/day. The new tariff only moves MPANs, so the example's count of metered demand still holds."""
    volumes = les_tariffs.load(EXAMPLES[1]).inputs.query("input == 'volumes'").set_index("entry")["value"]
    metered = [x for x in volumes.index if x.endswith("fixed") and not any(map(x.count, ("Related", "Gen", "Unmet")))]
    return 100 * LEVY_GBP / 365 / volumes[metered].sum()


def test_the_recipes_touch_only_the_data_the_formula_and_the_column():
    assert {file for file, _, _ in printed_changes()} == {
        "cdcm_les/rules.py",
        "cdcm_les/inputs.py",
        "cdcm_les/steps/costs.py",
        "outputs/cdcm/workings/allocation.py",
        "outputs/cdcm/files.py",
    }


def test_run_prices_the_new_tariff_in_every_table_and_meets_the_target(written):
    charges, summary = written.charges("run"), written.summary("run")
    expected = {(table, name.replace(DOMESTIC, HEAT_PUMP)) for table, name in charges if name.endswith(DOMESTIC)}
    assert {key for key in charges if HEAT_PUMP in key[1]} == expected
    assert len(expected) == 11
    assert charges["ATW", HEAT_PUMP]["unit_rate_1"] > charges["ATW", DOMESTIC]["unit_rate_1"]
    # It has the same kind, service model and residual group as the domestic tariff.
    assert charges["ATW", HEAT_PUMP]["fixed"] == charges["ATW", DOMESTIC]["fixed"]
    assert summary["unrounded_revenue_gbp"] == pytest.approx(summary["target_revenue_gbp"], abs=0.02)
    assert summary["warnings"] == []


def test_the_new_cost_counts_as_direct_cost_does_and_its_absence_is_a_warning(written):
    assert written.charges("as-direct-cost") == written.charges("run")
    [warning] = written.summary("as-direct-cost")["warnings"]
    assert "flexibility cost, which is an input from 2040/41, was not found and was taken as 0" in str(warning)


def test_a_template_carries_the_new_tariff_and_inputs(written):
    assert written.charges("from-template") == written.charges("run")


def test_the_workings_agree(written):
    sheets = written.sheets("run/workings.xlsx")
    cells = {name: [cell for row in rows for cell in row] for name, rows in sheets.items()}
    assert any(AGREES in row for rows in sheets.values() for row in rows)
    assert {FLEXIBILITY_GBP, LEVY_GBP, HEAT_PUMP} <= set(cells["Inputs"])
    assert pytest.approx(levy_adder()) in cells["Adders"]
    assert HEAT_PUMP in cells["Checks"]


def test_explain_agrees_and_its_steps_add_up(written):
    steps = {row["step"]: row for row in written.rows("explain/explain.csv")}
    for component, charge in written.charges("run")["146B.3", HEAT_PUMP].items():
        assert float(steps["Final tariff"][component]) == charge
        parts = [float(row[component] or 0) for row in steps.values() if row["subtotal"] == "False"]
        assert sum(parts) == pytest.approx(charge, abs=1e-8)
    assert float(steps["Resilience adder"]["fixed"]) == pytest.approx(levy_adder())
    assert "flexibility cost Input!" in steps["ATW before matching"]["input_cells"]


def test_compare_agrees_and_puts_each_new_input_under_its_cause(written):
    rows = [row for row in written.rows("compare/compare.csv") if row["component"] in COMPONENTS]
    new = {(row["table"], row["tariff"], row["component"]): float(row["new"]) for row in rows}
    assert new == {(*key, c): charge for key, row in written.charges("run").items() for c, charge in row.items()}

    by_key = {(row["table"], row["tariff"], row["component"]): row for row in rows}
    rate, fixed = (by_key["ATW", HEAT_PUMP, component] for component in ("unit_rate_1", "fixed"))
    assert (rate["other_name"], rate["old"]) == (DOMESTIC, by_key["ATW", DOMESTIC, "unit_rate_1"]["old"])
    assert float(rate["operating_costs"]) > 0
    assert float(fixed["of_which_pass_throughs"]) == pytest.approx(levy_adder(), rel=0.002)  # the years' days differ
    names = list(rate)
    causes = names[names.index("change") + 1 : names.index("of_which_pass_throughs")]
    for row in rows:
        assert sum(float(row[cause]) for cause in causes) == pytest.approx(float(row["change"]), abs=1e-7)


def test_the_published_schedule_reads_back_as_runs_tariffs_and_passes_its_checks(written):
    in_annexes = {key: row for key, row in written.charges("run").items() if key[0] in ("ATW", "LDNO")}
    assert written.charges("schedule") == in_annexes
    adders = {
        x["adder"]: float(x["p_per_mpan_day"]) for x in written.rows("schedule/adders.csv") if x["tariff"] == HEAT_PUMP
    }
    assert len(adders) == 3
    assert [adder for name, adder in adders.items() if "resilience" in name.lower()] == [pytest.approx(levy_adder())]


def test_bill_charges_runs_tariff(written):
    lines = {row["line"]: row for row in written.rows("bill/bills.csv")}
    rates = written.charges("run")["146B.3", HEAT_PUMP]
    quantities = {"unit_rate_1": 1000, "unit_rate_2": 2000, "unit_rate_3": 3000, "fixed": 31}
    assert {line: float(row["rate"]) for line, row in lines.items()} == rates
    for line, quantity in quantities.items():
        assert float(lines[line]["amount_gbp"]) == pytest.approx(quantity * rates[line] / 100, abs=0.005)


@pytest.mark.parametrize(("command", "file"), [("stored-workbook", EXAMPLES[1]), ("stored-template", STORED_TEMPLATE)])
def test_files_stored_before_the_change_give_the_results_that_they_did(written, command, file):
    before = les_tariffs.run(file)
    rows = before.tariffs.set_index(["table", "tariff"])[list(COMPONENTS)].iterrows()
    assert written.charges(command) == {key: row.dropna().to_dict() for key, row in rows}
    assert len(written.summary(command)["warnings"]) == len(before.warnings) == 0


def test_the_new_column_moves_no_other(written):
    assert {row["voltage"] for row in written.rows("run/tariffs.csv")} == {"LV", "LV Sub", "HV"}
    first = written.rows("schedule/tariffs.csv")[0]
    # The published name is as the previous schedule spelt it.
    assert (first["tariff"], first["published_name"]) == (DOMESTIC, f"{DOMESTIC} with Residual")
