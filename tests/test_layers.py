import ast
from importlib.util import resolve_name
from pathlib import Path

import creditecon

LAYERS = [
    {"__main__", "cli", "_commands"},
    {"reporting"},
    {"datasets"},
    {"decomposition"},
    {"liquidity"},
    {"breaks", "cointegration", "panel", "pricing"},
    {"core"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imported_parts(file, package):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            paths = [f"{module}.{alias.name}".split(".") for alias in node.names]
            yield from (path[1] for path in paths if path[0] == "creditecon" and path[1] in DEPTH)


def test_imports_run_one_way():
    root, edges = Path(creditecon.__file__).parent, set()
    for file in root.rglob("*.py"):
        parts = file.relative_to(root).with_suffix("").parts
        package = ".".join(["creditecon", *parts[:-1]])
        edges |= {(parts[0], target) for target in imported_parts(file, package)}
    assert ("reporting", "breaks") in edges
    assert not {(a, b) for a, b in edges if a != b and DEPTH[a] > 0 and DEPTH[b] <= DEPTH[a]}
