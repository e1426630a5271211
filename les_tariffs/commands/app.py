from typing import Annotated

import typer

import les_tariffs

Port = Annotated[int, typer.Option(metavar="N", show_default=False, help="The port to use. By default, any free one.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Print the page's address, but do not open it.")]


def app(port: Port = 0, no_browser: NoBrowser = False) -> None:
    """Open a page on this computer for setting, assessing and auditing tariffs."""
    les_tariffs.app(port=port, no_browser=no_browser)
