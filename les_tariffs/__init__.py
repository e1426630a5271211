"""Great Britain's distribution charges, with DCP 328's proposed tariffs for private networks.

The names in `__all__` are the public API (docs/python.md). Each is imported on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cdcm_les import __version__
from cdcm_les.problems import InputError

if TYPE_CHECKING:
    from les_tariffs.model import Model, load, run
    from les_tariffs.results import Result
    from les_tariffs.workflows.bands import bands
    from les_tariffs.workflows.bill import bill
    from les_tariffs.workflows.compare import compare
    from les_tariffs.workflows.copy_examples import copy_examples
    from les_tariffs.workflows.edcm import edcm
    from les_tariffs.workflows.explain import explain
    from les_tariffs.workflows.impact import impact
    from les_tariffs.workflows.inspect import inspect
    from les_tariffs.workflows.rebate_claim import rebate_claim
    from les_tariffs.workflows.reconcile import reconcile
    from les_tariffs.workflows.run_years import run_years
    from les_tariffs.workflows.schedule import schedule
    from les_tariffs.workflows.sweep import sweep
    from les_tariffs.workflows.template import template

# Any other name is that of its own module in `workflows`.
_MODULES = {"Model": "model", "Result": "results", "load": "model", "run": "model"}
__all__ = [
    "InputError",
    "Model",
    "Result",
    "__version__",
    "bands",
    "bill",
    "compare",
    "copy_examples",
    "edcm",
    "explain",
    "impact",
    "inspect",
    "load",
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
    module = _MODULES.get(name, f"workflows.{name}")
    return getattr(import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return __all__
