"""gpu-solver solve"""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cpu_reference.errors import InputError


def solve(
    file: Annotated[str, Argument(help="An instance, or example:NAME. `info` lists the examples.")],
    output: Annotated[
        Path | None, Option("--output", "-o", help="Where to write the solution. [default: NAME.solution.json]")
    ] = None,
    time_limit: Annotated[float | None, Option(help="Seconds. [default: 3 to 40, by size]")] = None,
    generations: Annotated[int | None, Option(help="Stop after this many, with a reproducible result.")] = None,
    seed: Annotated[int, Option(help="For the random numbers.")] = 0,
    population: Annotated[int | None, Option(help="Individuals. [default: enough to fill the machine]")] = None,
    backend: Annotated[str, Option(help="auto, cpu, cuda or reference.")] = "auto",
    threads: Annotated[int | None, Option(help="[default: all cores]")] = None,
    device: Annotated[int | None, Option(help="The GPU to use. [default: the first]")] = None,
    algorithm: Annotated[str | None, Option(help="[default: the best for the problem]")] = None,
    option: Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="A parameter of the algorithm.")] = None,
    start: Annotated[Path | None, Option("--from", help="A solution to start from.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Find the best solution. Ctrl-C stops early, and keeps the best so far."""
    began = time.monotonic()
    from gpu_solver.cli.display import print_pairs, result_pairs
    from gpu_solver.cli.progress import showing_progress
    from gpu_solver.files.atomic import require_writable
    from gpu_solver.files.formats import read, read_solution, write
    from gpu_solver.resources import resolve_example
    from gpu_solver.settings import Settings
    from gpu_solver.solvers import run
    from gpu_solver.stopping import Watch

    settings = Settings(
        seed=seed,
        population=population,
        backend=backend,
        threads=threads,
        device=device,
        algorithm=algorithm,
        options=_pairs(option),
    )
    path = resolve_example(file)
    output = output or Path(f"{path.stem}.solution.json")
    with showing_progress(quiet) as progress:
        watch = Watch(time_limit, generations, progress)
        watch.carry_over(time.monotonic() - began)
        watch.reserve(0.6)  # For Python to start and to exit.
        instance = read(path)
        require_writable(output, [path])
        result = run(instance, settings, watch, read_solution(start, instance) if start else None)
    write(output, result)
    print_pairs([*result_pairs(result), ("written to", output)])


def _pairs(options: list[str] | None) -> dict[str, object]:
    for each in options or ():
        if "=" not in each:
            raise InputError(f'--option is "{each}". Write it as KEY=VALUE.')
    return {key.strip(): value.strip() for key, value in (each.split("=", 1) for each in options or ())}
