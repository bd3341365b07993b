"""The `stepdeck` command, and the arguments that its subcommands share."""

from typing import Annotated

import typer

cli = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    subcommand_metavar="[PROJECT | COMMAND] [ARGS]...",
    help="A groovebox for the terminal. With no command, it opens the app: see `stepdeck app -h`.",
)

ProjectArgument = Annotated[
    str | None, typer.Argument(metavar="[PROJECT]", help="A project file, or demo:NAME.")
]
ForApp = Annotated[bool, typer.Option("--for-app", hidden=True)]
