"""Repair in Chromium, with every action of its user counted."""

import math
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import les_tariffs
from arp_inputs.cdcm.description import CDCM
from les_tariffs.workflows.inspection.teaching.pairs import STEPS
from tests.cdcm.reading.arranging import Style, arrange, save, source
from tests.page.browsing import expect, fetched, needs_chromium
from tests.page.serving import with_unknown_labels
from tests.support import EXAMPLE, REFERENCE, needs_reference

pytestmark = needs_chromium
PACKS = REFERENCE / "packs"


class User:
    """A click is one action. Choosing from a list is two: to open it, and to pick."""

    def __init__(self, page, workbook):
        self.page, self.actions = page, 1
        page.set_input_files("input[type=file][name=workbook]", workbook)
        self.click(page.locator(".problem").get_by_role("link", name="Repair", exact=True))
        expect(page.locator(".repair")).to_be_visible()

    @property
    def tab(self):
        return self.page.locator("#result").get_attribute("data-tab")

    def click(self, locator):
        self.actions += 1
        locator.click()

    def press(self, name, role="button"):
        """Click something that brings another view, and wait for it."""
        self.page.wait_for_load_state()
        before = self.page.locator("#result").element_handle()
        self.click(self.page.locator("main").get_by_role(role, name=name))
        self.page.wait_for_function("(old) => !old.isConnected", arg=before)

    def choose(self, word, meaning):
        if (select := self.page.get_by_label(word, exact=True)).input_value() != meaning:
            self.actions += 2
            select.select_option(meaning)

    def rows(self):
        """Each word in view, with the text under it, which ends with its values."""
        return [text.split("\n")[:2] for text in self.page.locator("#pairs tbody th:visible").all_inner_texts()]

    def accept_every_step(self, correct=lambda: None):
        for _ in STEPS:
            if self.tab != "review":
                correct()
                self.press("Accept these")
        assert self.page.locator("h1").inner_text().startswith("Every input was found")

    def saved_layout(self):
        self.actions += 1
        Path("layout.toml").write_bytes(fetched(self.page, "Save the layout file"))
        return Path("layout.toml")


def correct_single_values(user, inputs):
    """As a user who knows their own figures would: each is the one input that has its value, in some unit."""
    singles = inputs[inputs["input"].map(inputs["input"].value_counts()) == 1]
    for word, beneath in user.rows() if user.tab == "singles" else ():
        shown = float(beneath.split()[-1].replace(",", ""))
        [name] = {
            row.input
            for row in singles.itertuples()
            for times in (1, 0.01, 1e3, 1e6)
            if math.isclose(shown * times, row.value, rel_tol=5e-4)
        }
        user.choose(word, CDCM.labels.inputs[name].label)


def charges(workbook, **keywords):
    return les_tariffs.run(workbook, les_share=0.005, **keywords).tariffs.drop(columns="year", errors="ignore")


@needs_reference
@pytest.mark.parametrize(
    ("workbook", "most_actions", "later_workbook", "later_area"),
    [
        ("WMID-partly-reworded", 80, "EMID-partly-reworded", "EMID"),
        ("WMID-all-reworded", 250, "WMID-all-reworded-row-added", "WMID"),
    ],
)
def test_a_reworded_workbook_is_taught_by_clicks_alone(
    workbook, most_actions, later_workbook, later_area, page, cli, record_property
):
    original, later_original = (REFERENCE / "cdcm" / "2022-23" / f"{area}.xlsx" for area in ("WMID", later_area))
    user, inputs = User(page, PACKS / f"{workbook}.xlsx"), les_tariffs.load(original).inputs
    user.accept_every_step(lambda: correct_single_values(user, inputs))
    layout = user.saved_layout()
    user.click(page.get_by_text("Set tariffs →"))
    expect(page.locator("h1")).to_contain_text("2022/23")

    record_property("actions", user.actions)
    assert user.actions <= most_actions
    assert not tomllib.loads(layout.read_text(encoding="utf-8"))["inputs"]
    assert charges(PACKS / f"{workbook}.xlsx", layout=layout, year="2022/23").equals(charges(original))
    assert charges(PACKS / f"{later_workbook}.xlsx", layout=layout, year="2022/23").equals(charges(later_original))


def test_a_pair_can_be_changed_undone_and_corrected_later(page, repeats, tmp_path):
    user = User(page, with_unknown_labels(tmp_path / "ARP.xlsx"))
    expect(page.locator(".good")).to_contain_text("own tariffs are reproduced")
    user.press("Accept these")
    assert dict.fromkeys(word for word, _ in user.rows()).keys() == {"Cost of money", "Paid to the grid company"}

    page.get_by_label("Paid to the grid company").focus()
    expect(page.locator("#grid [aria-selected]")).to_contain_text("Paid to the grid company")
    user.choose("Cost of money", "Transmission exit charges")
    expect(page.get_by_label("Paid to the grid company")).to_have_value("Rate of return")  # The two are swapped.
    expect(page.locator("#pairs")).to_contain_text("“Paid to the grid company” had this meaning")
    expect(page.locator(".good")).to_have_count(0)
    user.press("Accept these")
    expect(page.locator("h1")).not_to_contain_text("Every input was found")

    page.go_back()
    user.choose("Cost of money", "")
    user.press("Accept these")
    expect(page.locator(".problem")).to_contain_text('"Rate of return" was not found')
    user.press("Words taught", "link")
    page.get_by_label("Your word").fill("cost of money")
    page.get_by_label("It means").fill("Rate of return")
    user.press("Teach this word")
    expect(page.locator(".good")).to_contain_text("in all 539 cells: the self-check passed")

    user.saved_layout()
    page.get_by_text("Set tariffs →").click()
    repeats("les-tariffs run ARP.xlsx --layout layout.toml")


def test_by_keyboard_alone_with_a_year_and_a_cell_that_has_no_label(page, tmp_path):
    def tab_to(locator):
        expect(locator).to_be_visible()
        for _ in range(80):
            if locator.evaluate("(x) => x === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("the Tab key does not reach it")

    def press(locator, *keys):
        tab_to(locator)
        for key in keys or ["Enter"]:
            page.keyboard.press(key)

    def rename(blocks):
        kept = (x for x in blocks if x.name != "power_factor")
        return [replace(x, title="Uplift for energy lost") if x.name == "loss_factor" else x for x in kept]

    sheets = arrange(source(EXAMPLE), Style(), rename)
    del sheets["Cover"][3, 1], sheets["Cover"][3, 3]
    sheets["Cover"][1, 0] = 0.95
    User(page, save(sheets, tmp_path / "a.xlsx"))
    page.wait_for_load_state()
    press(page.get_by_role("button", name="Accept these pairs"))
    tab_to(page.get_by_label("Which charging year"))
    page.keyboard.type("2022")
    press(page.get_by_role("button", name="Use this year"))
    expect(page.get_by_label("Which charging year")).to_have_count(0)
    press(page.get_by_role("link", name="Values with no label"))
    expect(page.locator("#input")).to_have_value("power_factor")
    press(page.get_by_role("link", name="Cover"))
    expect(page.locator("#grid")).to_have_attribute("aria-label", "Cover")
    press(page.locator("#grid"), "ArrowDown", "Enter")
    expect(page.locator("#use")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator(".good")).to_contain_text("the self-check passed")
    assert "[surroundings]\n" in fetched(page, "Save the layout file").decode()
