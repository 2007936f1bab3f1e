"""No module of ours imports itself by way of others, not even within a function or for its types."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_in_no_circle():
    modules = {
        ".".join(path.relative_to(home).with_suffix("").parts): path
        for home, package in ((ROOT, "seiscore"), (ROOT / "app", "seiscore_app"))
        for path in (home / package).rglob("*.py")
    }
    graph = {name: set(imported(path)) & set(modules) for name, path in modules.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules) > 200
