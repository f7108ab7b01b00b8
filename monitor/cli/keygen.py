"""`afp-monitor keygen`."""

from pathlib import Path
from typing import Annotated

import typer


def keygen(
    name: Annotated[
        Path, typer.Argument(metavar="NAME", help="The files' path without its suffix.")
    ],
) -> None:
    """Make a CURVE key pair for an encrypted source.

    NAME.key goes to the other side. Only its owner can read NAME.key_secret.

    \b
    Example:
      afp-monitor keygen keys/monitor
    """
    from monitor.streams.keys import write_keys

    public, secret = write_keys(name)
    print(f"public key, for the other side: {public}")
    print(f"secret key, to stay here:       {secret}")
