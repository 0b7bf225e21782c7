"""Decide whether a solution file passes. One that fails raises InfeasibleError."""

from pathlib import Path

from cpu_reference.errors import InfeasibleError, InputError
from cpu_reference.instance import Instance
from cpu_reference.schedule import Schedule
from gpu_solver.explain import Explanation, explain
from gpu_solver.files.formats import Claims


def explain_file(path: Path, instance: Instance, solution: Schedule) -> Explanation:
    try:
        return explain(instance, solution)
    except InputError as error:
        raise InfeasibleError(f"{path} is not valid: {error}") from None


def require_sound(path: Path, explanation: Explanation, claims: Claims) -> None:
    if count := explanation.faults:
        raise InfeasibleError(f"{path} is not valid: it breaks hard rules in {count:,} place{'s' * (count > 1)}.")
    for name in ("objective", "squared_deviation"):
        stated, true = getattr(claims, name), getattr(explanation, name)
        if stated is not None and true is not None and not abs(stated - true) <= 1e-6:
            raise InfeasibleError(f"{path} states {name} {stated}, but it is {true}. Correct or remove the figure.")
    if (claims.lower_bound or 0) > explanation.objective + 1e-6:
        raise InfeasibleError(f"{path} states a lower_bound above its own objective. Correct or remove the figure.")
