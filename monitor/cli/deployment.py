"""`afp-monitor deployment`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.errors import InputError

_PARTS = {
    "prometheus": "the alert rules, and a configuration for Prometheus",
    "alertmanager": "a configuration for Alertmanager",
    "grafana": "the dashboards",
    "systemd": "the service files",
    "docker": "the files for Docker Compose",
    "kubernetes": "a manifest",
}
_ONLY_FOR_DEVELOPERS = {"tests", "__pycache__"}


def deployment(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write the files.")],
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that differ, as after an upgrade.")
    ] = False,
) -> None:
    """Write out the alert rules, dashboards and service files.

    \b
    Example:
      afp-monitor deployment deploy
    """
    package = Path(__file__).parents[1]
    # A wheel has them inside the package, and a clone beside it.
    origin = package / "deploy" if (package / "deploy").is_dir() else package.parent / "deploy"
    contents = {
        folder / path.relative_to(origin): path.read_bytes()
        for path in sorted(origin.rglob("*"))
        if path.is_file()
        and path.suffix != ".py"
        and _ONLY_FOR_DEVELOPERS.isdisjoint(path.relative_to(origin).parts)
    }
    if not contents:
        raise InputError("this installation lacks the deployment files: install afp-monitor again")
    changed = [
        path for path, data in contents.items() if path.is_file() and path.read_bytes() != data
    ]
    if changed and not force:
        raise InputError(
            f"{changed[0]} differs from this release's, so nothing was written: "
            "choose an empty folder, or give --force to replace such files"
        )
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    except (PermissionError, FileExistsError, NotADirectoryError, IsADirectoryError) as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    for name, what in _PARTS.items():
        print(f"{folder / name}: {what}")
