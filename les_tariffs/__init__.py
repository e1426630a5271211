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

_MODULES = {
    "Model": "model",
    "Result": "results",
    "load": "model",
    "run": "model",
    "bands": "workflows.bands",
    "bill": "workflows.bill",
    "compare": "workflows.compare",
    "edcm": "workflows.edcm",
    "explain": "workflows.explain",
    "impact": "workflows.impact",
    "inspect": "workflows.inspect",
    "rebate_claim": "workflows.rebate_claim",
    "reconcile": "workflows.reconcile",
    "run_years": "workflows.run_years",
    "schedule": "workflows.schedule",
    "sweep": "workflows.sweep",
    "template": "workflows.template",
}
__all__ = [
    "InputError",
    "Model",
    "Result",
    "__version__",
    "load",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
