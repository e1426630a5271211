"""The page's jobs, as data. A field has the name of its command's flag, and of its function's argument."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from cdcm_les.base.years import year_label
from cdcm_les.options import QUESTIONS, SURPLUS

EXAMPLE = "example"  # in an address, in place of the files that a job needs


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Literal["file", "files", "select", "radio", "percent", "number", "text", "switch", "hidden"]
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    default: str = ""
    positional: bool = False
    required: bool = False
    folded: bool = False  # under "More options"
    in_example: bool = False  # an optional file that the bundled example supplies too
    stays: bool = False  # with its own job, whereas most values follow the user to every job with a field of that name
    needs: str = ""  # another field, without which this one is kept but not used

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def is_file(self) -> bool:
        return self.kind in ("file", "files")


@dataclass(frozen=True)
class Job:
    name: str  # of its address and its template
    command: str
    title: str
    purpose: str
    fields: tuple[Field, ...]
    downloads: tuple[str, ...]
    view_settings: tuple[str, ...] = ()  # what an address may say that changes only what is shown
    function: str = ""  # in the public API, if its name is not the command's
    flags: tuple[str, ...] = ()  # which the command always has
    under: str = ""  # the job whose tab it shares, if it has none of its own

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)

    def shares(self, name: str) -> bool:
        """Whether a value follows the user to other jobs. The example goes as the job's workbook would."""
        field = self.field("workbook" if name == EXAMPLE else name)
        return field is not None and not field.stays


def _choice(name: str, label: str, answers: Mapping[str, str]) -> Field:
    return Field(name, label, "radio", choices=answers, default=next(iter(answers)), folded=True)


def _extra_file(name: str, label: str, help: str) -> Field:
    return Field(name, label, "file", help, folded=True)


_YEARS = {"": "As the workbook shows"} | {year_label(year): year_label(year) for year in range(2021, 2036)}
_SOLUTIONS = {
    "B": "B: suppliers pay LES tariffs",
    "A": "A: the operator claims a rebate",
    "draft": "Draft legal text: no residual",
}
_CDCM = "An Annual Review Pack (ARP), a CDCM model or our template."
WORKBOOK = Field("workbook", "CDCM workbook", "file", _CDCM, positional=True, required=True)
WORKBOOKS = replace(WORKBOOK, label="CDCM workbooks", kind="files", help="One for each area.")
YEAR = Field("year", "Charging year", "select", choices=_YEARS)
LAYOUT = _extra_file("layout", "Layout file", "Says where inputs are, if their labels are not recognised.")
SOLUTION = Field("solution", "DCP 328 solution", "radio", choices=_SOLUTIONS, default="B")
_SHARE = "The share of all volumes that is behind a private network."
SHARE = Field("les_share", "LES share", "percent", f"{_SHARE} Leave it empty for the workbook's own LES volumes.")
OPTIONS = tuple(_choice(name, question.text, question.answers) for name, question in QUESTIONS.items())
LES_FILES = (
    _extra_file("les_volumes", "LES volumes", "By tariff and boundary, in place of a share."),
    _extra_file("les_averages", "LES averages", "Your own average customer for any tariff."),
)
PCDM = _extra_file("pcdm", "PCDM workbook", "For LDNO discounts, and LDNO tariffs at EHV boundaries.")
ADDERS = _extra_file("adders", "Schedule for adders", "Its Annex 7 replaces the calculated pass-through adders.")
SURPLUS_RULE = _choice("surplus", "A surplus that charges at zero cannot return", SURPLUS)
ASSET_SCALE = Field(
    "asset_scale", "Factor on asset costs", "number", "Your own under DCP 450, such as 0.83.", folded=True
)
CHANGES = _extra_file("changes", "Changes", "A scenario file of one case, such as Inputs saves.")
CASES = Field("cases", "Cases", "file", "A scenario file, such as this page saves.", positional=True)
_ASSETS = (SURPLUS_RULE, ASSET_SCALE)
_PRICING = (WORKBOOK, YEAR, SOLUTION, SHARE, CHANGES, *OPTIONS, *_ASSETS, LAYOUT, *LES_FILES, PCDM, ADDERS)
MOVE_THE_TARIFFS = (CHANGES, *_ASSETS, *LES_FILES, ADDERS)
_FLOOR_RESIDUAL = Field("floor_residual", "Hold a negative EDCM residual at zero", "switch", folded=True)
_OWN_LAYOUT = replace(LAYOUT, stays=True)


