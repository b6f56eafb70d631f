"""Widgets and algorithms in a Spanish QGIS, and the window in a made-up language."""

import re
import zipfile
from html import unescape

import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QUrl

from driving import action_called, answer_file_dialogs, click, open_dialog, wait_until
from made_up_language import disguised, escaped
from quakeloss.core.inputs.schema import BUILDINGS, CASUALTIES, DESCRIPTORS, FUNCTIONS, SOURCES, TRANSFER, numbered
from quakeloss.ui.qgis.dialogs.chart_view import ChartView
from quakeloss.ui.qgis.processing.provider import Provider
from quakeloss.ui.qgis.wording import interface_language
from support import mentions, shared

QGIS_WIDGETS = (QgsFieldComboBox, QgsMapLayerComboBox)


def qgis_in(locale):
    settings = QgsSettings()
    settings.setValue("locale/overrideFlag", True)
    settings.setValue("locale/userLocale", locale)
    yield
    settings.remove("locale")


@pytest.fixture
def spanish_qgis():
    yield from qgis_in("es_CO")


@pytest.fixture
def made_up_qgis(made_up_language):
    yield from qgis_in(made_up_language)


@pytest.fixture
def algorithms(spanish_qgis):
    provider = Provider()
    provider.refreshAlgorithms()
    yield {algorithm.name(): algorithm for algorithm in provider.algorithms()}


class Listener(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines = []

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = setProgressText = pushInfo

    def reportError(self, text, fatal=False):
        self.lines.append(text)


def told(algorithm, **parameters):
    listener = Listener()
    algorithm.create().run(parameters, QgsProcessingContext(), listener)
    return listener.lines


def test_algorithms_follow_the_interface(algorithms):
    assert interface_language() == "es"
    risk, hazard = algorithms["risk"], algorithms["hazard"]
    assert risk.displayName() == "Riesgo sísmico a partir de capas"
    assert risk.parameterDefinition("BUILDINGS_CLASS").description() == "Edificios: Clase (class)"
    assert risk.outputDefinition("AAL").description() == "Pérdida anual esperada"
    assert (hazard.group(), hazard.groupId()) == ("Amenaza sísmica", "seismic")
    for algorithm in algorithms.values():
        texts = [text for entry in algorithm.parameterDefinitions() for text in (entry.description(), entry.help())]
        assert [text for text in [algorithm.shortHelpString(), *texts] if " the " in text or " of " in text] == []
    assert mentions(told(algorithms["curves"], FUNCTIONS="none.csv"), "none.csv: no existe.")


@pytest.mark.parametrize(
    ("language", "words"), [("es", "Pérdida anual esperada (PAE): "), ("en", "Average annual loss")]
)
def test_a_study_file_keeps_its_own_language(algorithms, town, language, words):
    town.keys["study.language"] = language
    assert mentions(told(algorithms["runstudy"], STUDY=str(town.save()), OUTPUT=str(town.out), LOAD=False), words)


def test_a_run_from_layers_follows_the_interface(algorithms, town):
    town.buildings[0]["value"], town.districts = 1_000_000, town.districts[:1]
    folder = town.save().parent
    layers = {"SOURCES": "sources.geojson", "BUILDINGS": "buildings.geojson", "UNITS": "districts.geojson"}
    given = {key: str(folder / name) for key, name in {**layers, "FUNCTIONS": "vulnerability.csv"}.items()}
    lines = told(algorithms["risk"], **given, OUTPUT=str(town.out), LOAD=False)
    assert mentions(lines, "Calculando las pérdidas") and mentions(lines, "el centroide está fuera")
    assert 'lang="es"' in (town.out / "report.html").read_text(encoding="utf-8")


def test_what_a_project_stores_is_the_same_in_spanish(spanish_qgis, desktop, project):
    window = open_dialog(desktop)
    form, rates = window.form, project.addMapLayer(QgsVectorLayer("None", "Loss", "memory"))
    accuracy, table, editor = form.settings.widgets["accuracy"], form.pickers[CASUALTIES], form.pickers[DESCRIPTORS]
    accuracy.setCurrentText("preliminar")
    form.settings.widgets["name"].setText("Loss")
    table.fill_menu()
    action_called(table.menu.actions(), "capa: Loss").trigger()
    window.steps.go_to("USRi")
    click(window, editor.add_button)
    editor.grid.setCurrentCell(0, 1)
    groups = editor.grid.indexWidget(editor.grid.currentIndex())
    assert (editor.grid.horizontalHeaderItem(4).text(), groups.currentText()) == ("Peso", "riesgo físico")
    groups.setCurrentText("fragilidad")
    editor.commit()
    state = form.state()
    assert state["options"] == {"": {"name": "Loss", "language": "es", "rupture": "circle", "accuracy": "draft"}}
    assert state["inputs"] == {
        CASUALTIES.path: {"file": "layer: Loss", "layer": rates.id(), "fields": {}},
        DESCRIPTORS.path: {"rows": [["", "fragility", "auto", "auto", ""]]},
    }
    form.restore({})
    form.restore(state)
    assert (form.state(), table.file_box.filePath(), window.run_button.text()) == (state, "capa: Loss", "Ejecutar")


def texts_of(parent):
    """All that a widget and its children show, but for what users type and what QGIS's own widgets say."""
    for widget in (parent, *parent.findChildren((QtWidgets.QWidget, QtWidgets.QAction))):
        names = ["windowTitle", "title", "toolTip", "placeholderText", "specialValueText", "suffix", "format"]
        if isinstance(widget, (QtWidgets.QLabel, QtWidgets.QAbstractButton, QtWidgets.QAction)):
            names.append("text")
        if isinstance(widget, QgsFileWidget):
            yield from (widget.dialogTitle(), widget.filter())
        if not isinstance(widget.parent(), QGIS_WIDGETS):
            yield from (widget.property(name) or "" for name in names)
        if isinstance(widget, QtWidgets.QComboBox) and not isinstance(widget, QGIS_WIDGETS):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QtWidgets.QListWidget):
            yield from (widget.item(row).text() for row in range(widget.count()))
        elif isinstance(widget, QtWidgets.QTableWidget):
            yield from (widget.horizontalHeaderItem(column).text() for column in range(widget.columnCount()))
        elif isinstance(widget, QtWidgets.QTextBrowser):
            yield from widget.toPlainText().splitlines()
        elif isinstance(widget, ChartView):
            yield from (widget.text, *map(unescape, re.findall(r">([^<]+)</t", widget.svg)))


