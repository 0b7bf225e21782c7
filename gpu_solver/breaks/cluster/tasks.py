"""What runs on a worker. An epoch is a pure function, so Dask can run it again anywhere."""

import pickle
import zlib
from contextlib import closing
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference.errors import InputError
from gpu_solver.breaks.backends.agreement import short_search
from gpu_solver.breaks.backends.choose import open_backend
from gpu_solver.breaks.model.restrict import restricted
from gpu_solver.breaks.model.search_model import Model, compile_model
from gpu_solver.breaks.search.incumbent import set_incumbent
from gpu_solver.breaks.search.islands import Column, IslandConfig, IslandState, evolve
from gpu_solver.breaks.search.run_schedule import Stage
from gpu_solver.core.compiled.compile_time import seconds_compiling
from gpu_solver.core.resources import build_id

_DIGEST_LENGTH = len("(01234567)")  # A build id ends with the digest of its sources, in brackets.


class WorkerSetup(NamedTuple):
    """The name and threads of the back end that a worker opens, and the build id of the code that it must run."""

    backend: str
    threads: int
    build: str


class Readiness(NamedTuple):
    """What a worker reports when it is ready: its back end's name and `memory`, and the time it lost."""

    backend: str
    memory: str
    seconds_compiling: float


class EpochResult(NamedTuple):
    """An island after an epoch: its individuals, which stay on the worker, and its `packed` incumbent."""

    state: IslandState
    incumbent: bytes


def is_this_build(build: str) -> bool:
    """Whether a build id stands for the sources that this process runs. Its version number does not count."""
    return build[-_DIGEST_LENGTH:] == build_id()[-_DIGEST_LENGTH:]


def build_model(pickled_instance: bytes) -> Model:
    """Compile the instance. It comes pickled, which keeps Dask from searching its every field for futures."""
    return compile_model(pickle.loads(pickled_instance))


def narrow_model(model: Model, shifts: NDArray[np.int64], packed_column: bytes) -> Model:
    """The model `restricted` to the shifts that are searched."""
    return restricted(model, shifts, unpacked(packed_column))


def get_ready(model: Model, setup: WorkerSetup) -> Readiness:
    """Compile the kernels by running a tiny search, so that the first epoch does not have to."""
    compiling_before = seconds_compiling()
    with closing(open_backend(setup.backend, setup.threads)) as backend:
        short_search(backend, model, 1, 0, 1)
        return Readiness(backend.name, backend.memory, seconds_compiling() - compiling_before)


def default_size(model: Model, setup: WorkerSetup, sharers: int) -> int:
    """The population that suits this worker, if that many populations share its memory."""
    with closing(open_backend(setup.backend, setup.threads)) as backend:
        return backend.default_size(model, max(sharers, 1))


def restored_island(state: IslandState) -> EpochResult:
    """Individuals that the client gives, in the form in which the next epoch expects them."""
    return EpochResult(state, incumbent=b"")


def run_epoch(
    model: Model,
    setup: WorkerSetup,
    config: IslandConfig,
    island: int,
    stages: list[Stage],
    shared_incumbent: bytes,
    previous: EpochResult | None,
) -> EpochResult:
    """Run one epoch of one island. `previous` is the island's last epoch, or None if this one starts afresh.

    Raises:
        InputError: If this worker runs other code. It may have joined after the workers were checked.
    """
    if not is_this_build(setup.build):
        raise InputError(
            f"a worker has gpu-solver {build_id()}, and the run has {setup.build}. Install the same everywhere."
        )
    with closing(open_backend(setup.backend, setup.threads)) as backend:
        population = backend.population(model, config.size)
        if previous is not None:
            population.restore(previous.state.breaks, previous.state.prices)
        set_incumbent(population, unpacked(shared_incumbent))
        evolve(population, model, config, island, stages, stop=lambda: False)
        return EpochResult(IslandState(*population.export()), packed(population.incumbent()))


def incumbent_of(result: EpochResult) -> bytes:
    """As a task of its own, this lets the client fetch an island's incumbent without its individuals."""
    return result.incumbent


def packed(column: Column) -> bytes:
    """A schedule, compressed for the network."""
    return zlib.compress(column.tobytes())


def unpacked(data: bytes) -> Column:
    """The inverse of `packed`."""
    return np.frombuffer(zlib.decompress(data), np.uint8).copy()
