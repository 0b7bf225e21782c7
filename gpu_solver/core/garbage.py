"""Keep Python's cycle collector out of reading and writing, in a process that is the command's own.

Those steps make millions of small objects and keep nearly all, so the collector would search them again and again.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL_THRESHOLD = gc.get_threshold()[0]
_RARE_THRESHOLD = 5_000_000  # New objects between two collections.
_SERVER_THRESHOLD = 200_000


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """For the rest of the process. What is left at the end is not searched as the interpreter exits either."""
    gc.set_threshold(_RARE_THRESHOLD)
    try:
        yield
    finally:
        gc.freeze()


@contextmanager
def collecting_as_usual() -> Iterator[None]:
    """For a search, which may run for hours and drop large arrays. Outside `collecting_rarely`, it does nothing."""
    if gc.get_threshold()[0] != _RARE_THRESHOLD:
        yield
        return
    gc.freeze()  # The input outlives the search.
    gc.set_threshold(_USUAL_THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(_RARE_THRESHOLD)


def collect_as_a_server() -> None:
    """For the rest of a process that lives for weeks. It collects seldom, but freezes nothing, which would leak."""
    gc.set_threshold(_SERVER_THRESHOLD)
