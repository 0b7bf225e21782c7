"""Hand an instance to the algorithm that the settings name."""

from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from typing import Any

from cpu_reference.instance import Instance
from cpu_reference.schedule import Schedule
from gpu_solver.backends.choose import open_backend
from gpu_solver.model.search_model import compile_model
from gpu_solver.result import Result
from gpu_solver.search.finish import seconds_to_finish
from gpu_solver.settings import Settings
from gpu_solver.stopping import Watch

BREAK_ALGORITHMS = {
    "memetic": "search.memetic",
    "mabs": "classic.mabs",
    "mapbs": "classic.mapbs",
    "min-conflicts": "classic.local_search",
    "tabu": "classic.local_search",
    "descent": "classic.descent",
}
"""The module of each, which has a function of its name. The first is the default."""


def _algorithm(settings: Settings, modules: dict[str, str]) -> Callable[..., Result[Any]]:
    name = settings.algorithm_among(modules)
    function: Callable[..., Result[Any]] = getattr(import_module(f"gpu_solver.{modules[name]}"), name.replace("-", "_"))
    return function


def run(instance: Instance, settings: Settings, watch: Watch, start: Schedule | None = None) -> Result[Schedule]:
    algorithm = _algorithm(settings, BREAK_ALGORITHMS)
    with closing(open_backend(settings.backend, settings.threads, settings.device)) as backend:
        model = compile_model(instance)
        watch.reserve(seconds_to_finish(instance))
        watch.default_limit(min(max(3e-6 * model.sweep_work, 2.0), 30.0))  # About 2,000 sweeps on a laptop.
        with watch.catching_signals():
            return algorithm(model, backend, settings, watch, start)
