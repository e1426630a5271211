"""Changing inputs in Chromium. The right tariffs are those of a workbook edited in the same way."""

import shutil
from pathlib import Path

import pytest

from tests.page.browsing import BUNDLED, add, expect, fetched, go_to, needs_chromium
from tests.page.serving import serving
from tests.support import EXAMPLE, EXAMPLES, edited_copy, read_csv

pytestmark = needs_chromium
RATE_OF_RETURN, FIRST_VOLUMES = "B62", "B209:D210"
BLOCK = [[900_000, 2_400_000, 3_000_000], [11_000, 32_000.5, 34_000]]


def open_table(page, title):
    page.get_by_role("navigation", name="Tables of inputs").get_by_text(title, exact=True).click()
    expect(page.locator("h1")).to_contain_text(title)


def cell(page, what):
    return page.get_by_role("textbox", name=what, exact=True)


def paste(page, rows):
    text = "".join("\t".join(f"{x:,}" if not isinstance(x, str) else x for x in row) + "\r\n" for row in rows)
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+v")


def changes(page):
    return page.locator(".edits > li")


def edit_by_hand(sheet):
    sheet[RATE_OF_RETURN] = 0.045
    for cells, values in zip(sheet[FIRST_VOLUMES], BLOCK, strict=True):
        for one, value in zip(cells, values, strict=True):
            one.value = value


