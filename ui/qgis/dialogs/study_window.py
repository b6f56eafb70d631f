"""The study window: its steps in the order of the work, checked as they are filled in, and run in the background."""

from __future__ import annotations

import traceback
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Callable

from qgis import processing
from qgis.core import QgsApplication, QgsMessageLog, QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QStandardPaths, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QVBoxLayout,
)

from ....core.base.problems import InputError, Located
from ....core.base.progress import Progress
from ....core.base.workers import on_threads
from ....core.inputs.schema import BUILDINGS, DESCRIPTORS, OCCUPANCY, SOURCES
from ....core.jobs.example.files import FILES, STUDY_FILE, missing_files, write_study
from ....core.study.running import Study, check
from ...jobs import running
from ...jobs.run import Finished, run_and_stage
from ...language import interface_language
from ...language.jobs import names_in, translated_figures
from ...output.figures import figures
from ...output.result_files import GEOPACKAGE
from ..icon import icon
from ..layers import QgisLibrary, file_of
from ..result_layers import layers_reading, remove_layers, zoom_to
from ..wording import said, save_name
from .earlier_results import folder_for_run
from .live_check import LiveCheck
from .messages import Messages
from .page import button
from .pickers import LayerBox
from .point_hazard import PointHazard, hazard_at
from .point_tool import PointTool
from .project_entry import recalled, remember
from .results_panel import add_results
from .step_list import RUN, StepList
from .study_files import open_study, save_study
from .study_form import StudyForm, new_study
from .task import Task
from .task_bar import Refuse, Show, TaskBar
from .tool_page import ToolPage

_STUDY_FILTER = "TOML (*.toml)"


def home_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)) / "QuakeLoss"


