import ast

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
