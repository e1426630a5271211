"""Great Britain's distribution charges, with DCP 328's proposed tariffs for private networks.

The names in `__all__` are the public API (docs/reference/python.md). Each is imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cdcm_les import __version__
from cdcm_les.base.problems import InputError

if TYPE_CHECKING:
    from les_tariffs.model import Model, load, run
    from les_tariffs.page.server import app
    from les_tariffs.results import Result
    from les_tariffs.workflows.audit.compare import compare
    from les_tariffs.workflows.audit.explain import explain
    from les_tariffs.workflows.audit.reconcile import reconcile
    from les_tariffs.workflows.bands.banding import bands
    from les_tariffs.workflows.billing.bill import bill
    from les_tariffs.workflows.billing.rebate_claim import rebate_claim
    from les_tariffs.workflows.cdcm.run_years import run_years
    from les_tariffs.workflows.copy_examples import copy_examples
    from les_tariffs.workflows.edcm.charges import edcm
    from les_tariffs.workflows.impact.assessment import impact
    from les_tariffs.workflows.inspection.inspect import inspect
    from les_tariffs.workflows.inspection.template import template
    from les_tariffs.workflows.pcdm.discounts import pcdm
    from les_tariffs.workflows.publish.yearly_round import publish
    from les_tariffs.workflows.schedule.tables import schedule
    from les_tariffs.workflows.sweep.scenarios import sweep

_MODULES = {
    "model": ("Model", "load", "run"),
    "page.server": ("app",),
    "results": ("Result",),
    "workflows.audit.compare": ("compare",),
    "workflows.audit.explain": ("explain",),
    "workflows.audit.reconcile": ("reconcile",),
    "workflows.bands.banding": ("bands",),
    "workflows.billing.bill": ("bill",),
    "workflows.billing.rebate_claim": ("rebate_claim",),
    "workflows.cdcm.run_years": ("run_years",),
    "workflows.copy_examples": ("copy_examples",),
    "workflows.edcm.charges": ("edcm",),
    "workflows.impact.assessment": ("impact",),
    "workflows.inspection.inspect": ("inspect",),
    "workflows.inspection.template": ("template",),
    "workflows.pcdm.discounts": ("pcdm",),
    "workflows.publish.yearly_round": ("publish",),
    "workflows.schedule.tables": ("schedule",),
    "workflows.sweep.scenarios": ("sweep",),
}
__all__ = [
    "InputError",
    "Model",
    "Result",
    "__version__",
    "app",
    "bands",
    "bill",
    "compare",
    "copy_examples",
    "edcm",
    "explain",
    "impact",
    "inspect",
    "load",
    "pcdm",
    "publish",
    "rebate_claim",
    "reconcile",
    "run",
    "run_years",
    "schedule",
    "sweep",
    "template",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = next(module for module, names in _MODULES.items() if name in names)
    return globals().setdefault(name, getattr(import_module(f"{__name__}.{module}"), name))


def __dir__() -> list[str]:
    return __all__
