"""Every command's workbooks are fit to send: measured from the saved files, as a spreadsheet would print them."""

import contextlib
import io
import re
import zipfile
from itertools import pairwise

import openpyxl
import pytest

from les_tariffs import cli, examples
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import Report, columns_of

COMMANDS = [name for name in cli.COMMANDS if name not in ("app", "examples")]
VARIANTS = [
    ["run", "--solution", "A", "--workings", "--negative-charges", "floor"],
    ["run", examples.FOLDER / "workbooks" / "two-years.xlsx", "--year", "all"],
    ["explain", "--tariff", "lv site 1", "--boundary", "HV"],
    ["edcm", "--template"],
]
PAPER_POINTS = {9: (595, 842), 8: (842, 1191)}
FLAG = re.compile(r"(?<![\w-])--[a-z]")


def column_points(sheet):
    widths = dict.fromkeys(range(1, 400), 48.0)
    for columns in sheet.column_dimensions.values():
        widths |= dict.fromkeys(range(columns.min, columns.max + 1), 0 if columns.hidden else columns.width * 5.25)
    last = max([sheet.max_column, *(chart.anchor.to.col + 1 for chart in sheet._charts)])
    return [widths[column] for column in range(1, last + 1)]


def print_scale(sheet):
    setup, margins = sheet.page_setup, sheet.page_margins
    if not sheet.sheet_properties.pageSetUpPr or not sheet.sheet_properties.pageSetUpPr.fitToPage:
        return (setup.scale or 100) / 100
    across, down = sorted(PAPER_POINTS[int(setup.paperSize)], reverse=setup.orientation == "landscape")
    scale = (setup.fitToWidth or 1) * (across - 72 * (margins.left + margins.right)) / sum(column_points(sheet))
    if setup.fitToHeight != 0:
        last = max([sheet.max_row, *(chart.anchor.to.row + 1 for chart in sheet._charts)])
        height = sum(sheet.row_dimensions[row].height or 15 for row in range(1, last + 1))
        scale = min(scale, (down - 72 * (margins.top + margins.bottom)) / height)
    return min(scale, 1)


def runs_together(number, text):
    is_number = isinstance(number.value, int | float) and number.alignment.horizontal in (None, "right")
    is_text = isinstance(text.value, str) and text.value and text.alignment.horizontal in (None, "left")
    return is_number and is_text and not text.alignment.indent


def faults(file):
    with zipfile.ZipFile(file) as book:
        charts = "".join(book.read(name).decode() for name in book.namelist() if name.startswith("xl/charts/chart"))
    chart_points = [int(size) / 100 for size in re.findall(r' sz="(\d+)"', charts)]
    for sheet in openpyxl.load_workbook(file, data_only=True):
        cells = [cell for row in sheet.rows if row[0].value != "Command" for cell in row if cell.value is not None]
        points = min([cell.font.sz for cell in cells] + chart_points * bool(sheet._charts)) * print_scale(sheet)
        if points < 8:
            yield f"{sheet.title} prints at {points:.1f} pt"
        yield from (f"{sheet.title}!{x.coordinate} has a flag: {x.value}" for x in cells if FLAG.search(str(x.value)))
        pairs = (pair for row in sheet.rows for pair in pairwise(row))
        if joined := next((text for number, text in pairs if runs_together(number, text)), None):
            yield f"{sheet.title}!{joined.coordinate} runs on from a number"


@pytest.mark.parametrize("words", [[name] for name in COMMANDS] + VARIANTS, ids=lambda words: "".join(words[::2][:2]))
def test_no_small_print_flags_or_joined_columns(words, tmp_path):
    with contextlib.suppress(SystemExit):
        cli.main([*map(str, words), "--out", str(tmp_path)])

    assert list(tmp_path.iterdir())
    assert [f"{path.name}, {fault}" for path in tmp_path.rglob("*.xlsx") for fault in faults(path)] == []


@pytest.mark.parametrize(
    ("columns", "paper", "orientation", "pages_across"),
    [(8, 9, "portrait", 1), (12, 9, "landscape", 1), (17, 8, "landscape", 1), (40, 8, "landscape", 3)],
)
def test_paper_follows_from_the_widths(columns, paper, orientation, pages_across):
    report = Report("Title")
    page = report.page("Wide", "Title", [13] * columns, landscape=False)
    page.note("A note.")
    page.table(columns_of(map(str, range(columns))), [range(columns)])
    content = io.BytesIO(report.to_bytes())
    sheet = openpyxl.load_workbook(content).active

    breaks = [at.id for at in sheet.col_breaks.brk]
    assert (sheet.page_setup.paperSize, sheet.page_setup.orientation) == (paper, orientation)
    assert (len(breaks) + 1, sheet.print_title_cols) == (pages_across, "$A:$A" if breaks else None)
    assert [merged.max_col for merged in sheet.merged_cells.ranges] == [[*breaks, columns][0]]
    assert list(faults(content)) == []


@pytest.mark.parametrize("name", ["Rate of return (Input!B12)", "=Input!$B$12"])
def test_a_name_like_a_cell_stays_text_in_a_chart(name):
    report = Report("Title")
    page = report.page("Cases", "Title", [40, 40])
    rows = page.table(columns_of("xy"), [[1, 2], [2, 3]])
    add_chart(page, Chart("scatter", name, rows, [1], name, "0", label_title=name))
    chart = zipfile.ZipFile(io.BytesIO(report.to_bytes())).read("xl/charts/chart1.xml").decode()

    assert chart.count(f"<a:t>{name}</a:t>") == 3
    assert all(formula.startswith("Cases!") for formula in re.findall(r"<c:f>(.*?)</c:f>", chart))
