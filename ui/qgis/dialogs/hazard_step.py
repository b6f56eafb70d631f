"""The page for the hazard, which shows only what its chosen form needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCompleter, QHBoxLayout

from ....core.hazard.ground_motion import MODELS
from ....core.inputs import schema
from ....core.inputs.schema import LISTS, SOURCES, Role, numbered
from ....core.settings.hazard import TYPED, ScenarioOptions
from .page import Page, Section, button, choice_box
from .pickers import LayerPicker, TablePicker

if TYPE_CHECKING:
    from .study_form import StudyForm

_KINDS = {
    "sources": "All earthquakes of the sources",
    "typed": "One earthquake",
    "chosen": "One event of the sources",
    "shakemap": "A ShakeMap",
    "footprints": "Events as rasters",
    "curves": "Published hazard curves",
    "maps": "Published hazard maps",
}
_OF_SOURCES = ("sources", "chosen")
_PICKED = ("return_period", "event")
_SCENARIO_KEYS = {
    "typed": (*TYPED, "rake", "country"),
    "chosen": (*_PICKED, "country"),
    "shakemap": ("country",),
    "footprints": (*_PICKED, "country"),
}


def kind_of(roles: Mapping[Role, object], scenario: ScenarioOptions) -> str:
    given = next(
        (role.key for role in schema.HAZARD_FORMS[1:] if role in roles),
        "chosen" if scenario.is_from_sources else "sources",
    )
    return "typed" if scenario.is_typed else given


class HazardStep(Page):
    def __init__(self, form: StudyForm) -> None:
        super().__init__("Which earthquakes the city may have, and how hard they shake.")
        self._form, self._shown_for = form, list[tuple[Section, tuple[str, ...]]]()
        self._kinds_of_role: dict[Role, tuple[str, ...]] = {}
        self.kind, settings, scenario = (
            choice_box((label, key) for key, label in _KINDS.items()),
            form.settings,
            form.options["scenario"],
        )
        self.section("Hazard").add(
            "Given as", self.kind, "Sources give every result. One earthquake gives its damage and deaths."
        )

        sources = self._section("Seismic sources", _OF_SOURCES)
        layer = form.pickers[SOURCES] = LayerPicker(SOURCES, sources, file_meaning="OpenQuake's source model (NRML).")
        layer.add_fields(
            sources, *(field.name for field in SOURCES.fields if field not in schema.FURTHER_SOURCE_FIELDS)
        )
        self._kinds_of_role[SOURCES], actions = _OF_SOURCES, QHBoxLayout()
        self.point_button = button(
            "Hazard at a point of the map…", lambda: form.requested.emit("hazard at a point"), actions
        )
        actions.addStretch()
        sources.add_wide(actions)

        typed, actions = self._section("The earthquake", ("typed",)), QHBoxLayout()
        self.pick_button = button("Click the epicentre on the map", lambda: form.requested.emit("epicentre"), actions)
        actions.addStretch()
        typed.add_wide(actions)
        typed.add_options(scenario.rows(*TYPED, "rake"))
        scenario.widgets["gmpe"].setCompleter(QCompleter(list(MODELS), self))
        mapped = self._section("ShakeMap", ("shakemap",))
        self._table(schema.SHAKEMAP, mapped, "The USGS's grid.xml.")
        self._table(schema.SHAKEMAP_UNCERTAINTY, mapped, "Its uncertainty.xml.")
        for role, meaning in (
            (
                schema.FOOTPRINTS,
                "A table of file, period, event, rate and sigma_ln. One event with no rate is a scenario.",
            ),
            (schema.CURVES, "A table of site, lon, lat, period, level_g and rate. It gives no PML."),
            (schema.MAPS, "A table of file, period and return_period. It gives no PML."),
        ):
            self._table(role, self._section(role.label, (role.key,)), meaning)
        self._section("Which event", ("chosen", "footprints")).add_options(scenario.rows(*_PICKED))
        self._section("Cross-check", tuple(_SCENARIO_KEYS)).add_options(scenario.rows("country"))

        motion = self._section("Ground motion", tuple(_KINDS), advanced=True)
        motion.add_options(settings.rows("rupture", "vs30", "truncation", "max_distance_km", "gmpes"))
        for role in (schema.MOTION_TABLES, numbered(schema.MOTION_TABLES, 2)):
            self._table(role, motion, "A CSV or CRISIS .atn file. Its name becomes a model's.", (*_OF_SOURCES, "typed"))
        motion.add_options(settings.rows("table_unit"))
        more = self._section("Faults, dipping sources and other magnitudes", _OF_SOURCES, advanced=True)
        more.add_options(settings.rows("z"))
        self._table(schema.MAGNITUDES, more, "A table of id, magnitude and rate.")
        layer.add_fields(more)
        files, actions = self._section("Several source files", _OF_SOURCES, advanced=True), QHBoxLayout()
        files.add_options(settings.rows("combine", "weights", "fractiles"))
        self.add_button = button("Add a source file", self._add_source_file, actions)
        actions.addStretch()
        files.add_wide(actions)
        self._source_files = 1
        self.make_room([numbered(SOURCES, 2).path])
        self.kind.currentIndexChanged.connect(self._show_kind)
        self._show_kind()

    @property
    def scenario_keys(self) -> tuple[str, ...]:
        return _SCENARIO_KEYS.get(self.kind.currentData(), ())

    def uses(self, role: Role) -> bool:
        return self.kind.currentData() in self._kinds_of_role.get(role, _KINDS)

    def make_room(self, paths: Collection[str]) -> None:
        """Add a section for each further file of sources that is among these keys of a study."""
        wanted = max((n for n in range(1, LISTS[SOURCES] + 1) if numbered(SOURCES, n).path in paths), default=1)
        while self._source_files < wanted:
            self._source_files += 1
            role = numbered(SOURCES, self._source_files)
            section = self._section(f"Source file {self._source_files}", _OF_SOURCES, advanced=True)
            self._form.pickers[role] = LayerPicker(role, section, file_meaning="Or NRML.").add_fields(section)
            self._kinds_of_role[role], self._form.step_of[role] = _OF_SOURCES, "Hazard"
            # The window prepares the sections that it starts with.
            if self._source_files > 2:
                section.finish()
        self.add_button.setEnabled(self._source_files < LISTS[SOURCES])
        self._show_kind()

    def _add_source_file(self) -> None:
        """Open the first of those sections that is empty, or else a new one."""
        roles = (numbered(SOURCES, number) for number in range(2, LISTS[SOURCES] + 1))
        role = next(
            (one for one in roles if one not in self._form.pickers or not self._form.pickers[one].state()), None
        )
        if role is not None:
            self.make_room([role.path])
            picker = self._form.pickers[role]
            picker.layer_box.parentWidget().setCollapsed(False)
            QTimer.singleShot(0, lambda: self.ensureWidgetVisible(picker.file_box, 0, 150))

    def _section(self, title: str, kinds: tuple[str, ...], advanced: bool = False) -> Section:
        self._shown_for.append((self.section(title, advanced), kinds))
        return self._shown_for[-1][0]

    def _table(self, role: Role, section: Section, meaning: str, kinds: tuple[str, ...] = ()) -> None:
        self._form.pickers[role] = TablePicker(role, section, meaning=meaning)
        self._kinds_of_role[role] = kinds or next(own for one, own in self._shown_for if one is section)

    def _show_kind(self) -> None:
        for section, kinds in self._shown_for:
            section.box.setVisible(self.kind.currentData() in kinds)
