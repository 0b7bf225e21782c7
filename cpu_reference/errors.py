"""The two ways in which a request can fail through no fault of the program."""


class InputError(ValueError):
    """A file, value or option is wrong. The message names it and says how to mend it."""


class InfeasibleError(Exception):
    """The input is well formed, but no valid solution exists or none was found."""
