"""Settings follow the user, work is saved and resumed, and the command repeats in a real shell."""

import io
import json
import shlex
import shutil
import subprocess
import zipfile

import pytest

import les_tariffs
from cdcm_les.base.invocation import as_typed
from cdcm_les.base.problems import InputError
from les_tariffs.page import glossary, repeating
from les_tariffs.page.arrivals import as_meant, from_the_start
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page
from les_tariffs.page.saved_work import resumed, saved
from les_tariffs.page.task import Task
from les_tariffs.page.views.inputs import edited
from les_tariffs.page.workspace import Workspace
from tests.page.serving import ROOT
from tests.support import EXAMPLE, EXAMPLES

AWKWARD_NAMES = [
    "50% v2.xlsx", "a$HOME `id`!.xlsx", "it's \"new\".xlsx", "-x.xlsx", "~.xlsx", "a;b&(c)*#.xlsx", "=£ é😀.xlsx",
]  # fmt: skip


@pytest.fixture
def workspace():
    with Workspace() as workspace:
        yield workspace


def store(workspace, name, content=b"x"):
    return workspace.store(name, io.BytesIO(content))


@pytest.mark.parametrize("first", JOBS)
def test_no_visit_to_other_jobs_loses_a_setting(workspace, first):
    def another(field):
        if field.is_file:
            return [store(workspace, f"{field.name}{n}") for n in range(3 if field.kind == "files" else 1)]
        return [next(x for x in [*field.choices, "7"] if x != field.default)]

    job = JOBS[first]
    task = start = Task.of(job, [(x.name, value) for x in job.fields for value in another(x)], workspace)
    assert len(start.values) == len(job.fields)
    for name in (*JOBS, first):
        task = Task.of(JOBS[name], task.for_job(name).pairs, workspace)
    assert task.values == start.values


def test_a_setting_is_used_by_every_job_that_has_it(workspace):
    task = Task.of(JOBS["tariffs"], [("example", "1"), ("solution", "A"), ("les_share", "2")], workspace)
    assert repeating.words(task.for_job("impact")) == ["impact", "--les-share", "2%"]
    assert task.for_job("check").for_job("publish").get("solution") == "A"
    assert task.for_job("check").lacking


def test_an_audit_is_not_narrowed_to_a_year_chosen_elsewhere(workspace):
    task = Task.of(JOBS["tariffs"], [("example", "1"), ("year", "2023/24")], workspace).for_job("reconcile")
    assert (repeating.words(task), task.for_job("inputs").get("year")) == (["reconcile"], "2023/24")


def test_a_share_waits_for_a_solution_before_it_is_published(workspace):
    task = Task.of(JOBS["tariffs"], [("example", "1"), ("les_share", "2")], workspace).for_job("publish")
    assert (repeating.words(task), [field.name for field in task.unused]) == (["publish"], ["les_share"])
    assert repeating.words(task.changed(solution="B")) == ["publish", "--solution", "B", "--les-share", "2%"]


def test_a_job_says_what_it_has_not_used(workspace):
    task = Task.of(JOBS["tariffs"], [("changes", store(workspace, "c.csv")), ("asset_scale", "0.8")], workspace)
    unused = {name: [x.name for x in task.for_job(name).unused] for name in ("build-up", "impact", "publish")}
    assert unused == {"build-up": [], "impact": ["asset_scale"], "publish": ["changes"]}


@pytest.mark.parametrize(
    ("kind", "used"),
    [("schedule", []), ("results", ["solution"]), ("workbook", ["solution", "les_share", "exceeded_capacity"])],
)
def test_settings_carried_to_compare_are_used_only_where_they_can_be(workspace, tmp_path, kind, used):
    les_tariffs.run(EXAMPLE, "draft").write(tmp_path / "results")
    schedule = ROOT / "les_tariffs/examples/schedule/example-schedule-2022-23.xlsx"
    old = {"schedule": schedule, "results": tmp_path / "results/tariffs.xlsx", "workbook": EXAMPLE}[kind]
    settings = {"solution": "draft", "les_share": "2", "exceeded_capacity": "fold"}
    files = {
        name: store(workspace, path.name, path.read_bytes()) for name, path in {"old": old, "new": schedule}.items()
    }
    task = Task.of(JOBS["tariffs"], settings.items(), workspace).changed("compare", **files)

    page = job_page(task, lambda doing: None)
    assert ("Download compare.xlsx" in page, "Not used in these results" in page) == (True, kind != "workbook")
    assert [name for name in settings if f"--{name.replace('_', '-')}" in repeating.words(task)] == used
    assert task.for_job("tariffs").get("les_share") == "2"


