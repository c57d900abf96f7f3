"""`evplanner` with no sub-command."""

from typing import Annotated

import typer


def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free port.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. The dashboard has no sign-in.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Plan where a city builds its charging stations. With no command, open the dashboard."""
    if context.invoked_subcommand is None:
        from evplanner.ui.server import serve

        serve(host, port, browser)
