"""Arguments and flags that several commands have."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cdcm_les.options import QUESTIONS, SOLUTIONS, Options
from outputs.terminal import say

DEFAULTS = Options()
RESULTS = Path("results")


def _question(name: str) -> Any:
    question = QUESTIONS[name]
    return typer.Option(metavar="|".join(question.answers), help=f"{question.text}: see docs/les.md.")


Workbook = Annotated[Path | None, typer.Argument(help="A CDCM workbook. Leave it out for the bundled example.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for results.")]
Year = Annotated[str | None, typer.Option(metavar="2023/24", help="The charging year.")]
Layout = Annotated[Path | None, typer.Option(metavar="FILE", help="A layout file, as written by inspect.")]
Solution = Annotated[str, typer.Option(metavar="|".join(SOLUTIONS), help="The DCP 328 solution.")]
LesShare = Annotated[
    float | None,
    typer.Option(metavar="X", help="The share of ATW volumes behind an LES (0.005 is 0.5%), a third at each boundary."),
]
LesVolumes = Annotated[Path | None, typer.Option(metavar="FILE", help="LES volumes by tariff and boundary.")]
LesAverages = Annotated[Path | None, typer.Option(metavar="FILE", help="Average customers for tariffs with no MPANs.")]
ExceededCapacity = Annotated[str, _question("exceeded_capacity")]
NegativeCharges = Annotated[str, _question("negative_charges")]
HvCustomerCosts = Annotated[str, _question("hv_customer_costs")]
DirectTransformation = Annotated[str, _question("direct_transformation")]


def announce_example(given: object) -> None:
    if not given:
        say('No input file was given, so this is the bundled example: the fictional "Example Networks".')
