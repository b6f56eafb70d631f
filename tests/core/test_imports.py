import ast
from collections import defaultdict
from graphlib import TopologicalSorter

from support import ROOT


def test_the_core_imports_neither_qgis_nor_the_interface():
    imported = set()
    for path in (ROOT / "core").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                modules = [getattr(node, "module", None) or alias.name for alias in node.names]
                imported |= {module.split(".")[0] for module in modules}
    assert "numpy" in imported
    assert not imported & {"qgis", "PyQt5", "PyQt6", "ui", "plugin"}


def test_imports_run_one_way():
    """Between modules, and between folders."""
    modules, folders = defaultdict(set), defaultdict(set)
    for path in (path for top in ("core", "ui") for path in (ROOT / top).rglob("*.py")):
        own = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    other = (*own[: -node.level], *name.split("."))
                    modules[own].add(other)
                    if len(own) > 2 and ROOT.joinpath(*other[:2]).is_dir() and own[:2] != other[:2]:
                        folders[own[:2]].add(other[:2])
    assert ("core", "hazard") in folders["core", "risk"]
    for graph in (modules, folders):
        TopologicalSorter(graph).prepare()
