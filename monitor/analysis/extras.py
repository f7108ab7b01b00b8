"""Libraries that are installed only on request."""

from importlib import import_module
from types import ModuleType

from monitor.errors import InputError


def require(module: str, purpose: str, package: str) -> ModuleType:
    """Import a module, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{purpose} needs {package}: run `pip install '{package}'`") from None
