"""The source, read for what Qt6 and QGIS 4 remove."""

import re

from qgis import core, gui
from qgis.PyQt import QtCore, QtGui, QtSvg, QtWidgets

from support import ROOT

CLASSES = {name: one for module in (core, gui, QtCore, QtGui, QtSvg, QtWidgets) for name, one in vars(module).items()}
REMOVED = re.compile(
    r"\b(PyQt5|exec_|QRegExp|QDesktopWidget|QTextCodec|QtWebKit\w*|resources_rc|toString\(Qt\.Default)\b"
)


def faults(source):
    used = re.findall(r"\b(Q\w+)\.([A-Z]\w+)\b(?!\.)", source)
    values = {f"{owner}.{name}": getattr(CLASSES.get(owner), name, None) for owner, name in used if owner != "QVariant"}
    unscoped = [name for name, value in values.items() if isinstance(value, int) and type(value) is not int]
    return REMOVED.findall(source) + unscoped


def test_the_source_has_no_removed_names_or_enums_without_their_scope():
    assert faults("dialog.exec_(); Qt.AlignLeft; Qt.AlignmentFlag.AlignLeft") == ["exec_", "Qt.AlignLeft"]
    found = {
        path.name: faults(path.read_text(encoding="utf-8")) for path in [ROOT / "plugin.py", *ROOT.glob("ui/**/*.py")]
    }
    assert {name: own for name, own in found.items() if own} == {}
