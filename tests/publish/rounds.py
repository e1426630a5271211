"""Files and helpers for the tests of `publish`."""

import functools

import les_tariffs
from les_tariffs.examples import FOLDER
from les_tariffs.workflows.publish.yearly_round import EXAMPLE_EDCM, EXAMPLE_PCDM, EXAMPLE_PREVIOUS
from tests.libreoffice import values
from tests.support import DATA, EXAMPLE, REFERENCE

MODELS = {"pcdm": EXAMPLE_PCDM, "edcm": EXAMPLE_EDCM}
VOLUMES = FOLDER / "publish" / "ldno-volumes.csv"
LATER_CDCM, LATER_PCDM = DATA / "cdcm-2027-28.xlsx", DATA / "pcdm-2027-28.xlsx"
ANNEX_1, ANNEX_2, ANNEX_3 = (
    "Annex 1 LV, HV and UMS charges",
    "Annex 2 Designated EHV charges",
    "Annex 3 Preserved charges",
)


def example(workbook=EXAMPLE, previous=EXAMPLE_PREVIOUS, **arguments):
    return les_tariffs.publish(workbook, previous=previous, **arguments)


@functools.cache
def cdcm_only():
    return example()


@functools.cache
def one_pass():
    return example(**MODELS, one_pass=True)


def published(area, year="2022-23"):
    return REFERENCE / "published" / year / f"{area}.xlsx"


def real(area, **arguments):
    """The area's 2022/23 round, as its distributor ran it."""
    cdcm, pcdm = (REFERENCE / model / "2022-23" / f"{area}.xlsx" for model in ("cdcm", "pcdm"))
    return les_tariffs.publish(
        cdcm, pcdm=pcdm, previous=published(area), adders=published(area), one_pass=True, **arguments
    )


def written(result, folder):
    result.write(folder)
    return folder / "schedule.xlsx"


def schedule_alone(result, folder):
    """As `written`, without round.xlsx, which takes as long again to make."""
    folder.mkdir(exist_ok=True)
    (path := folder / "schedule.xlsx").write_bytes(result._workbook)
    return path


def cells(path):
    """Each sheet's rows of values."""
    return values(path.read_bytes())


def text_of(rows):
    return " ".join(str(cell) for row in rows for cell in row)


def found(result, check):
    return [problem for problem in result.warning_details if problem.check == check]
