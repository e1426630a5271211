"""The models that `inspect` and `template` tell apart, each with what they need of its arithmetic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arp_inputs.cdcm.description import CDCM
from arp_inputs.edcm.description import EDCM
from arp_inputs.edcm.workbook import edcm_dataset
from arp_inputs.pcdm.description import PCDM
from arp_inputs.tables.models.packs import Draft, Model
from cdcm_les.base.problems import Problem
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.checks.inputs import WARNINGS, run_checks
from cdcm_les.options import Options
from cdcm_les.pcdm.run import price_pcdm
from edcm_les import run as edcm_run
from les_tariffs import examples
from les_tariffs.pricing import price
from les_tariffs.workflows.cdcm.les_lists import add_les_lists
from outputs.edcm import template as edcm_template
from outputs.style.excel import Page, Report


@dataclass(frozen=True)
class Handling:
    command: str  # that prices it
    self_check: Callable[[Any], SelfCheck]  # from a dataset; raises InputError if it cannot be priced
    warnings: Callable[[Any], Sequence[Problem]] = lambda dataset: ()  # about its values
    dataset: Callable[[Draft], Any] = Draft.dataset
    add_sheets: Callable[[Report, Page, Sequence[Any]], None] | None = None  # to the usual template
    own_template: Callable[[Any], bytes] | None = None  # in its place
    examples: Sequence[Path] = ()  # workbooks whose values are typical, from which a repair makes its proposals


# A workbook that holds two of them is taken for the first, unless a layout file names the other.
MODELS: dict[Model, Handling] = {
    CDCM: Handling(
        "run",
        lambda dataset: price(dataset, Options()).self_check,
        lambda dataset: run_checks(WARNINGS, dataset.inputs, dataset.sources),
        add_sheets=add_les_lists,
        examples=[examples.CDCM_WORKBOOK],
    ),
    EDCM: Handling(
        "edcm",
        lambda dataset: edcm_run.price(dataset).self_check,
        lambda dataset: edcm_run.price(dataset).warnings,
        edcm_dataset,
        own_template=lambda dataset: edcm_template.template_workbook(edcm_run.price(dataset)),
        examples=[examples.FOLDER / "edcm" / name for name in ("example-fcp.xlsx", "template-lric.xlsx")],
    ),
    PCDM: Handling(
        "pcdm",
        lambda dataset: price_pcdm(dataset).self_check,
        lambda dataset: price_pcdm(dataset).warnings,
        examples=[examples.FOLDER / "pcdm" / "example-pcdm.xlsx"],
    ),
}
