"""Every public call is checked, and every result can be read in a notebook."""

import inspect

import pytest

import les_tariffs
from les_tariffs.base import Results
from les_tariffs.cli import COMMANDS
from tests.support import EXAMPLE, edited_copy, find_row

MAKERS = "load run run_years inspect schedule reconcile explain compare impact sweep edcm pcdm publish bill bands"


def result_classes(parent=Results):
    for name in les_tariffs.__all__:  # Each class is imported with its function.
        getattr(les_tariffs, name)
    return [kind for child in parent.__subclasses__() for kind in (child, *result_classes(child))]


def test_no_public_function_or_method_lacks_the_decorator():
    members = [getattr(les_tariffs, name) for name in les_tariffs.__all__]
    for kind in (les_tariffs.Model, Results, *result_classes()):
        members += [member for name, member in vars(kind).items() if not name.startswith("_")]
    functions = list(filter(inspect.isfunction, members))
    assert len(functions) > 20
    assert [function.__qualname__ for function in functions if function.__code__.co_name != "checked_call"] == []


def test_every_result_names_its_command():
    assert {kind._command for kind in result_classes() if not inspect.isabstract(kind)} <= set(COMMANDS)


@pytest.mark.parametrize("maker", [*MAKERS.split(), "rebate_claim"])
def test_a_notebook_shows_a_table(maker):
    assert "<table" in getattr(les_tariffs, maker)()._repr_html_()


def test_a_notebook_shows_warnings_first_and_names_as_text(tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1041, "Domestic Aggregated"), 3).value = 0.5

    shown = les_tariffs.run(edited_copy(tmp_path / "a & b.xlsx", change))._repr_html_()
    assert shown.index("SELF-CHECK FAILED") < shown.index("<table")
    assert "a &amp; b.xlsx" in shown


def test_a_notebook_shows_charges_as_published_and_says_what_it_leaves_out():
    result = les_tariffs.run(EXAMPLE)
    shown = result._repr_html_()
    assert f"<td>{result.table('ATW').iloc[0, 0]}</td>" in shown
    assert f"the first 40 of {len(result.tariffs)} rows" in shown
    assert "NaN" not in shown
