"""Place breaks in shift plans so that staffing follows demand.

The names below are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cpu_reference.design import Design, DesignedShift, DesignInstance, DesignWeights, DutiesPerWeek, ShiftType
    from cpu_reference.errors import InfeasibleError, InputError, InputWarning
    from cpu_reference.instance import Break, Instance, Meeting, Shift, Weights
    from cpu_reference.joint import JointInstance, StaffedShift, Staffing
    from cpu_reference.objective import Evaluation
    from cpu_reference.rotation import Rotation, RotationInstance, RotationShift
    from cpu_reference.rules import LongWork, Lunch, NamedBreak, Penalties, Rules
    from cpu_reference.schedule import Schedule
    from cpu_reference.teams import Limit, Queue, Together
    from gpu_solver.api.instances import evaluate, read_tables, solve
    from gpu_solver.api.plan import Plan
    from gpu_solver.api.plan_breaks import plan_breaks
    from gpu_solver.core.result import Progress, Result
    from gpu_solver.io.instances.formats import read, read_solution, write

__all__ = [
    "Break",
    "Design",
    "DesignInstance",
    "DesignWeights",
    "DesignedShift",
    "DutiesPerWeek",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "JointInstance",
    "Limit",
    "LongWork",
    "Lunch",
    "Meeting",
    "NamedBreak",
    "Penalties",
    "Plan",
    "Progress",
    "Queue",
    "Result",
    "Rotation",
    "RotationInstance",
    "RotationShift",
    "Rules",
    "Schedule",
    "Shift",
    "ShiftType",
    "StaffedShift",
    "Staffing",
    "Together",
    "Weights",
    "evaluate",
    "plan_breaks",
    "read",
    "read_solution",
    "read_tables",
    "solve",
    "write",
]

# Names load on first use, so that the command line's --help does not wait for NumPy and numba.
_HOMES = {
    "cpu_reference.rotation": ("Rotation", "RotationInstance", "RotationShift"),
    "cpu_reference.joint": ("JointInstance", "StaffedShift", "Staffing"),
    "cpu_reference.design": (
        "Design",
        "DesignedShift",
        "DesignInstance",
        "DesignWeights",
        "DutiesPerWeek",
        "ShiftType",
    ),
    "cpu_reference.errors": ("InfeasibleError", "InputError", "InputWarning"),
    "cpu_reference.instance": ("Break", "Instance", "Meeting", "Shift", "Weights"),
    "cpu_reference.objective": ("Evaluation",),
    "cpu_reference.rules": ("LongWork", "Lunch", "NamedBreak", "Penalties", "Rules"),
    "cpu_reference.schedule": ("Schedule",),
    "cpu_reference.teams": ("Limit", "Queue", "Together"),
    "gpu_solver.api.instances": ("evaluate", "read_tables", "solve"),
    "gpu_solver.api.plan": ("Plan",),
    "gpu_solver.api.plan_breaks": ("plan_breaks",),
    "gpu_solver.io.instances.formats": ("read", "read_solution", "write"),
    "gpu_solver.core.result": ("Progress", "Result"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
