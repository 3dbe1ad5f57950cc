"""`schema`: the JSON Schemas of the messages."""

import json
from typing import Annotated

import typer

from dispatcher.warehouse.errors import InputError


def schema(
    message_type: Annotated[
        str | None, typer.Argument(metavar="[TYPE]", help="Only this message, such as order.placed.")
    ] = None,
) -> None:
    """Print the JSON Schema of every message, keyed by its type."""
    from streams.schema import schemas

    known = schemas()
    if message_type is not None and message_type not in known:
        raise InputError(f"there is no message {message_type!r}; the types are {', '.join(known)}")
    print(json.dumps(known if message_type is None else known[message_type], indent=2))
