"""The errors that a user can mend."""


class InputError(ValueError):
    """A name, number or file is wrong. The message names the cause."""
