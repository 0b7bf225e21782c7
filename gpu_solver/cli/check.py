"""gpu-solver check"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def check(
    instance: Annotated[str, Argument(help="An instance, or example:NAME.")],
    solution: Annotated[Path, Argument(help="A solution to it.")],
    everything: Annotated[bool, Option("--all", help="List every place, not only each rule's dearest five.")] = False,
) -> None:
    """Recompute a solution, and explain its cost rule by rule."""
    from gpu_solver.cli.display import print_explanation, print_pairs
    from gpu_solver.explain import number
    from gpu_solver.files.formats import read, read_with_claims
    from gpu_solver.verdict import explain_file, require_sound

    problem = read(instance)
    found, claims = read_with_claims(solution, problem)
    explanation = explain_file(solution, problem, found)
    print_explanation(explanation, None if everything else 5)
    print_pairs([("objective", number(explanation.objective))])
    require_sound(solution, explanation, claims)
    print_pairs([("valid", "yes")])