class StudyWindow(QDialog):
    results_ready = pyqtSignal(object)  # their folder

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._canvas, self._example, self._study_file = iface.mapCanvas(), "", Path()
        self.setWindowTitle("QuakeLoss: earthquake risk")
        self.setWindowIcon(icon())
        self.form, self.folder, self.bar = StudyForm(), QgsFileWidget(), TaskBar()
        self.results = Messages(self.form.language)
        self.steps, self.point_tool, self.point_hazard = StepList(self.form), PointTool(self._canvas), PointHazard(self)
        self._live = LiveCheck(self.state, self.form.study)
        self._lay_out()
        self.form.requested.connect(self._do)
        self.form.pickers[BUILDINGS].layer_box.layerChanged.connect(self._drop_example)
        self.steps.changed.connect(self._label_run_button)
        self.point_hazard.finished.connect(self.point_tool.put_down)
        self._live.changed.connect(self._remember)
        self._live.found.connect(self.steps.show_findings)
        for messages in (self.results, self.steps.messages):
            messages.message_chosen.connect(self._select)
        project = QgsProject.instance()
        self._watches = [
            (signal, signal.connect(lambda *_: self._recall())) for signal in (project.readProject, project.cleared)
        ]
        self.bar.busy_changed.connect(self._set_busy)
        self._recall()

    @property
    def task(self) -> Task | None:
        return self.bar.task

    def present(self, example: bool) -> None:
        if self.task is None and example:
            self._or_say_why(self._load_example)
        elif self.task is None and not self.form.pickers[BUILDINGS].state():
            self._guess()
        self.show()
        self.raise_()
        self.activateWindow()

    def state(self) -> dict[str, Any]:
        return {**self.form.state(), "folder": self.folder.filePath(), "example": self._example}

    def source_layer(self) -> tuple[Any, str]:
        picker = self.form.pickers[SOURCES]
        return picker.layer, picker.field_boxes["id"].currentField()

    def shut_down(self) -> None:
        self.bar.shut_down()
        self._live.shut_down()
        self.point_tool.put_down()
        for signal, connection in self._watches:
            signal.disconnect(connection)
        for box in self.findChildren(LayerBox):
            box.release()
        self.close()
        self.point_tool.deleteLater()
        self.deleteLater()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if self.task is None:
            self._live.start()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        self._live.stop()
        self._remember()

    def _lay_out(self) -> None:
        self.results.setPlaceholderText("The figures and any problems appear here after a run.")
        self.results.setMinimumHeight(200)
        self.form.pages[RUN].add(self.results, fills=True)
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        files, actions, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.open_button, self.save_button = (
            button("Open study…", self._open, files),
            button("Save study…", self._save, files),
        )
        files.addSpacing(16)
        files.addWidget(QLabel("Results folder"))
        files.addWidget(self.folder, 1)
        actions.addWidget(self.bar, 1)
        self.check_button = button("Check", self._check, actions)
        self.run_button = button("Run", self._run, actions)
        button("Close", self.close, actions)
        layout.addWidget(self.steps, 1)
        layout.addLayout(files)
        layout.addLayout(actions)
        self.resize(1040, 660)

    def _remember(self) -> None:
        remember(self.state())

    def _recall(self) -> None:
        self._example, state = "", recalled() or new_study()
        try:
            self.form.restore(state)
            self.folder.setFilePath(state.get("folder", ""))
            self._example = state.get("example", "")
        except (AttributeError, TypeError):  # not what this window stored
            self.form.restore(new_study())

    def _guess(self) -> None:
        self.form.guess()
        buildings = self.form.pickers[BUILDINGS].layer
        path = None if buildings is None else file_of(buildings)
        self.folder.setFilePath(str((path.parent if path else home_folder()) / "results"))
        self.form.settings.widgets["name"].setText(
            QgsProject.instance().baseName() or (path.parent.name if path else "")
        )

    def _load_example(self) -> None:
        """Files and layers from an earlier time are used again, with any changes that the user made."""
        names = (f"example-town-{number}".removesuffix("-1") for number in count(1))
        # A folder that lacks some, as an earlier release's does, is left as it is.
        folder = next(one for name in names if len(missing_files(one := home_folder() / name)) in (0, len(FILES)))
        if missing_files(folder):
            write_study(folder, QgisLibrary())
        self.open_file(folder / STUDY_FILE)
        self.form.settings.restore({"language": interface_language()}, ["language"])
        self._example = str(folder)
        self.steps.offer_files(folder)

    def _drop_example(self) -> None:
        """Its made-up people and money, on pages out of sight, must not pass into a real city's run."""
        if self._example:
            self._example = ""
            self.form.pickers[OCCUPANCY].restore({})
            self.form.clear("life_years", "usri", "fiscal")

    def open_file(self, path: Path) -> None:
        """Raises InputError."""
        self._example = ""
        open_study(path, self.form)
        self._study_file = path
        self.folder.setFilePath(str(path.parent / "results"))
        if (buildings := self.form.pickers[BUILDINGS].layer) is not None:
            zoom_to(self._canvas, buildings)

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self, said("Open study"), str(self._study_file.parent), _STUDY_FILTER)[
            0
        ]:
            self._or_say_why(partial(self.open_file, Path(name)))

    def _save(self) -> None:
        start = self._study_file if self._study_file.name else Path(self.folder.filePath()).parent / "study.toml"
        if path := save_name(self, "Save study", start, _STUDY_FILTER):
            self._study_file = path
            self.form.pickers[DESCRIPTORS].commit()
            if self._or_say_why(partial(save_study, self._study_file, self.form)):
                self.bar.note("The study is saved.")

    def _or_say_why(self, action: Callable[[], None]) -> bool:
        QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            action()
        except InputError as error:
            self._show_error(error, heading="That could not be done.")
            return False
        finally:
            QgsApplication.restoreOverrideCursor()
        return True

    def _do(self, action: str) -> None:
        if action == "epicentre":
            self.hide()
            self.point_tool.ask(self._set_epicentre, once=True)
        elif action == "hazard at a point":
            self.point_hazard.show()
            self.point_tool.ask(self._hazard_at, once=False)
        else:
            processing.execAlgorithmDialog(f"quakeloss:{action}")

    def _set_epicentre(self, lon: float, lat: float) -> None:
        self.form.options["scenario"].restore({"lon": lon, "lat": lat}, ("lon", "lat"))
        self.present(example=False)

    def _hazard_at(self, lon: float, lat: float) -> None:
        if self.task is None:
            self.point_hazard.translate = self.form.translator()
            self.point_hazard.show_problem("Computing…")
            work = partial(hazard_at, lon, lat, self.point_hazard.soil.isChecked())
            self._start(work, self.point_hazard.show_hazard, lambda error: self.point_hazard.show_problem(str(error)))

    def _check(self) -> None:
        self._start(check, lambda warnings: self._tell("The study is ready to run.", warnings=warnings))

    def _run(self) -> None:
        folder, page = Path(self.folder.filePath().strip()), self.steps.tool_page
        if not folder.is_absolute():
            self._show_error(
                InputError("The results folder is not given in full. Choose one at the foot of this window.")
            )
        elif page is not None:
            self._run_tool(page, folder)
        else:
            self._run_whole(folder)

    def _run_whole(self, folder: Path) -> None:
        with suppress(InputError):  # told when it starts
            if (chosen := folder_for_run(self, folder, self.form.study())) is None:
                return
            folder = chosen
            self.folder.setFilePath(str(folder))
        self._start(partial(_run_study, folder), self._show_finished)

    def _run_tool(self, page: ToolPage, folder: Path) -> None:
        def refuse(error: Exception) -> None:
            self._show_error(error, page.answer, "That could not be done.")
            page.answer.show()
            page.chart.hide()

        try:
            self.form.pickers[DESCRIPTORS].commit()
            study = self.form.study() if page.needs_study else None
            request = page.request(folder, study, self.form.settings.widgets["language"].currentData())
        except InputError as error:
            refuse(error)
            return
        page.close_earlier_layers(folder)
        gis = QgisLibrary(QgsProject.instance().transformContext())
        self.bar.launch(partial(running.run, page.tool, request, gis), partial(page.show_result, folder=folder), refuse)

    def _start(
        self,
        work: Callable[[Study, QgisLibrary, Progress], Any],
        show: Show,
        refuse: Refuse | None = None,
    ) -> None:
        try:
            self.form.pickers[DESCRIPTORS].commit()
            study = self.form.study()
        except InputError as error:
            (refuse or self._show_error)(error)
            return
        self.bar.launch(
            partial(work, study, QgisLibrary(QgsProject.instance().transformContext())),
            show,
            refuse or self._show_error,
        )

    def _show_finished(self, finished: Finished) -> None:
        project, folder = QgsProject.instance(), finished.staging.destination
        # Earlier results in this folder must be closed before their file is replaced.
        self._canvas.stopRendering()
        remove_layers(project, layers_reading(project, folder / GEOPACKAGE))
        if not self._or_say_why(finished.staging.publish):
            return
        add_results(folder, self._canvas)
        # The inputs' fills would colour the ground under the results.
        for layer in self.form.chosen_layers():
            if (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
                node.setItemVisibilityChecked(False)
        summary = finished.summary
        told = translated_figures(figures(summary), self.form.translator(names_in(summary)))
        self._tell(summary["settings"]["study"]["name"], warnings=finished.warnings, figures=told)
        self.results_ready.emit(folder)

    def _tell(self, heading: str, **content: Any) -> None:
        self.results.tell(heading, **content)
        self.steps.go_to(RUN)

    def _show_error(
        self, error: Exception, place: Messages | None = None, heading: str = "The study cannot run yet."
    ) -> None:
        if isinstance(error, InputError):
            (place or self.results).tell(heading, error.problems, error.warnings)
        else:
            QgsMessageLog.logMessage(
                "".join(traceback.format_exception(type(error), error, error.__traceback__)), "QuakeLoss"
            )
            (place or self.results).tell("QuakeLoss failed. The details are in QGIS's log.", [repr(error)])
        if place is None:
            self.steps.go_to(RUN)
        self.show()

    def _select(self, message: Located) -> None:
        project = QgsProject.instance()
        if (layer := project.mapLayer(message.layer_id)) is None:
            self.bar.note("That layer is no longer in the project.")
            return
        layer.selectByIds(list(message.feature_ids))
        if (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
            node.setItemVisibilityCheckedParentRecursive(True)
        self._canvas.zoomToSelected(layer)
        self.bar.note(f"Selected on the map: {layer.selectedFeatureCount():,}")

    def _label_run_button(self) -> None:
        self.run_button.setText(said("Run" if self.steps.tool_page is None else "Run this tool"))

    def _set_busy(self, busy: bool) -> None:
        for widget in (
            self.steps.stack,
            self.folder,
            self.check_button,
            self.run_button,
            self.open_button,
            self.save_button,
        ):
            widget.setEnabled(not busy)
        if busy:
            self._remember()
        self._live.start() if self.isVisible() and not busy else self._live.stop()


def _run_study(folder: Path, study: Study, gis: QgisLibrary, progress: Progress) -> Finished:
    with on_threads() as workers:
        return run_and_stage(study, folder, True, gis, workers, progress)
