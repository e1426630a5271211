"""The cover sheet, and the same facts for summary.json: what was priced, from what, and with which warnings."""

from collections.abc import Iterable, Sequence

from cdcm_les import __version__
from cdcm_les.axes import FIXED, UNITS
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.dataset import InputFile
from cdcm_les.model import Calculation
from cdcm_les.options import QUESTIONS, Options
from cdcm_les.problems import Problem
from cdcm_les.review import Run, stand_in_averages
from outputs.excel import ALARM, WARNING, Cell, Page, Report

PROPOSAL = (
    "DCP 328 is a change proposal. Any Licence Exempt System (LES) tariffs here are proposed charges, calculated "
    "from its second consultation and draft legal text; they are not charges in force."
)


def file_facts(files: Iterable[InputFile]) -> list[tuple[str, object]]:
    return [fact for file in files for fact in (("Input file", file.path.name), ("SHA-256", file.sha256))]


def option_facts(options: Options) -> list[tuple[str, object]]:
    answers = {question.text: (question, getattr(options, name)) for name, question in QUESTIONS.items()}
    return [
        (text, question.answers[answer] + (" (default)" if answer == next(iter(question.answers)) else ""))
        for text, (question, answer) in answers.items()
    ]


def les_volumes_in_words(calculation: Calculation) -> str:
    volumes, atw = calculation.les.volumes, calculation.inputs.volumes[0]
    if not volumes.any():
        return "None given, so zero"
    where = ", ".join(name for name, row in zip(BOUNDARY_NAMES, volumes, strict=True) if row.any())
    units = volumes[..., UNITS].sum()
    share = units / atw[:, UNITS].sum() if units else 0.0
    return f"{volumes[..., FIXED].sum():,.0f} MPANs and {units:,.0f} MWh ({share:.3%} of ATW units), at {where}"


def cover_page(report: Report, title: str, facts: Iterable[tuple[str, object]], warnings: Sequence[Problem]) -> Page:
    """A first sheet for any workbook: the status of DCP 328, facts, the version, then warnings."""
    page = report.page("Cover", title, (34, 100))
    page.note(PROPOSAL)
    page.gap()
    page.facts([*facts, ("Calculated by", f"les-tariffs {__version__}")])
    page.gap()
    page.heading("Warnings")
    for warning in warnings:
        page.note(str(warning), WARNING)
    if not warnings:
        page.note("None.")
    return page


def run_facts(run: Run) -> list[tuple[str, object]]:
    dataset, options, check = run.dataset, run.calculation.options, run.self_check
    checked = str(check) if check else "Not run: the workbook has no tariff table of its own, or inputs were changed."
    return [
        ("Company", dataset.company),
        ("Charging year", dataset.year),
        ("Data version", dataset.data_version),
        ("Solution", options.rules.description),
        ("LES volumes", les_volumes_in_words(run.calculation)),
        ("Self-check", Cell(checked, ALARM if check and check.differences else {})),
        *file_facts(dataset.files),
        *(("Changed after reading", change) for change in dataset.changes),
    ]


def add_run_cover(report: Report, title: str, run: Run) -> Page:
    page = cover_page(report, title, run_facts(run), run.warnings)
    page.gap()
    page.heading("Options, where the DCP 328 papers are silent")
    given = "given" in stand_in_averages(run.calculation).values()
    averages = (
        "Averages as given, and otherwise pooled" if given else "Averages and ratio pooled over its bands (default)"
    )
    page.facts([("A tariff with no ATW MPANs", averages), *option_facts(run.calculation.options)])
    return page
