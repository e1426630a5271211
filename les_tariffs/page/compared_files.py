"""Which settings can bear on a comparison. They follow the user there, but only a workbook is priced by them."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from arp_inputs.audit.charge_sets import is_plainly_schedule, read_charges
from cdcm_les.base.problems import InputError
from cdcm_les.options import QUESTIONS
from les_tariffs.page.workspace import Workspace

Side = tuple[Path, str | None, Path | None]  # a file, with its year and layout file


def _is_priced(side: Side, workspace: Workspace) -> bool:
    path, year, layout = side
    with suppress(InputError):
        if layout or not is_plainly_schedule(path):
            workspace.load(path, year=year, layout=layout)
            return True
    return False


def _lists_solution(path: Path, solution: str) -> bool:
    """Our own results say which solution they are for, and may have several to choose from."""
    with suppress(InputError):
        if not is_plainly_schedule(path):
            return any(stated.charges.solution == solution for stated in read_charges(path, solution))
    return False


def idle_settings(old: Side, new: Side, solution: str, workspace: Workspace) -> Sequence[str]:
    """The names of those that `compare` would refuse, since both sides' charges are already worked out."""
    if _is_priced(old, workspace) or _is_priced(new, workspace):
        return ()
    for_pricing = ("les_share", *QUESTIONS)
    return for_pricing if _lists_solution(old[0], solution) else ("solution", *for_pricing)
