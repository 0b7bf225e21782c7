"""gpu-solver generate"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gpu_solver.apps.cli.options import Seed


def generate(
    kind: Annotated[
        str,
        Argument(
            help="planted, smooth, call-centre-basic, call-centre-fixed, call-centre-meeting, queues, limits, "
            "together, shift-design, shifts-and-breaks or rotation."
        ),
    ] = "planted",
    output: Annotated[Path | None, Option("--output", "-o", help="[default: its name, in this folder]")] = None,
    solution: Annotated[Path | None, Option(help="Write the known solution here.")] = None,
    shifts: Annotated[int | None, Option(help="In all. [default: 10 to 30 a day]")] = None,
    days: Annotated[int | None, Option(help="[default: 1 to 7]")] = None,
    seed: Seed = 0,
) -> None:
    """Make an instance that has a known solution."""
    from gpu_solver.api.generate import generate as generate_instance
    from gpu_solver.apps.cli.display import print_summary
    from gpu_solver.apps.cli.progress import announce_compiling
    from gpu_solver.core.atomic import require_writable
    from gpu_solver.core.wording import format_number
    from gpu_solver.io.instances.formats import ReportedScores, write, write_solution
    from gpu_solver.report.solution_view import explain_solution

    for path in (output, solution):
        if path is not None:
            require_writable(path)
    announce_compiling()
    instance, known = generate_instance(kind, shifts, days, seed)
    output = output or Path(f"{instance.name}.json")
    objective = 0 if kind == "rotation" else explain_solution(instance, known).objective
    write(output, instance)
    if solution:
        require_writable(solution, [output])
        write_solution(solution, known, ReportedScores(objective=objective))
    print_summary([("written to", output), ("known objective", format_number(objective))])
