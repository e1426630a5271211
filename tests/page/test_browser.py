"""Each job from end to end in Chromium. A download must equal what the command shown on the page writes."""

import base64
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.cdcm.reading.arranging import Style, arrange, save, source
from tests.page.browsing import BUNDLED, SCHEDULE, add, assert_same, charge, expect, fetched, go_to, needs_chromium
from tests.support import DATA, EXAMPLE, EXAMPLES, edited_copy, read_csv

pytestmark = needs_chromium


def test_set_tariffs(page, repeats, cli):
    drop = """([name, content]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(atob(content), (x) => x.charCodeAt(0))], name));
        document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(drop, [EXAMPLE.name, base64.b64encode(EXAMPLE.read_bytes()).decode()])
    expect(page.locator("h1")).to_have_text("Example Networks, 2022/23 Proposed")
    expect(page.locator(".good")).to_contain_text("the self-check passed")

    page.get_by_label("LES share").fill("5")
    expect(charge(page, "146B.1", "Domestic Aggregated", "fixed")).to_have_attribute("data-moved", "▲")
    page.get_by_label("A: the operator claims a rebate").check()
    page.get_by_text("More options").click()
    page.get_by_label("Folded into the fixed charge", exact=True).check()
    command = f"les-tariffs run {EXAMPLE.name} --solution A --les-share 5% --exceeded-capacity fold"
    repeats(command, EXAMPLE)

    shown = dict(page.eval_on_selector_all("td[data-key]", "all => all.map((x) => [x.dataset.key, x.textContent])"))
    assert {key: text.replace(",", "") for key, text in shown.items()} == {
        f"{row['table']}|{row['tariff']}|{name}": row[name]
        for row in read_csv("results/tariffs.csv")
        for name in list(row)[2:]
        if row["table"].startswith("146B") and row[name]
    }
    assert_same("tariffs.xlsx", fetched(page, "Download tariffs.xlsx"))
    cli(*shlex.split(command)[1:], "--workings")
    assert_same("workings.xlsx", fetched(page, "workings.xlsx"))
    page.get_by_role("link", name="Rebates").click()
    expect(page.get_by_role("region", name="Rebates")).to_contain_text("Domestic Aggregated")


def test_a_charge_leads_to_its_build_up_and_its_source_cell(page, repeats):
    page.get_by_text("Try the example").click()
    cell = charge(page, "146B.3", "LV Site Specific Band 2", "fixed")
    amount = cell.inner_text()
    cell.get_by_role("link").click()
    expect(page.locator(".figures dd")).to_have_text(amount)
    expect(page.locator(".chart")).to_contain_text("Capacity folded in")
    repeats('les-tariffs explain --tariff "LV Site Specific Band 2" --boundary 146B.3')

    page.locator("summary", has_text="GSP").click()
    page.get_by_role("link", name="Input!B322").click()
    expect(page.locator("#cell-text")).to_contain_text("20,000,000  ·  Read as the transmission exit cost")
    expect(page.locator("#cell-B322")).to_be_in_viewport()


def test_a_pack_gives_its_forecast_and_then_any_one_year(page, repeats):
    add(page, "workbook", book := BUNDLED / "workbooks" / "two-years.xlsx")
    expect(page.locator("h1")).to_contain_text("2022/23 to 2027/28")
    expect(page.get_by_role("region", name="Side by side").locator("thead")).to_have_text("Tariff2022/232027/28")
    repeats("les-tariffs run two-years.xlsx --year all", book)
    shutil.rmtree("results")

    page.get_by_role("link", name="2022/23").click()
    later = "2027/28"
    page.get_by_label("Charging year").select_option(later)
    expect(page.locator("h1")).to_contain_text(later)
    repeats(f"les-tariffs run two-years.xlsx --year {later}", book)


def test_by_keyboard_alone(page):
    def tab_to(locator):
        expect(locator).to_be_visible()
        page.wait_for_load_state()
        for _ in range(60):
            if locator.evaluate("(x) => x === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("the Tab key does not reach it")

    with page.expect_file_chooser() as chooser:  # It takes a moment to start listening, so this comes first.
        tab_to(page.locator("#workbook"))
        page.keyboard.press("Enter")
    chooser.value.set_files(EXAMPLE)
    tab_to(page.get_by_label("LES share"))
    page.keyboard.type("1.5\n")
    expect(page.locator("#command")).to_have_text(f"les-tariffs run {EXAMPLE.name} --les-share 1.5%")
    expect(page.get_by_label("LES share")).to_be_focused()


def test_one_of_two_models_is_chosen_by_a_click(page, tmp_path):
    book = openpyxl.load_workbook(EXAMPLE)
    other = book.copy_worksheet(book["Input"])
    other.title, other["B209"] = "Other", 1
    book.save(tmp_path / "two.xlsx")
    add(page, "workbook", tmp_path / "two.xlsx")
    page.get_by_role("link", name='Use the model on "Input"').click()
    expect(page.locator(".good")).to_contain_text("the self-check passed")


def test_a_failed_self_check_is_unmissable(page, tmp_path):
    add(page, "workbook", edited_copy(tmp_path / "a.xlsx", lambda sheet: sheet.__setitem__("B62", 0.05)))
    for job in ("Set tariffs", "Repair", "Assess impact"):
        go_to(page, job)
        expect(page.get_by_role("alert")).to_contain_text("SELF-CHECK FAILED")
        expect(page.get_by_role("alert")).to_be_in_viewport()
        expect(page.locator(".good")).to_have_count(0)


def test_impact(page, repeats):
    go_to(page, "Assess impact")
    add(page, "workbook", *EXAMPLES)
    page.get_by_label("LES share").fill("1")
    repeats(f"les-tariffs impact {EXAMPLES[0].name} {EXAMPLES[1].name} --les-share 1%", *EXAMPLES)
    change = float(read_csv("results/impact.csv")[1]["solution_a_change_gbp"])
    expect(page.locator(".chart").first).to_contain_text(f"{EXAMPLES[1].stem}:  -£{-change:,.0f}")
    page.get_by_label(f"Remove {EXAMPLES[0].name}").click()
    expect(page.locator("h1")).to_have_text("The impact of DCP 328 in 1 area Proposed")


@pytest.fixture
def mistyped_schedule(tmp_path_factory):
    book = openpyxl.load_workbook(SCHEDULE)
    annex = next(sheet for sheet in book if sheet.title.startswith("Annex 1"))
    next(cell for row in annex.iter_rows() for cell in row if cell.value == 8.145).value = 8.415
    book.save(path := tmp_path_factory.mktemp("schedule") / "published.xlsx")
    return path


def test_reconcile(page, repeats, mistyped_schedule):
    go_to(page, "Reconcile")
    add(page, "workbook", book := BUNDLED / "example-networks.xlsx")
    expect(page.locator("h1")).to_have_text("Reconciled")
    add(page, "schedule", mistyped_schedule)
    expect(page.locator("h1")).to_have_text("Not reconciled")
    expect(page.get_by_role("region", name="Differences").locator("tbody tr")).to_contain_text(["8.1458.415"])
    repeats("les-tariffs reconcile example-networks.xlsx published.xlsx", book, mistyped_schedule)


def test_reconcile_several(page, repeats):
    go_to(page, "Reconcile")
    add(page, "workbook", *EXAMPLES)
    expect(page.get_by_role("region", name="By area").locator("tbody tr")).to_have_count(2)
    Path("workbooks").mkdir()
    for book in EXAMPLES:
        shutil.copy(book, "workbooks")
    repeats("les-tariffs reconcile workbooks")


def test_check(page, repeats, mistyped_schedule):
    go_to(page, "Check a schedule")
    add(page, "schedule", mistyped_schedule)
    expect(page.locator(".problem")).to_contain_text("cannot all be right")
    expect(page.get_by_role("region", name="Findings")).to_contain_text("8.415")
    repeats("les-tariffs schedule published.xlsx --check", mistyped_schedule)


def test_compare(page, repeats):
    go_to(page, "Compare")
    add(page, "old", EXAMPLES[0])
    add(page, "new", EXAMPLES[1])
    expect(page.locator(".chart")).to_contain_text("Allowed revenue")
    page.get_by_role("link", name="146B.2").click()
    expect(page.locator(".tabs [aria-current]")).to_have_text("146B.2")
    repeats(f"les-tariffs compare {EXAMPLES[0].name} {EXAMPLES[1].name}", *EXAMPLES)


def test_the_command_tells_namesakes_apart(page, repeats):
    go_to(page, "Compare")
    for side, book in zip(("old", "new"), EXAMPLES, strict=True):
        Path(side).mkdir()
        add(page, side, shutil.copy(book, Path(side, "ARP.xlsx")))
    repeats("les-tariffs compare old/ARP.xlsx new/ARP.xlsx")


def test_publish(page, repeats):
    go_to(page, "Publish")
    pcdm, edcm = BUNDLED / "pcdm" / "example-pcdm.xlsx", DATA / "edcm-fcp.xlsx"
    files = {"workbook": EXAMPLE, "pcdm": pcdm, "edcm": edcm, "previous": SCHEDULE}
    for field, path in files.items():
        add(page, field, path)
    expect(page.locator(".good").first).to_contain_text("The round settled")
    expect(page.locator(".badge")).to_have_count(0)
    page.get_by_label("DCP 328 solution").select_option("B")
    expect(page.locator("h1")).to_contain_text("Proposed")
    flags = f"--previous {SCHEDULE.name} --pcdm {pcdm.name} --edcm {edcm.name} --solution B"
    repeats(f"les-tariffs publish {EXAMPLE.name} {flags}", *files.values())


def test_markup_in_names_is_shown_as_text(page, tmp_path):
    company, sheet, name = '<img src=x id="in">&amp;', '<b id="in">inputs', "<i id=in>a.xlsx"
    sheets = arrange(source(EXAMPLE), Style())
    sheets["Cover"][2, 3] = company
    content = save(sheets | {sheet: {(0, 0): company}}, tmp_path / "a.xlsx").read_bytes()
    page.set_input_files("#workbook", {"name": name, "mimeType": "application/octet-stream", "buffer": content})

    expect(page.locator("h1")).to_contain_text(company)
    expect(page.locator(".file")).to_contain_text(name)
    expect(page.locator("#in")).to_have_count(0)
    go_to(page, "Repair")
    page.get_by_role("link", name=sheet).click()
    expect(page.locator("#cell-A1")).to_have_text(company)
    expect(page.locator("h1")).to_contain_text(name)
    expect(page.locator("#in")).to_have_count(0)


def test_two_tabs_and_a_bad_file_do_not_disturb_each_other(page, server):
    def same_name(content):
        return {"name": "model.xlsx", "mimeType": "application/octet-stream", "buffer": content}

    other = page.context.new_page()
    other.goto(server.address)
    page.set_input_files("#workbook", same_name(EXAMPLES[0].read_bytes()))
    expect(page.locator("h1")).to_contain_text("2022/23")
    other.set_input_files("#workbook", same_name(b"PK\x03\x04 and no more"))
    expect(other.get_by_role("alert")).to_contain_text("model.xlsx: ")
    other.set_input_files("#workbook", same_name(EXAMPLES[1].read_bytes()))
    expect(other.locator("h1")).to_contain_text("2027/28")
    other.get_by_label("Draft legal text").check()
    expect(other.locator("#command")).to_contain_text("draft")

    page.get_by_label("LES share").fill("1")
    expect(page.locator("#command")).to_have_text("les-tariffs run model.xlsx --les-share 1%")
    page.reload()
    expect(page.locator("h1")).to_contain_text("2022/23")
