"""The `les-tariffs` command. Exit status: 0 done, 1 a check failed, 2 bad input or usage."""

import io
import sys
from typing import Annotated

import typer

from cdcm_les import __version__
from cdcm_les.base.invocation import as_typed, recording_command
from cdcm_les.base.problems import InputError
from les_tariffs.commands.app import app as page
from les_tariffs.commands.bands import bands
from les_tariffs.commands.bill import bill
from les_tariffs.commands.compare import compare
from les_tariffs.commands.edcm import edcm
from les_tariffs.commands.examples import examples
from les_tariffs.commands.explain import explain
from les_tariffs.commands.impact import impact
from les_tariffs.commands.inspect import inspect
from les_tariffs.commands.pcdm import pcdm
from les_tariffs.commands.publish import publish
from les_tariffs.commands.rebate_claim import rebate_claim
from les_tariffs.commands.reconcile import reconcile
from les_tariffs.commands.run import run
from les_tariffs.commands.schedule import schedule
from les_tariffs.commands.sweep import sweep
from les_tariffs.commands.template import template
from outputs.style.terminal import briefly, print_errors, say

# Plain help, because rich takes longer to import than everything else here.
app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    add_completion=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    page,
    run,
    inspect,
    template,
    schedule,
    reconcile,
    explain,
    compare,
    impact,
    sweep,
    edcm,
    pcdm,
    publish,
    bill,
    rebate_claim,
    bands,
    examples,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"les-tariffs {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Great Britain's electricity distribution charges, with DCP 328's proposed tariffs for private networks."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A Windows code page may lack a character in a name.
    # Left to fetch the arguments itself, typer would expand wildcards on Windows, even in quotes.
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        with recording_command(as_typed(arguments)):
            app(arguments, prog_name="les-tariffs")
    except InputError as error:
        print_errors(briefly(error.problems))
        sys.exit(2)