@pytest.mark.parametrize(("text", "said"), [("0.5", ["0.5 was taken as 50%"]), ("0.5%", []), ("0", []), ("5", [])])
def test_a_bare_number_typed_over_a_percentage_is_read_back(workspace, text, said):
    task = Task.of(JOBS["inputs"], [("example", "1"), ("table", "load_factor")], workspace)
    _, last = edited(task, None, {"do": "type", "at": "0-0", "text": text})
    assert [line.partition(". ")[0] for line in last.said] == said


@pytest.mark.skipif(not shutil.which("bash"), reason="this needs a POSIX shell")
@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_the_command_names_the_users_file_in_a_real_shell(workspace, name, tmp_path):
    task = Task.of(JOBS["tariffs"], [("workbook", store(workspace, name))], workspace)
    (tmp_path / name).write_text("the user's own")
    command = as_typed(repeating.words(task), "sh").replace("les-tariffs run", "set -H -o history\ncat", 1)
    assert (
        subprocess.run(["bash"], input=command.encode(), cwd=tmp_path, capture_output=True).stdout == b"the user's own"
    )


@pytest.mark.parametrize(
    ("name", "command_prompt", "powershell"),
    [
        ("50% v2.xlsx", '"50% v2.xlsx"', '"50% v2.xlsx"'),
        ("%PATH% & co.xlsx", '^%"PATH"^%" & co.xlsx"', '"%PATH% & co.xlsx"'),
        ("Bob's $5.xlsx", '"Bob\'s $5.xlsx"', "'Bob''s $5.xlsx'"),
    ],
)
def test_windows_shells_get_their_own_quoting(name, command_prompt, powershell):
    typed = [as_typed([name], shell).removeprefix("les-tariffs ") for shell in ("Command Prompt", "PowerShell")]
    assert typed == [command_prompt, powershell]


def test_saved_work_has_every_file_and_setting(workspace, tmp_path):
    books = [("workbook", store(workspace, "ARP.xlsx", book.read_bytes())) for book in EXAMPLES]
    task = Task.of(JOBS["impact"], [*books, ("split", "2:1:1"), ("all.solution", "A")], workspace).for_job("tariffs")
    (path := tmp_path / "work.zip").write_bytes(saved(task))
    assert zipfile.ZipFile(path).read("ARP.xlsx") == EXAMPLES[0].read_bytes()
    with Workspace() as next_day:
        again = resumed(path, next_day)
        assert (again.job, again.pairs) == (task.job, task.pairs)
        assert [x.read_bytes() for x in again.for_job("impact").paths("workbook")] == [x.read_bytes() for x in EXAMPLES]


@pytest.mark.parametrize(
    ("listing", "why"),
    [
        (None, "not work that the page saved"),
        ({"format_version": 2}, "later version"),
        ({"format_version": 1, "job": "tariffs", "settings": [["workbook", "gone.xlsx"]]}, "files is missing"),
        ({"format_version": 1, "job": "nowhere", "settings": []}, "damaged"),
        ([], "damaged"),
    ],
)
def test_other_zip_files_are_refused(workspace, tmp_path, listing, why):
    with zipfile.ZipFile(path := tmp_path / "work.zip", "w") as archive:
        archive.writestr("other.txt" if listing is None else "settings.json", json.dumps(listing))
    with pytest.raises(InputError, match=f"work.zip: .*{why}"):
        resumed(path, workspace)


def test_loose_files_dropped_together_find_their_boxes(workspace):
    files = {
        "mine.csv": b"case,input,change,value\nA,days,set,366\nB,solution,set,A\n",
        "book.xlsx": EXAMPLE.read_bytes(),
        "edits.csv": b"input,change,value\nrate_of_return,set,4%\n",
    }
    task = from_the_start(Task.of(JOBS["tariffs"], (), workspace), [store(workspace, *x) for x in files.items()])
    assert shlex.join(repeating.words(task)) == "run book.xlsx --changes edits.csv"
    assert shlex.join(repeating.words(task.for_job("cases"))) == "sweep book.xlsx mine.csv"


def test_changes_dropped_in_the_workbooks_box_leave_the_workbook_there(workspace):
    before = Task.of(JOBS["inputs"], [("workbook", store(workspace, "book.xlsx"))], workspace)
    dropped = before.changed(workbook=store(workspace, "edits.csv", b"input,change,value\ndays,set,366\n"))
    assert shlex.join(repeating.words(as_meant(dropped, before))) == "run book.xlsx --changes edits.csv"


def test_every_entry_of_the_glossary_has_a_term_and_a_meaning():
    assert all(one.terms and one.meaning and "*" not in one.heading + one.meaning for one in glossary.definitions())
    assert glossary.meanings()["HV"].startswith("EHV, HV, LV: extra-high voltage")