def test_a_days_work_from_an_edit_to_resuming(page, repeats, cli, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    book = Path(shutil.copy(EXAMPLE, elsewhere / "50% v2.xlsx"))
    with serving(tmp_path_factory.mktemp("first")) as first_day:
        tab = page.context.browser.new_page()
        tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
        tab.goto(first_day.address)
        add(tab, "workbook", book)
        tab.get_by_label("LES share").fill("1")
        expect(tab.locator("#command")).to_contain_text("1%")
        go_to(tab, "Inputs")

        cell(tab, "Rate of return").click()
        tab.keyboard.type("4.5%\n45\n")  # The second goes in the next row, before the first is answered.
        open_table(tab, "Volume forecast")
        tab.locator("#value-0-0").click()
        paste(tab, BLOCK)
        expect(changes(tab)).to_have_count(3)
        tab.get_by_label("Undo: Annualisation period set to 45, from 40").click()
        expect(changes(tab)).to_have_count(2)
        expect(tab.locator("#effect .chart th")).to_contain_text(["Before", "Financial assumptions", "Volumes"])

        tab.get_by_label("Name this case").fill("Dearer money")
        tab.keyboard.press("Enter")
        tab.get_by_label("Name", exact=True).fill("Rebates")
        tab.locator("#case-solution").select_option("A")
        tab.get_by_label("With my 2 changes").uncheck()
        tab.get_by_text("Add this case").click()
        expect(tab.locator(".cases thead th")).to_have_count(4)

        tab.get_by_role("button", name="Stop").click()
        with tab.expect_download() as download:
            tab.get_by_text("Save my work and stop").click()
        download.value.save_as(work := elsewhere / download.value.suggested_filename)
        assert first_day.process.wait(60) == 0
        tab.context.close()

    add(page, "workbook", work)
    page.get_by_label("Show").select_option("fixed")
    expect(page.get_by_role("region", name="Side by side")).not_to_contain_text("£")
    side_by_side = page.get_by_role("region", name="Side by side").locator("tbody tr").first.locator("td")
    shown = side_by_side.all_inner_texts()
    Path("cases.csv").write_bytes(fetched(page, "cases.csv"))
    repeats('les-tariffs sweep "50% v2.xlsx" cases.csv', book)
    shutil.rmtree("results")

    go_to(page, "Inputs")
    expect(page.locator(".good")).to_contain_text("Before the changes, the baseline matches")
    Path("changes.csv").write_bytes(fetched(page, "changes.csv"))
    Path("template.xlsx").write_bytes(fetched(page, "template.xlsx"))
    repeats('les-tariffs run "50% v2.xlsx" --les-share 1% --changes changes.csv')

    def tariffs(workbook, *flags):
        assert cli("run", workbook, "--les-share", "1%", *flags, "--out", "other").status == 0
        return read_csv("other/tariffs.csv")

    def domestic_fixed(rows):
        return next(row["fixed"] for row in rows if row["table"] == "ATW")

    by_hand = tariffs(edited_copy(elsewhere / "edited.xlsx", edit_by_hand))
    assert read_csv("results/tariffs.csv") == by_hand == tariffs("template.xlsx")
    assert shown[1:] == [domestic_fixed(by_hand), domestic_fixed(tariffs(book, "--solution", "A"))]
    expect(page.locator("#effect-fixed td").nth(1)).to_have_text(domestic_fixed(by_hand))


def test_editing_by_keyboard_alone(page, server):
    def tab_to(locator):
        for _ in range(80):
            if locator.evaluate("(x) => x === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("the Tab key does not reach it")

    page.goto(server.url("/inputs", "example=1&table=gross_assets_gbp"))
    first, second, third = (page.locator(f"#value-{row}-0") for row in range(3))
    tab_to(first)
    page.keyboard.type("lots\n£20,000,000\n")
    expect(changes(page)).to_have_count(1)
    expect(first).to_have_attribute("aria-invalid", "true")
    expect(first).to_have_value("lots")
    expect(page.locator("#refusals")).to_contain_text('"lots", which is not a number')
    expect(third).to_be_focused()

    tab_to(page.locator("#scale-by"))
    page.keyboard.type("10\n")  # of the last row, which the Tab key passed through
    expect(page.locator("#value-7-0")).to_have_value("154,000,000")
    page.go_back()
    expect(changes(page)).to_have_count(1)
    expect(page.locator("#value-7-0")).to_have_value("140,000,000")

    tab_to(second)
    page.keyboard.press("Delete")
    expect(second).to_have_value("18,000,000")
    for key in ("ArrowDown", "F2", "Backspace", "ArrowUp"):
        page.keyboard.press(key)
    expect(changes(page)).to_have_count(0)  # 81,000,00 is no number.
    expect(third).to_have_attribute("aria-invalid", "true")
    page.keyboard.type("1\n")
    expect(second.locator("..")).to_have_class("value warning changed")
    page.keyboard.press("ControlOrMeta+z")
    expect(changes(page)).to_have_count(0)


def test_an_edit_is_for_one_year_of_a_pack_and_follows_to_other_jobs(page):
    add(page, "workbook", BUNDLED / "workbooks" / "two-years.xlsx")
    go_to(page, "Inputs")
    page.get_by_role("link", name="2027/28").click()
    expect(page.locator(".years [aria-current]")).to_have_text("2027/28")
    page.wait_for_load_state()
    cell(page, "Rate of return").fill("5%")
    go_to(page, "Assess impact")  # with no Enter: leaving the cell is enough
    expect(page.locator(".notice.changed")).to_contain_text("rate of return set to 5%")
    go_to(page, "Inputs")
    page.get_by_role("link", name="2022/23").click()
    expect(cell(page, "Rate of return")).to_have_value("3.5%")
    expect(changes(page)).to_contain_text("in 2027/28")

    page.wait_for_load_state()
    page.get_by_label("Change every year").check()
    cell(page, "Power factor").fill("0.9")
    page.get_by_role("link", name="2027/28").click()
    expect(cell(page, "Rate of return")).to_have_value("5%")
    expect(cell(page, "Power factor")).to_have_value("90%")


@pytest.mark.parametrize(
    ("book", "command", "region"),
    [("edcm/example-fcp.xlsx", "edcm", "Each site's charges"), ("pcdm/example-pcdm.xlsx", "pcdm", "Discounts")],
)
def test_another_model_dropped_at_the_start_gives_its_results(page, repeats, book, command, region):
    add(page, "workbook", BUNDLED / book)
    expect(page.get_by_role("region", name=region)).to_be_visible()
    repeats(f"les-tariffs {command} {Path(book).name}", BUNDLED / book)


def test_tables_sort_and_filter_and_terms_are_explained(page, server):
    page.goto(server.url("/tariffs", "example=1&show=atw"))
    for _ in range(2):
        page.get_by_role("button", name="Fixed charge").click()
    page.get_by_label("Filter ATW").fill("site band 2")
    names = ["HV Site Specific Band 2", "LV Sub Site Specific Band 2", "LV Site Specific Band 2"]
    rows = page.locator(".charges tbody tr:visible")
    expect(rows).to_have_count(3)
    fixed = [float(text.replace(",", "")) for text in rows.locator("[data-key$='|fixed']").all_inner_texts()]
    assert (fixed, set(rows.locator("th").all_inner_texts())) == (sorted(fixed, reverse=True), set(names))

    page.locator(".term", has_text="MPANs").focus()
    expect(page.get_by_role("tooltip")).to_contain_text("Meter Point Administration Number")


def test_many_files_leave_the_options_in_sight(page):
    add(page, "workbook", *EXAMPLES)
    names = [{"name": f"{n}.xlsx", "mimeType": "application/octet-stream", "buffer": b"x"} for n in range(30)]
    expect(page.locator("#self-checks")).to_contain_text("2 of 2 workbooks passed")
    page.set_input_files("#workbook", names)
    expect(page.locator(".tally")).to_contain_text("32 files")
    expect(page.get_by_text("More options")).to_be_in_viewport()


def test_axe_finds_nothing_serious(page, server):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright", reason="this needs axe-playwright-python").Axe()

    def faults():
        page.wait_for_load_state()
        found = axe.run(page, options={"resultTypes": ["violations"]}).response["violations"]
        return [(x["id"], x["nodes"][0]["html"]) for x in found if x["impact"] in ("serious", "critical")]

    assert faults() == []
    page.goto(server.url("/inputs", "example=1"))
    cell(page, "Rate of return").click()
    page.keyboard.type("45%\nx\n")
    expect(page.locator("#refusals")).to_contain_text("not a number")
    assert faults() == []
    page.get_by_label("Name this case").fill("Mine")
    page.keyboard.press("Enter")
    expect(page.locator(".cases")).to_be_visible()
    assert faults() == []
    for job in ("tariffs", "build-up", "impact", "pcdm"):
        page.goto(server.url(f"/{job}", "example=1"))
        assert faults() == [], job


def test_a_case_that_is_refused_under_inputs_says_why(page):
    page.get_by_text("Try the example").click()
    go_to(page, "Inputs")
    page.get_by_label("Name this case").fill("Base")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert").filter(has_text="The case was not added")).to_be_in_viewport()
    page.get_by_label("Name this case").fill("Mine")
    page.keyboard.press("Enter")
    expect(page.locator(".cases thead th")).to_have_count(3)
