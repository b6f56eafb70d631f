"""The layout of the source, as docs/architecture.md describes it."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from support import ROOT

PATHS = [ROOT / "__init__.py", ROOT / "plugin.py", *ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")]
TREES = {path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_bytes()) for path in PATHS}


def imports_of(module):
    """Each module of ours that it imports, anywhere in its body, and each library."""
    ours, libraries = set(), set()
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            libraries |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            libraries.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom) and node.module != "_vendor":
            base = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
            for alias in node.names:
                places = [(*base, alias.name), (*base, alias.name, "__init__"), base, (*base, "__init__")]
                ours.add(next(place for place in places if place in TREES))
    return ours, libraries


IMPORTS = {module: imports_of(module) for module in TREES}


def test_only_one_folder_needs_qgis():
    needing = {module[:2] for module, (_, libraries) in IMPORTS.items() if libraries & {"qgis", "PyQt5", "PyQt6"}}
    assert needing == {("ui", "qgis"), ("plugin",)}


def test_imports_run_down_the_table_of_folders():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    order = [tuple(name.split("/")) for name in re.findall(r"^\| `((?:core|ui)/\w+)/` \|", page, re.MULTILINE)]
    assert set(order) == {module[:2] for module in TREES if len(module) > 2}

    def height(module):
        return len(order) if len(module) == 1 else order.index(module[:2]) if len(module) > 2 else -1

    assert ("core", "hazard") in {other[:2] for other in IMPORTS["core", "risk", "engine"][0]}
    upward = [
        (module, other) for module, (ours, _) in IMPORTS.items() for other in ours if height(other) > height(module)
    ]
    assert upward == []


@pytest.mark.parametrize("depth", range(1, max(map(len, TREES)) + 1))
def test_no_circle_among_modules_or_folders(depth):
    graph = defaultdict(set)
    for module, (ours, _) in IMPORTS.items():
        graph[module[:depth]] |= {other[:depth] for other in ours} - {module[:depth]}
    assert len(list(TopologicalSorter(graph).static_order())) > 1


def test_every_package_is_listed_for_pip():
    listed = re.findall(
        r'^    "(quakeloss[\w.]*)",', (ROOT / "pyproject.toml").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert sorted(listed) == sorted({".".join(("quakeloss", *module[:-1])) for module in TREES})
