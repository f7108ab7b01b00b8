"""The one exception that means "the user can mend this"."""


class InputError(ValueError):
    """Bad usage, configuration or input. The message names the cause and the mend."""