def test_no_text_of_the_window_or_the_menu_escapes_translation(made_up_qgis, desktop, dialog, project):
    form, steps, texts = dialog.form, dialog.steps, []
    form.hazard.make_room([numbered(SOURCES, 3).path])
    for row in range(steps.list.count()):
        steps.list.setCurrentRow(row)
    for group in steps.groups.values():
        for index in range(group.choice.count()):
            group.choice.setCurrentIndex(index)
    form.pickers[TRANSFER].fill_menu()
    project.addMapLayer(QgsVectorLayer("None", "rates", "memory"))
    form.pickers[FUNCTIONS].fill_menu()
    for parent in (form.pickers[TRANSFER].menu, form.pickers[FUNCTIONS].menu, *desktop.menu):
        texts += texts_of(parent)

    steps.go_to("USRi")
    editor = form.pickers[DESCRIPTORS]
    click(dialog, editor.add_button)
    editor.grid.setCurrentCell(0, 1)
    texts += [*texts_of(editor), editor.grid.itemDelegateForColumn(1).displayText("physical", None)]
    editor.restore({})

    steps.go_to("Run")
    for buttons in ([dialog.check_button], [dialog.run_button, dialog.bar.cancel_button], [dialog.run_button]):
        click(dialog, *buttons)
        texts += texts_of(dialog)
    form.pickers[BUILDINGS].field_boxes["class"].setField("id")
    click(dialog, dialog.check_button)
    dialog.results.anchorClicked.emit(QUrl("#0"))
    texts += texts_of(dialog)
    form.pickers[FUNCTIONS].file_box.setFilePath("nowhere.csv")
    steps.go_to("Vulnerability")
    wait_until(lambda: "nowhere.csv" in steps.messages.toPlainText())
    texts += texts_of(dialog)

    assert {disguised(text) for text in ("Load the example", "Source file 3", "Weight", "fragility")} <= set(texts)
    assert escaped(texts, allowed=[]) == []


def english_in(texts):
    words = r"\b(the|of|and|per year|years?|loss|by)\b"
    return [text for text in texts if re.search(words, text, re.IGNORECASE) and "href" not in text]


def test_cali_becomes_a_map_a_report_and_a_pdf_in_spanish(spanish_qgis, desktop, project, tmp_path, monkeypatch):
    window = open_dialog(desktop)
    answer_file_dialogs(monkeypatch, shared("studies", "cali", "study.toml"))
    click(window, window.open_button)
    window.form.settings.widgets["language"].setCurrentText("Español")
    window.folder.setFilePath(str(tmp_path))
    click(window, window.run_button)
    panel = desktop.plugin.panel
    kinds = (QtWidgets.QLabel, QtWidgets.QAbstractButton)
    assert english_in(child.text() for parent in (window, panel) for child in parent.findChildren(kinds)) == []
    assert "121 millones de USD" in panel.headline.text()
    assert "121 millones de USD al año" in (tmp_path / "report.html").read_text(encoding="utf-8")

    (layer,) = project.mapLayersByName("Distritos: pérdida anual esperada")
    assert english_in(field.alias() for field in layer.fields()) == []
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(next(layer.getFeatures("id = '19'")))
    tip = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    assert "Pérdida anual esperada (USD)" in tip and ">23.500.000<" in tip and ">2,50<" in tip

    for item, name in (("Mapa para imprimir…", "mapa.pdf"), ("Libro y archivos CSV…", "")):
        answer_file_dialogs(monkeypatch, tmp_path / name)
        action_called(panel.export_menu.actions(), item).trigger()
    assert (tmp_path / "mapa.pdf").stat().st_size > 10_000
    with zipfile.ZipFile(tmp_path / "results.xlsx") as book:
        assert 'name="Resumen"' in book.read("xl/workbook.xml").decode()
        assert "Pérdida máxima probable, 1.000 años (USD)" in book.read("xl/worksheets/sheet1.xml").decode()
