"""Messages about Python's keywords, in the words of the command's flags. The server passes them on so too."""

from gpu_solver.core.errors import AboutArguments


def flag_name(argument: str) -> str:
    """What the command calls an argument of the Python interface."""
    return "--from" if argument == "start" else f"--{argument.replace('_', '-')}"


def in_flags(message: object) -> str:
    """An error or a warning, with the command's names for any arguments that it mentions."""
    return message.reworded(flag_name) if isinstance(message, AboutArguments) else str(message)
