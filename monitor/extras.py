"""Libraries that are installed only on request."""

import shlex
import sys
from importlib import import_module
from types import ModuleType

from monitor.errors import InputError


def require(module: str, purpose: str, package: str) -> ModuleType:
    """Import a module, or say how to get the package that it needs."""
    try:
        return import_module(module)
    except ImportError as error:
        # A bare `pip` is often another Python's.
        command = shlex.join([sys.executable, "-m", "pip", "install", package])
        raise InputError(f"{purpose} needs {package}: run `{command}`") from error
