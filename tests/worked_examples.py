"""Read the worked examples in the manual's method pages."""

import re
from pathlib import Path

import pytest

REFERENCE_PAGES = Path(__file__).parents[1] / "docs" / "reference"


def worked_lines(*pages):
    """(name, the sum if there is one, the result) for each line of each `worked` block. A line may be continued."""
    for page in pages:
        for block in re.findall(r"^```worked\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL):
            for line in re.sub(r"\n +", " ", block).splitlines():
                name, *sums, result = (part.strip() for part in line.split(" = "))
                yield name, sums, result.split()[0]


def on_a_calculator(text):
    assert re.fullmatch(r"[\d.,()×/+−^ -]+", text)
    return eval(text.translate(str.maketrans({",": "", "×": "*", "−": "-", "^": "**"})))


def as_printed(text):
    """The figure, to within half of its last place."""
    figure = float(text.replace(",", "").replace("−", "-"))
    return pytest.approx(figure, abs=0.5001 * 10.0 ** -len(text.partition(".")[2]))


def assert_sums_hold(*pages):
    for name, sums, result in worked_lines(*pages):
        for text in sums:
            assert on_a_calculator(text) == pytest.approx(as_printed(result).expected, rel=2e-5), name


def table_after(page, first_heading):
    """{first cell: {heading: cell}} for the table that starts with these words."""
    text = page.read_text(encoding="utf-8")
    lines = text[text.index(first_heading) :].split("\n\n")[0].splitlines()
    headings, _, *rows = ([cell.strip(" *") for cell in line.strip("|").split("|")] for line in lines)
    return {row[0]: dict(zip(headings[1:], row[1:], strict=True)) for row in rows}
