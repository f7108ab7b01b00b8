"""How a method declines to answer."""

from monitor.errors import InputError


class UnsuitedError(InputError):
    """This method cannot measure this signal. The message says why."""
