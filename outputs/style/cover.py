"""The cover sheet of every workbook, and the same facts for a JSON summary."""

from collections.abc import Iterable
from datetime import date, datetime, time

from cdcm_les import __version__
from cdcm_les.base.invocation import recorded_command
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.base.wording import without_flags
from cdcm_les.options import QUESTIONS, Options
from outputs.style.excel import ALARM, WARNING, Cell, Page, Report

PROPOSAL = (
    "DCP 328 is a change proposal. Any Licence Exempt System (LES) tariffs here are proposed charges, calculated "
    "from its second consultation and draft legal text; they are not charges in force."
)
_LONGEST_COMMAND = 1500  # characters, which is about all that a row can show
Facts = Iterable[tuple[str, object]]


def new_report(title: str, provenance: Provenance) -> Report:
    """A workbook in which every sheet says if a self-check failed, since sheets get printed and sent alone."""
    alarm = "The self-check failed or is incomplete: read the cover sheet before using these figures."
    return Report(title, alarm if provenance.alarms else "")


def option_facts(options: Options) -> list[tuple[str, object]]:
    """Each option's question and the answer chosen, in words. A question's first answer is its default."""
    facts: dict[str, object] = {}
    for name, question in QUESTIONS.items():
        answer, default = getattr(options, name), next(iter(question.answers))
        facts[question.text] = question.answers[answer] + (" (default)" if answer == default else "")
    return list(facts.items())


def _for_readers(facts: Facts) -> Facts:
    """The facts less any advice about flags, which a workbook's reader cannot use."""
    return ((label, without_flags(value) if isinstance(value, str) else value) for label, value in facts)


def add_cover(
    report: Report, provenance: Provenance, facts: Facts, options: Facts = (), name: str = "Cover", *, les: bool = True
) -> Page:
    """The cover sheet: `facts`, self-checks, warnings, `options` and input files. `les` adds the PROPOSAL note.

    The files come last, since a year of daily data files would push the warnings out of sight.
    """
    page = report.page(name, report.title, (30, 82), landscape=False)
    if les:
        page.note(PROPOSAL)
    page.gap()
    page.facts(_for_readers(facts))
    page.facts(("Self-check", without_flags(text)) for text in provenance.assurances)
    page.facts(("Self-check", Cell(without_flags(text), ALARM)) for text in provenance.alarms)
    today, command = date.today(), recorded_command()
    report.book.set_properties({"title": report.title[:250], "created": datetime.combine(today, time(12))})
    page.facts([("Calculated by", f"les-tariffs {__version__}"), ("Date", today.isoformat())])
    page.facts([("Command", command if len(command) <= _LONGEST_COMMAND else f"{command[:_LONGEST_COMMAND]} …")])
    page.section("Warnings")
    for warning in provenance.other_warnings:
        page.note(str(warning), WARNING)
    if not provenance.other_warnings:
        page.note("None.")
    if provenance.notes:
        page.section("Notes")
        for note in provenance.notes:
            page.note(str(note))
    if chosen := list(options):
        page.section("Options, where the DCP 328 papers are silent")
        page.facts(_for_readers(chosen))
    page.section("Inputs")
    for file in provenance.files:
        role = [("Role", provenance.roles[file])] if file in provenance.roles else []
        page.facts([("Input file", file.path.name), *role, ("SHA-256", file.sha256)])
    return page


def warnings_json(provenance: Provenance) -> dict[str, object]:
    """The warnings and notes, with the date and the command, for a JSON summary."""
    listed = {
        key: [
            {"check": problem.check, "message": str(problem)} for problem in provenance.warnings if problem.note == note
        ]
        for key, note in (("warnings", False), ("notes", True))
    }
    return {"date": date.today().isoformat(), "command": recorded_command(), **listed}


def _file_json(file: InputFile, provenance: Provenance) -> dict[str, str]:
    role = {"role": provenance.roles[file]} if file in provenance.roles else {}
    return {"file": file.path.name, "sha256": file.sha256, **role}


def provenance_json(provenance: Provenance) -> dict[str, object]:
    return {
        "version": __version__,
        "inputs": [_file_json(file, provenance) for file in provenance.files],
        **warnings_json(provenance),
    }


def self_check_json(check: SelfCheck) -> dict[str, object]:
    compared = {"cells": check.cells, "differences": len(check.differences), "message": str(check)}
    return {
        "self_check": compared if check.cells else None,
        "self_check_status": check.status,
        "self_check_message": str(check),
    }
