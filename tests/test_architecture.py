"""Imports go one way, as the table in docs/architecture.md says."""

import ast
import re

from tests.conftest import ROOT


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def layers():
    """By package or module of gpu_solver."""
    rows = re.findall(r"^\| (\d+) \| (.+?) \|", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.M)
    return {name: int(layer) for layer, names in rows for name in re.findall(r"`(\w+)", names)}


def test_each_part_imports_from_lower_layers_only():
    layer = layers()
    for path in (ROOT / "gpu_solver").rglob("*.py"):
        own = path.relative_to(ROOT / "gpu_solver").parts[0].removesuffix(".py")
        for name in imports(path):
            package, other, *_ = *name.split("."), ""
            if package == "gpu_solver" and other != own and not own.startswith("__"):
                assert layer[other] < layer[own], f"{path} imports {name}"


def test_the_reference_needs_only_numpy():
    for path in (ROOT / "cpu_reference").glob("*.py"):
        assert not any(name.startswith(("gpu_solver", "numba", "scipy")) for name in imports(path)), path


def test_the_search_sees_no_single_back_end():
    for path in (ROOT / "gpu_solver" / "search").glob("*.py"):
        assert not any(re.match(r"gpu_solver\.backends\.(cpu|cuda|reference)", name) for name in imports(path)), path
