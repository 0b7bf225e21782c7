"""The ways in which a request can go wrong through no fault of the program."""


class InputError(ValueError):
    """A file, value or option is wrong. The message names it and says how to mend it."""


class InfeasibleError(Exception):
    """The input is well formed, but no valid solution exists or none was found."""


class InputWarning(UserWarning):
    """The input was used, but may not mean what its author intended."""
