"""Open a back end by name."""

from cpu_reference.errors import InputError
from gpu_solver.backends.protocol import Backend

NAMES = ("auto", "cpu", "reference")


def open_backend(name: str = "auto", threads: int | None = None) -> Backend:
    if name not in NAMES:
        raise InputError(f'there is no back end "{name}". Give one of {", ".join(NAMES)}.')
    if name == "reference":
        from gpu_solver.backends.reference import ReferenceBackend

        return ReferenceBackend()
    from gpu_solver.backends.cpu.backend import CpuBackend

    return CpuBackend(threads)


def availability() -> dict[str, str]:
    """For each back end, what it runs on or why it cannot run."""
    import llvmlite.binding

    from gpu_solver.backends.cpu.workers import usable_cores

    return {"cpu": f"{usable_cores()} threads on {llvmlite.binding.get_host_cpu_name()}", "reference": "NumPy"}
