"""The entry point: it registers the commands, and turns a user's mistake into a message and status 2."""

import importlib
import pkgutil
import sys

import typer

from dispatcher.cli import commands
from dispatcher.warehouse.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def describe() -> None:
    """Batch, route and assign warehouse orders to pickers."""


for module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{module.name}").register(app)


def main() -> None:
    try:
        app()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
