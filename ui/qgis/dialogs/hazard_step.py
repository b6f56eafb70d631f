"""The page for the hazard, which shows only what its chosen form needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCompleter

from ....core.base import Message, Template
from ....core.hazard.ground_motion import MODELS
from ....core.inputs import Role, schema
from ....core.inputs.schema import LISTS, SOURCES, numbered
from ....core.settings.hazard import TYPED, ScenarioOptions
from .page import Section, button, choice_box
from .study_page import Entries, StudyPage

_KINDS = {
    "sources": Message("All earthquakes of the sources"),
    "typed": Message("One earthquake"),
    "chosen": Message("One event of the sources"),
    "shakemap": Message("A ShakeMap"),
    "footprints": Message("Events as rasters"),
    "curves": Message("Published hazard curves"),
    "maps": Message("Published hazard maps"),
}
_OF_SOURCES = ("sources", "chosen")
_PICKED = ("return_period", "event")
_SCENARIO_KEYS = {
    "typed": (*TYPED, "rake", "country"),
    "shakemap": ("country",),
    **dict.fromkeys(("chosen", "footprints"), (*_PICKED, "country")),
}
_MOTION_TABLES = (schema.MOTION_TABLES, numbered(schema.MOTION_TABLES, 2))
_FURTHER_SOURCES = [numbered(SOURCES, number) for number in range(2, LISTS[SOURCES] + 1)]


def kind_of(roles: Mapping[Role, object], scenario: ScenarioOptions) -> str:
    """Return the form of hazard that a study's inputs and scenario give, as a key of the page's first list."""
    of_sources = "chosen" if scenario.is_from_sources else "sources"
    given = next((role.key for role in schema.HAZARD_FORMS[1:] if role in roles), of_sources)
    return "typed" if scenario.is_typed else given


class HazardStep(StudyPage):
    """The hazard's page. Its `kind` box chooses the form of hazard, and so which sections are shown and used."""

    def __init__(self, form: Entries) -> None:
        super().__init__(form, "Which earthquakes the city may have, and how hard they shake.", "scenario")
        self._kinds_of: dict[Section, Collection[str]] = {}  # the forms of hazard that use each
        self.kind = choice_box((label, key) for key, label in _KINDS.items())
        meaning = Message("Sources give every result. One earthquake gives its damage and deaths.")
        self._begin_for(_KINDS, "Hazard").add_row("Given as", self.kind, meaning)

        sources = self._begin_for(_OF_SOURCES, "Seismic sources")
        main_fields = (field.name for field in SOURCES.fields if field not in schema.FURTHER_SOURCE_FIELDS)
        self.pick_layer(SOURCES, "OpenQuake's source model (NRML).", *main_fields)
        self.point_button = self.request_button("Hazard at a point of the map…", "point")
        sources.add_buttons(self.point_button)

        self.pick_button = self.request_button("Click the epicentre on the map", "epicentre")
        self._begin_for(["typed"], "The earthquake").add_buttons(self.pick_button)
        self.add_settings(*TYPED, "rake")
        form.options["scenario"].widgets["gmpe"].setCompleter(QCompleter(list(MODELS), self))
        self._begin_for(["shakemap"], "ShakeMap")
        self.pick_table(schema.SHAKEMAP, "The USGS's grid.xml.")
        self.pick_table(schema.SHAKEMAP_UNCERTAINTY, "Its uncertainty.xml.")
        self._published(
            schema.FOOTPRINTS,
            "A table of file, period, event, rate and sigma_ln. One event with no rate is a scenario.",
        )
        self._published(schema.CURVES, "A table of site, lon, lat, period, level_g and rate. It gives no PML.")
        self._published(schema.MAPS, "A table of file, period and return_period. It gives no PML.")
        self._begin_for(["chosen", "footprints"], "Which event", *_PICKED)
        self._begin_for(_SCENARIO_KEYS, "Cross-check", "country")

        motion = ("rupture", "vs30", "truncation", "max_distance_km", "gmpes")
        self._begin_for(_KINDS, "Ground motion", *motion, advanced=True)
        for role in _MOTION_TABLES:
            self.pick_table(role, "A CSV or CRISIS .atn file. Its name becomes a model's.")
        self.add_settings("table_unit")
        self._begin_for(_OF_SOURCES, "Faults, dipping sources and other magnitudes", "z", advanced=True)
        self.pick_table(schema.MAGNITUDES, "A table of id, magnitude and rate.")
        self.add_fields(SOURCES)
        files = self._begin_for(_OF_SOURCES, "Several source files", "combine", "weights", "fractiles", advanced=True)
        self.add_button = button("Add a source file", self._add_source_file)
        files.add_buttons(self.add_button)
        self.make_room([_FURTHER_SOURCES[0].path])
        self.kind.currentIndexChanged.connect(self._show_kind)

    def uses_key(self, key: str) -> bool:
        """Return whether the chosen form of hazard uses one of the scenario's settings."""
        return key in _SCENARIO_KEYS.get(self.kind.currentData(), ())

    def uses(self, role: Role) -> bool:
        """Return whether the chosen form of hazard uses an input. Those of other pages always count."""
        kinds = self._kinds_of[self.roles[role]] if role in self.roles else _KINDS
        return self.kind.currentData() in ((*_OF_SOURCES, "typed") if role in _MOTION_TABLES else kinds)

    def make_room(self, paths: Collection[str]) -> None:
        """Add a section for each further file of sources, up to the last that is among these keys of a study."""
        for index, role in enumerate(_FURTHER_SOURCES):
            if role not in self.roles and any(later.path in paths for later in _FURTHER_SOURCES[index:]):
                self._begin_for(_OF_SOURCES, Message("Source file {number}", number=index + 2), advanced=True)
                self.pick_layer(role, "Or NRML.")

        self.add_button.setEnabled(_FURTHER_SOURCES[-1] not in self.roles)
        self._show_kind()

    def _add_source_file(self) -> None:
        """Open the first empty section for a further file of sources, or else a new one."""
        pickers = self.form.pickers
        if role := next((role for role in _FURTHER_SOURCES if role not in pickers or not pickers[role].state()), None):
            self.make_room([role.path])
            self.roles[role].box.setCollapsed(False)
            QTimer.singleShot(0, lambda: self.ensureWidgetVisible(pickers[role].file_box, 0, 150))

    def _begin_for(self, kinds: Collection[str], title: Template, *keys: str, advanced: bool = False) -> Section:
        """Begin a section that is shown only for some forms of hazard."""
        section = self.begin(title, *keys, advanced=advanced)
        self._kinds_of[section] = kinds
        return section

    def _published(self, role: Role, meaning: Template) -> None:
        """Add the section of a form of hazard that is one table."""
        self._begin_for([role.key], role.label)
        self.pick_table(role, meaning)

    def _show_kind(self) -> None:
        for section, kinds in self._kinds_of.items():
            section.box.setVisible(self.kind.currentData() in kinds)
