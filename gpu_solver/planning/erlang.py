"""Staff for a forecast of calls, by Erlang C."""

import math
from dataclasses import dataclass

from cpu_reference.errors import InputError


@dataclass(frozen=True)
class Service:
    """What the staff must achieve. None leaves it to the forecast's columns, or else to the usual value."""

    service_level: float | None = None
    """The share of calls answered in time."""
    answer_time: float | None = None
    """Seconds."""
    shrinkage: float | None = None
    """The share of staff that is away for other reasons than breaks and meetings."""
    max_occupancy: float | None = None

    def __post_init__(self) -> None:
        for name, most in (("service_level", 0.99999), ("shrinkage", 0.95), ("max_occupancy", 1)):
            if (value := getattr(self, name)) is not None:
                share = value / 100 if value > 1 or (value == 1 and name == "shrinkage") else value
                if not (0 if name == "shrinkage" else 0.02) <= share <= most:
                    remedy = "Give a percentage such as 80, or a share such as 0.8, below 100%."
                    raise InputError(f"the {name.replace('_', ' ')} is {value:g}. {remedy}")
                object.__setattr__(self, name, share)
        if self.answer_time is not None and not 0 <= self.answer_time < math.inf:
            raise InputError(f"the answer time is {self.answer_time:g}. Give a number of seconds, 0 or more.")

    def staff(self, calls: float, handling_seconds: float, interval_seconds: float) -> float:
        load = calls * handling_seconds / interval_seconds
        answer_time = 20 if self.answer_time is None else self.answer_time
        agents = agents_for(load, self.service_level or 0.8, answer_time / handling_seconds) if load else 0
        return max(agents, math.ceil(load / (self.max_occupancy or 1) - 1e-9)) / (1 - (self.shrinkage or 0))


def agents_for(load: float, service_level: float, answer_time: float) -> int:
    """The fewest that answer this share of calls in time. `load` is in erlangs, and the time in handling times.

    It works with the inverse of Erlang B, a sum of falling terms, so there is no factorial to overflow.
    """
    agents, inverse, term = int(load), 1.0, 1.0
    for left in range(agents, 0, -1):
        term *= left / load
        inverse += term
        if term < 1e-17:
            break
    while True:
        agents += 1
        inverse = 1 + inverse * agents / load
        waiting = agents / (inverse * (agents - load) + load)
        if 1 - waiting * math.exp((load - agents) * answer_time) >= service_level:
            return agents