def _optional_solution(without: str, name: str = "solution", label: str = SOLUTION.label) -> Field:
    return Field(name, label, "select", choices={"": without} | _SOLUTIONS)


_EITHER_SIDE = "A CDCM workbook, a schedule of charges or a tariffs.xlsx."
_JOBS = (
    Job(
        "tariffs", "run", "Set tariffs",
        "Price a workbook, and see Tables 146B.1–3 move as you change the solution or the LES share.",
        _PRICING, ("tariffs.xlsx", "tariffs.csv", "workings.xlsx"), ("show",),
    ),
    Job(
        "forecast", "run", "Forecast",
        "Price every year of an Annual Review Pack, and see how tariffs and bills move.",
        tuple(field for field in _PRICING if field is not YEAR), ("tariffs.xlsx", "tariffs.csv", "typical-bills.csv"),
        ("show", "charge"), function="run_years", flags=("--year", "all"), under="tariffs",
    ),
    Job(
        "build-up", "explain", "Build-up",
        "Follow one tariff from its source cells, level by level, to the published charge.",
        (*_PRICING, Field("tariff", "", "hidden", stays=True), Field("boundary", "", "hidden", stays=True)),
        ("explain.xlsx", "explain.csv"), ("charge",), under="tariffs",
    ),
    Job(
        "inputs", "run", "Inputs",
        "Type over a value, paste a block from Excel or scale a table, and see the effect on tariffs and bills.",
        _PRICING, ("tariffs.xlsx", "template.xlsx", "workings.xlsx"), ("table", "show", "bill"),
    ),
    Job(
        "cases", "sweep", "Cases",
        "Give a name to a solution, a share, options or changes, and see two or more side by side.",
        (WORKBOOK, YEAR, CASES, LAYOUT, *LES_FILES), ("sweep.xlsx", "sweep.csv"), ("show", "charge"),
    ),
    Job(
        "impact", "impact", "Assess impact",
        "See what DCP 328 would do to revenue and bills under each solution, in one area or all of them.",
        (
            WORKBOOKS, replace(SHARE, help=_SHARE, default="0.5"),
            Field("split", "Split by boundary", "text", "LV : LV Sub : HV, or like LV=60%,EHV=40%.", default="1:1:1"),
            CHANGES, replace(YEAR, folded=True), *OPTIONS, LAYOUT,
        ),
        ("impact.xlsx", "impact.csv"), ("area", "bill"),
    ),
    Job(
        "edcm", "edcm", "EDCM",
        "Set each EHV site's charges, by FCP or LRIC, and share a private network's among its customers.",
        (
            replace(WORKBOOK, label="EDCM workbook", help="An EDCM model or our template.", stays=True),
            Field("embedded", "Customers of private networks", "file", "A list of those behind each site."),
            Field("generic_generator_import", "One import rate for generators at each level (DCP 229)", "switch"),
            replace(_FLOOR_RESIDUAL, stays=True),
            _extra_file("cdcm", "CDCM workbook", "For the inputs that the two models share."),
            _extra_file("sites", "List of sites", "In place of the workbook's."),
            _extra_file("locations", "List of locations", "In place of the workbook's."),
            _OWN_LAYOUT,
        ),
        ("edcm.xlsx", "edcm.csv", "workings.xlsx"),
    ),
    Job(
        "pcdm", "pcdm", "PCDM",
        "Calculate the discounts that licensed networks (LDNOs) get on the all-the-way tariffs.",
        (
            replace(WORKBOOK, label="PCDM workbook", help="A PCDM model or our template.", stays=True),
            replace(YEAR, stays=True), _OWN_LAYOUT,
        ),
        ("pcdm.xlsx", "pcdm.csv", "workings.xlsx"),
    ),
    Job(
        "reconcile", "reconcile", "Reconcile",
        "Find out whether published charges, or someone's LES tables, follow from their inputs.",
        (
            replace(WORKBOOKS, help="Several are paired with their schedules by area and year."),
            Field(
                "schedule", "Schedules or LES tables", "files",
                "With none, each workbook is compared with its own tariffs and typical bills.", positional=True,
                in_example=True,
            ),
            Field("published_adders", "Use the schedule's own pass-through adders", "switch"),
            replace(YEAR, choices=_YEARS | {"": "Every year"}, folded=True, stays=True),
            replace(_optional_solution("As the tables state"), folded=True),
            replace(SHARE, folded=True), *OPTIONS, *_ASSETS, LAYOUT, *LES_FILES, replace(PCDM, kind="files"),
        ),
        ("reconciliation.xlsx", "reconciliation.csv"),
    ),
    Job(
        "check", "schedule", "Check a schedule",
        "Test a published schedule of charges against itself, and an independent distributor's against its host's.",
        (
            Field(
                "schedule", "Schedule of charges", "file", "As published.", positional=True, required=True, stays=True
            ),
            Field("host", "Host's schedule", "file", "Only for an independent distributor, which should mirror it."),
        ),
        ("schedule-check.xlsx", "schedule-check.csv"), flags=("--check",),
    ),
    Job(
        "compare", "compare", "Compare",
        "See how charges moved between two years or versions and, given both workbooks, why.",
        (
            Field("old", "Old", "file", _EITHER_SIDE, positional=True, required=True),
            Field(
                "new", "New", "file", "Another of those. Or choose two years or solutions below.", positional=True,
                in_example=True,
            ),
            replace(YEAR, name="old_year", label="Old year"), replace(YEAR, name="new_year", label="New year"),
            _optional_solution("The same as the old", "new_solution", "New solution"),
            replace(SOLUTION, folded=True), replace(SHARE, folded=True), *OPTIONS, _OWN_LAYOUT,
            _extra_file("new_layout", "New workbook's layout file", "If it differs from the old one's."),
        ),
        ("compare.xlsx", "compare.csv"), ("show", "bill"),
    ),
    Job(
        "publish", "publish", "Publish",
        "Run the PCDM, CDCM and EDCM together until they agree, and write the schedule of charges.",
        (
            WORKBOOK,
            Field("previous", "Last year's schedule", "file", "For time bands and tariff IDs.", required=True),
            replace(PCDM, folded=False, in_example=True),
            Field("edcm", "EDCM workbook", "file", "For EHV sites.", in_example=True),
            _optional_solution("None: today's method"), replace(YEAR, folded=True),
            replace(SHARE, folded=True, needs="solution"), *(replace(option, needs="solution") for option in OPTIONS),
            Field("one_pass", "Price each model once, on its own values", "switch", folded=True),
            _FLOOR_RESIDUAL, *_ASSETS, LAYOUT, ADDERS,
            _extra_file("ldno_volumes", "LDNO volumes", "On networks with an EHV boundary, by tariff."),
            _extra_file("pcdm_layout", "PCDM layout file", ""), _extra_file("edcm_layout", "EDCM layout file", ""),
        ),
        ("schedule.xlsx", "round.xlsx"),
    ),
    Job(
        "repair", "inspect", "Repair",
        "See what was read from a workbook, and teach les-tariffs any words that it does not know.",
        (replace(WORKBOOK, label="Workbook"), YEAR, replace(LAYOUT, folded=False)),
        ("inspection.xlsx",), ("step", "input", "part", "cells", "times", "years", "at"),
    ),
)  # fmt: skip
JOBS = {job.name: job for job in _JOBS}
