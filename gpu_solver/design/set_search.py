"""Anneal the set of shifts. Each set is staffed at its best, so a move is judged with all that it would bring about."""

import math
import random
from collections.abc import Callable

from gpu_solver.design.candidates import Candidates, Duties, Key

Staff = Callable[[frozenset[Key]], tuple[float, Duties]]
"""The cost of a set of shifts, and the duties of those that it uses."""


class SetSearch:
    def __init__(self, candidates: Candidates, staff: Staff, start: frozenset[Key], rng: random.Random) -> None:
        self.candidates, self.staff, self.rng = candidates, staff, rng
        self.day = candidates.instance.slots_per_day
        self.seen: dict[frozenset[Key], tuple[float, Duties]] = {}
        self.cost, self.duties = self.best_cost, self.best = staff(start)

    def step(self, heat: float) -> None:
        """Try one move. `heat` is a share of a typical shift's worth."""
        keys = self._neighbour()
        if keys not in self.seen:
            if len(self.seen) > 20_000:
                self.seen.clear()
            self.seen[keys] = self.staff(keys)
        cost, duties = self.seen[keys]
        worth = max(
            self.candidates.instance.weights.shift, int(self.candidates.over.max() + self.candidates.under.max())
        )
        if cost <= self.cost - heat * worth * math.log(1 - self.rng.random()):
            self.cost, self.duties = cost, duties
        if cost < self.best_cost - 1e-6:
            self.best_cost, self.best = cost, duties

    def _neighbour(self) -> frozenset[Key]:
        keys = list(self.duties)
        moves = (
            self._drop,
            self._resize,
            self._move_boundary,
            self._merge,
            self._trade_ends,
            self._add,
            self._split,
            self._replace,
        )
        for _ in range(100 if keys else 0):
            (move,) = self.rng.choices(moves, (2, 6, 2, 2, 1, 1, 2, 2))
            removed, added = move(keys)
            fresh = frozenset(keys) - set(removed) | set(added)
            if all(key in self.candidates.known for key in added) and fresh != frozenset(keys):
                return fresh
        return frozenset([*keys, self.rng.choice(self.candidates.keys)])

    def _distance(self) -> int:
        """Slots, up to about an hour and a half, and mostly few."""
        grid = min(each.step for each in self.candidates.instance.shift_types)
        return self.rng.choice((-grid, grid)) * int((self.day / grid / 16 + 1) ** self.rng.random() ** 1.5)

    def _nudged(self, key: Key) -> Key:
        by, (start, length) = self._distance(), key
        return self.rng.choice(
            [((start + by) % self.day, length - by), (start, length + by)] * 2 + [((start + by) % self.day, length)]
        )

    def _little_used(self, keys: list[Key]) -> Key:
        return min(self.rng.choices(keys, k=1 + len(keys) // 8), key=lambda key: self.duties[key].sum())

    def _near(self, key: Key, keys: list[Key]) -> Key:
        others = self.rng.choices([each for each in keys if each != key] or keys, k=1 + len(keys) // 2)
        return min(others, key=lambda each: abs(each[0] - key[0]) + abs(sum(each) - sum(key)))

    def _drop(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        return [self._little_used(keys)], []

    def _resize(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        key = self.rng.choice(keys)
        return [key], [self._nudged(key)]

    def _move_boundary(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        """Every shift that begins or ends at one time of day."""
        key, by = self.rng.choice(keys), self._distance()
        time = self.rng.choice((key[0], sum(key))) % self.day
        beginning, ending = [k for k in keys if k[0] == time], [k for k in keys if sum(k) % self.day == time]
        return beginning + ending, [((s + by) % self.day, n - by) for s, n in beginning] + [
            (s, n + by) for s, n in ending
        ]

    def _merge(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        one = self._little_used(keys)
        other = self._near(one, keys)
        start, end = (self.rng.choice((a, b, (a + b) // 2)) for a, b in ((one[0], other[0]), (sum(one), sum(other))))
        return [one, other], [(start, end - start)]

    def _trade_ends(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        one = self.rng.choice(keys)
        other = self._near(one, keys)
        return [one, other], [(one[0], sum(other) - one[0]), (other[0], sum(one) - other[0])]

    def _add(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        """At random, or between two times at which shifts already begin or end."""
        start, end = (self.rng.choice((key[0], sum(key))) % self.day for key in self.rng.choices(keys, k=2))
        joining = start, (end - start) % self.day
        return [], [joining if joining in self.candidates.known else self.rng.choice(self.candidates.keys)]

    def _split(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        key = self.rng.choice(keys)
        return self.rng.choice([([], [self._nudged(key)]), ([key], [self._nudged(key), self._nudged(key)])])

    def _replace(self, keys: list[Key]) -> tuple[list[Key], list[Key]]:
        return [self._little_used(keys)], self.rng.choice((self._add, self._split))(keys)[1]
