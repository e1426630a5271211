"""The `les-tariffs` command. Exit status: 0 done, 1 a check failed, 2 bad input or usage."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from cdcm_les import __version__
from cdcm_les.base.invocation import as_typed, recording_command
from cdcm_les.base.problems import InputError
from outputs.style.terminal import briefly, print_errors, say

# Each is a function in the module of the same name in `commands`.
COMMANDS = (
    "app", "run", "inspect", "template", "schedule", "reconcile", "explain", "compare", "impact", "sweep", "edcm",
    "pcdm", "publish", "bill", "rebate-claim", "bands", "examples",
)  # fmt: skip


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"les-tariffs {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Great Britain's electricity distribution charges, with DCP 328's proposed tariffs for private networks."""


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        rich_markup_mode=None,  # Plain help, because rich takes longer to import than everything else here.
        pretty_exceptions_enable=False,
        add_completion=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in (command.replace("-", "_") for command in commands):
        app.command()(getattr(import_module(f"les_tariffs.commands.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A Windows code page may lack a character in a name.
    # Left to fetch the arguments itself, typer would expand wildcards on Windows, even in quotes.
    arguments = sys.argv[1:] if arguments is None else arguments
    # Building every command would add a twentieth to the time of a run.
    app = build_app([name for name in arguments[:1] if name in COMMANDS] or COMMANDS)
    try:
        with recording_command(as_typed(arguments)):
            app(arguments, prog_name="les-tariffs")
    except InputError as error:
        print_errors(briefly(error.problems))
        sys.exit(2)
