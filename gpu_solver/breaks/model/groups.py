"""Sort indices into groups, and lay lists of them end to end."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Ints = NDArray[np.int64]


def members(group_of: NDArray[np.integer], groups: int) -> list[Ints]:
    """For each group, the indices that belong to it, in order. An index whose group is negative belongs to none."""
    order = np.argsort(group_of, kind="stable")
    firsts = np.searchsorted(group_of[order], np.arange(groups + 1)).tolist()
    return [order[firsts[group] : firsts[group + 1]] for group in range(groups)]


def end_to_end(lists: list[Ints], dtype: DTypeLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where each list begins, with their end last, and all their items in one array."""
    firsts = np.cumsum([0, *map(len, lists)], dtype=dtype)
    return firsts, np.concatenate([np.zeros(0, np.int64), *lists]).astype(dtype)


def ranges(firsts: NDArray[np.integer], lengths: NDArray[np.integer]) -> NDArray[np.int32]:
    """The numbers from each first one on, as many as its length, all in one array."""
    before = np.cumsum(lengths, dtype=np.int32) - lengths
    numbers = np.repeat((firsts - before).astype(np.int32), lengths)
    numbers += np.arange(len(numbers), dtype=np.int32)
    return numbers


def connected(keys: Sequence[Iterable[Hashable]]) -> Ints:
    """Group things that share a key, directly or through others. Groups are numbered in order of first use.

    Args:
        keys: Those of each thing.

    Returns:
        The group of each thing.
    """
    leader = list(range(len(keys)))

    def root(thing: int) -> int:
        while leader[thing] != thing:
            leader[thing] = leader[leader[thing]]
            thing = leader[thing]
        return thing

    first_with: dict[Hashable, int] = {}
    for thing, own_keys in enumerate(keys):
        for key in own_keys:
            earlier, later = sorted((root(first_with.setdefault(key, thing)), root(thing)))
            leader[later] = earlier
    _, group_of = np.unique(np.array([root(thing) for thing in range(len(keys))], np.int64), return_inverse=True)
    return group_of
