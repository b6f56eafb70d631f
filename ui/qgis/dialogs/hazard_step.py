"""The page for the hazard, which shows only what its chosen form needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCompleter

from ....core.base.messages import Message, Template
from ....core.hazard.ground_motion import MODELS
from ....core.inputs import schema
from ....core.inputs.schema import LISTS, SOURCES, Role, numbered
from ....core.settings.hazard import TYPED, ScenarioOptions
from ..wording import tr
from .entries import Entries
from .page import Page, Section, button, choice_box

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
    "chosen": (*_PICKED, "country"),
    "shakemap": ("country",),
    "footprints": (*_PICKED, "country"),
}
_PUBLISHED = {
    schema.FOOTPRINTS: Message(
        "A table of file, period, event, rate and sigma_ln. One event with no rate is a scenario."
    ),
    schema.CURVES: Message("A table of site, lon, lat, period, level_g and rate. It gives no PML."),
    schema.MAPS: Message("A table of file, period and return_period. It gives no PML."),
}


def kind_of(roles: Mapping[Role, object], scenario: ScenarioOptions) -> str:
    """Return the form of hazard that a study's inputs and scenario give, as a key of the page's first list."""
    of_sources = "chosen" if scenario.is_from_sources else "sources"
    given = next((role.key for role in schema.HAZARD_FORMS[1:] if role in roles), of_sources)
    return "typed" if scenario.is_typed else given


class HazardStep(Page):
    """The hazard's page. Its `kind` box chooses the form of hazard, and so which sections are shown and used."""

    def __init__(self, form: Entries) -> None:
        super().__init__(tr("Which earthquakes the city may have, and how hard they shake."))
        self._form, settings, scenario = form, form.settings, form.options["scenario"]
        self._kinds_of: dict[Section | Role, tuple[str, ...]] = {}  # the forms of hazard that use each
        self.kind = choice_box((label, key) for key, label in _KINDS.items())
        meaning = Message("Sources give every result. One earthquake gives its damage and deaths.")
        self.add_section("Hazard").add_row("Given as", self.kind, meaning)

        sources, self._kinds_of[SOURCES] = self._section_for("Seismic sources", _OF_SOURCES), _OF_SOURCES
        layer = form.pick_layer(SOURCES, sources, "OpenQuake's source model (NRML).")
        main_fields = (field.name for field in SOURCES.fields if field not in schema.FURTHER_SOURCE_FIELDS)
        layer.add_fields(sources, *main_fields)
        ask = partial(form.requested.emit, "hazard at a point")
        self.point_button = button("Hazard at a point of the map…", ask, sources.button_row())

        typed, ask = self._section_for("The earthquake", ("typed",)), partial(form.requested.emit, "epicentre")
        self.pick_button = button("Click the epicentre on the map", ask, typed.button_row())
        typed.add_options(scenario.rows(*TYPED, "rake"))
        scenario.widgets["gmpe"].setCompleter(QCompleter(list(MODELS), self))
        mapped = self._section_for("ShakeMap", ("shakemap",))
        self._table_for(schema.SHAKEMAP, mapped, "The USGS's grid.xml.")
        self._table_for(schema.SHAKEMAP_UNCERTAINTY, mapped, "Its uncertainty.xml.")
        for role, meaning in _PUBLISHED.items():
            self._table_for(role, self._section_for(role.label, (role.key,)), meaning)
        self._section_for("Which event", ("chosen", "footprints")).add_options(scenario.rows(*_PICKED))
        self._section_for("Cross-check", tuple(_SCENARIO_KEYS)).add_options(scenario.rows("country"))

        motion = self._section_for("Ground motion", tuple(_KINDS), advanced=True)
        motion.add_options(settings.rows("rupture", "vs30", "truncation", "max_distance_km", "gmpes"))
        meaning = Message("A CSV or CRISIS .atn file. Its name becomes a model's.")
        for role in (schema.MOTION_TABLES, numbered(schema.MOTION_TABLES, 2)):
            self._table_for(role, motion, meaning, (*_OF_SOURCES, "typed"))
        motion.add_options(settings.rows("table_unit"))
        more = self._section_for("Faults, dipping sources and other magnitudes", _OF_SOURCES, advanced=True)
        more.add_options(settings.rows("z"))
        self._table_for(schema.MAGNITUDES, more, "A table of id, magnitude and rate.")
        layer.add_fields(more)
        files = self._section_for("Several source files", _OF_SOURCES, advanced=True)
        files.add_options(settings.rows("combine", "weights", "fractiles"))
        self.add_button = button("Add a source file", self._add_source_file, files.button_row())
        self._source_files = 1
        self.make_room([numbered(SOURCES, 2).path])
        self.kind.currentIndexChanged.connect(self._show_kind)
        self._show_kind()

    @property
    def scenario_keys(self) -> tuple[str, ...]:
        """The scenario's settings that the chosen form of hazard uses."""
        return _SCENARIO_KEYS.get(self.kind.currentData(), ())

    def uses(self, part: Role | Section) -> bool:
        """Return whether the chosen form of hazard uses an input or a section. Those of other pages always count."""
        return self.kind.currentData() in self._kinds_of.get(part, _KINDS)

    def make_room(self, paths: Collection[str]) -> None:
        """Add a section for each further file of sources that is among these keys of a study."""
        wanted = max((n for n in range(1, LISTS[SOURCES] + 1) if numbered(SOURCES, n).path in paths), default=1)
        while self._source_files < wanted:
            self._source_files += 1
            role = numbered(SOURCES, self._source_files)
            title = Message("Source file {number}", number=self._source_files)
            section, self._kinds_of[role] = self._section_for(title, _OF_SOURCES, advanced=True), _OF_SOURCES
            self._form.pick_layer(role, section, "Or NRML.").add_fields(section)
            # The form finishes the sections that it starts with.
            if self._source_files > 2:
                section.finish()
        self.add_button.setEnabled(self._source_files < LISTS[SOURCES])
        self._show_kind()

    def _add_source_file(self) -> None:
        """Open the first empty section for a further file of sources, or else a new one."""
        roles = (numbered(SOURCES, number) for number in range(2, LISTS[SOURCES] + 1))
        pickers = self._form.pickers
        if role := next((role for role in roles if role not in pickers or not pickers[role].state()), None):
            self.make_room([role.path])
            picker = pickers[role]
            picker.layer_box.parentWidget().setCollapsed(False)
            QTimer.singleShot(0, lambda: self.ensureWidgetVisible(picker.file_box, 0, 150))

    def _section_for(self, title: Template, kinds: tuple[str, ...], advanced: bool = False) -> Section:
        """Add a section that is shown only for some forms of hazard."""
        self._kinds_of[section := self.add_section(title, advanced)] = kinds
        return section

    def _table_for(self, role: Role, section: Section, meaning: Template, kinds: tuple[str, ...] = ()) -> None:
        """Add a table that only some forms of hazard use, by default those of its section."""
        self._form.pick_table(role, section, meaning)
        self._kinds_of[role] = kinds or self._kinds_of[section]

    def _show_kind(self) -> None:
        for section in self.sections:
            section.box.setVisible(self.uses(section))
