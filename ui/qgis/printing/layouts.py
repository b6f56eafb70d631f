"""The two layouts: the whole city on one page, and an atlas with a page for each district."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsInvertedPolygonRenderer,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ....core.base.messages import Message, capitalised, join_texts, translate
from ....core.base.problems import refusal
from ....core.inputs.cells import text_of
from ....core.results.files import DISTRICT_LAYER, LAYER_TITLES
from ...output.styles import expressions
from ..result_layers import fill_symbol
from .captions import CODE, Captions, Row
from .page import GREY, INK, LEGEND_ROW, Box, Page, legend_labels, size_to_fit
from .result_project import Map, ResultProject

_TITLE, _SUBTITLE = Box(12, 9, 273, 10), Box(12, 19, 273, 6)
_MAP, _NOTE = Box(12, 28, 180, 152), Box(12, 191.5, 273, 12)
_SCALE, _NORTH = Box(12, 181.5, 50, 8), Box(182, 181, 10, 10)
_SIDE = Box(198, 28, 87, 162)
_FIGURE_WIDTH, _ROW, _HEADING = 27, 6.2, 7
_KM_FROM_M = 8000
_CURRENT = "$id = @atlas_featureid"
_PAGE_NUMBER = "[% @atlas_featurenumber %] / [% @atlas_totalfeatures %]"
_IN_ORDER = """if(regexp_match(to_string("id"), '^[0-9]+$'), lpad("id", 40, '0'), lower("id"))"""  # 2 before 10
_LONGEST_NAME = 90


def city_layout(source: ResultProject, shown: Map) -> QgsPrintLayout:
    page, captions = Page(source.project, Message("Map")), _captions(source)
    page.fitted(source.result.about("name") or Message("Earthquake risk"), _TITLE, 20, bold=True)
    page.fitted(captions.basis(), _SUBTITLE, 10, colour=GREY)
    main = page.map(_with_backdrop(source, shown), _MAP, source.crs, source.view(shown))
    top = _frame(page, main, shown, captions, in_km=main.extent().width() > _KM_FROM_M)
    top = _figures(page, Message("The whole study"), _evaluated(captions.city_rows()), top)
    column, figures = _by_district(source, shown)
    if len(figures) > 1 and (highest := captions.highest_rows(column, figures)):
        page.fitted(Message("Highest districts"), _SIDE._replace(top=top, height=_HEADING), 12, bold=True)
        _rows(page, _evaluated(highest), top + _HEADING + 4, step=4.6)
        page.fitted(captions.label(column), _SIDE._replace(top=top + _HEADING - 1, height=4), 8.5, colour=GREY)
    source.project.layoutManager().addLayout(page.layout)
    return page.layout


def atlas_layout(source: ResultProject, shown: Map) -> QgsPrintLayout:
    """Its pages are the districts of the map's own layer, or else of the first."""
    if source.districts is None:
        raise refusal(
            "{path}: has no districts, so it has no atlas. Run the study with districts (risk.units).",
            path=source.result.path,
        )
    page, captions = Page(source.project, Message("District atlas")), _captions(source)
    table = DISTRICT_LAYER if shown.is_of_buildings else shown.table
    veil, locator = _veil(source, table), _locator(source, table)
    atlas = page.layout.atlas()
    atlas.setCoverageLayer(veil)
    atlas.setPageNameExpression('"id"')
    atlas.setSortFeatures(True)
    atlas.setSortExpression(_IN_ORDER)
    atlas.setEnabled(True)

    names = [str(name) for name in veil.uniqueValues(veil.fields().indexOf("id"))]
    word = expressions.literal(translate(Message("District")) + " ")
    is_code = f'regexp_match(to_string("id"), {expressions.literal(CODE)})'
    name = f"""if({is_code}, {word}, '') || left("id", {_LONGEST_NAME})"""
    longest = max(names, key=len, default="")[:_LONGEST_NAME]
    page.text(f"[% {name} %]", _TITLE._replace(width=245), size_to_fit(longest, Box(0, 0, 235, 1), 20, True), bold=True)
    page.text(_PAGE_NUMBER, Box(257, 9, 28, 10), 9, colour=GREY, right=True)
    page.fitted(join_texts(". ", (source.result.about("name"), captions.basis())), _SUBTITLE, 10, colour=GREY)

    extent = source.extent(veil)
    main = page.map([veil, *_with_backdrop(source, shown)], _MAP, source.crs, extent)
    main.setAtlasDriven(True)
    main.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    main.setAtlasMargin(0.12)
    in_km = extent.width() / max(len(names), 1) ** 0.5 > _KM_FROM_M
    top = _frame(page, main, shown, captions, in_km)
    rows = [(label, f"[% {figure} %]") for label, figure in captions.district_rows(veil.fields().names(), shown.column)]
    top = _figures(page, Message("This district"), rows, top)
    page.map([locator], _SIDE._replace(top=top, height=_SIDE.top + _SIDE.height - top), source.crs, extent)
    source.project.layoutManager().addLayout(page.layout)
    return page.layout


def _captions(source: ResultProject) -> Captions:
    return Captions(source.result, source.maps[0].is_of_points)


def _evaluated(rows: Sequence[Row]) -> list[Row]:
    return [(label, QgsExpression(figure).evaluate()) for label, figure in rows]


def _by_district(source: ResultProject, shown: Map) -> tuple[str, dict[str, float]]:
    """The mapped column, or the loss where the districts lack it, and its figures."""
    layer = source.districts if shown.is_of_buildings else shown.layer
    names = [] if layer is None else layer.fields().names()
    column = shown.column if shown.column in names else source.result.measures[0]
    if layer is None or not {"id", column} <= set(names):
        return column, {}
    return column, {text_of(row["id"]): row[column] for row in layer.getFeatures() if isinstance(row[column], float)}


def _with_backdrop(source: ResultProject, shown: Map) -> list[QgsVectorLayer]:
    return [shown.layer, *([source.districts] if source.districts and shown.table in LAYER_TITLES else [])]


def _frame(page: Page, main: QgsLayoutItemMap, shown: Map, captions: Captions, in_km: bool) -> float:
    """What goes with any map. Returns where the side column goes on."""
    page.layout.setReferenceMap(main)
    main.setFrameEnabled(True)
    main.setFrameStrokeColor(QColor("#bdbdbd"))
    page.scale_bar(main, _SCALE, in_km)
    page.north_arrow(main, _NORTH)
    page.fitted(captions.note(), _NOTE, 7, colour=GREY)
    by = Message("By building" if shown.is_of_buildings else "By district")
    if shown.is_of_points:
        by = Message("By point; where several coincide, the highest shows")
    page.fitted(capitalised(shown.title), _SIDE._replace(height=6), 12, bold=True)
    page.fitted(by, _SIDE._replace(top=_SIDE.top + 6, height=4), 8.5, colour=GREY)
    legend = _SIDE._replace(top=_SIDE.top + 11, height=LEGEND_ROW * len(legend_labels(shown.layer)))
    page.legend(main, shown.layer, legend)
    return legend.top + legend.height + 7


def _figures(page: Page, heading: str, rows: Sequence[Row], top: float) -> float:
    page.fitted(heading, _SIDE._replace(top=top, height=_HEADING), 12, bold=True)
    return _rows(page, rows, top + _HEADING, _ROW)


def _rows(page: Page, rows: Sequence[Row], top: float, step: float) -> float:
    for label, figure in rows:
        words = Box(_SIDE.left, top, _SIDE.width - _FIGURE_WIDTH, step)
        page.fitted(translate(label)[:_LONGEST_NAME], words, 8)
        page.text(figure, Box(words.left + words.width, top, _FIGURE_WIDTH, step), 8.5, bold=True, right=True)
        top += step
    return top + 2


def _veil(source: ResultProject, table: str) -> QgsVectorLayer:
    """Outlines the page's district, and pales all else."""
    layer = source.hidden_layer(table, Message("Atlas pages"))
    layer.setRenderer(QgsInvertedPolygonRenderer(_ruled([(fill_symbol("255,255,255,170", INK, 0.5), _CURRENT)])))
    return layer


def _locator(source: ResultProject, table: str) -> QgsVectorLayer:
    layer = source.hidden_layer(table, Message("Atlas overview"))
    others, current = fill_symbol("#d9d9d9", "#ffffff", 0.1), fill_symbol(INK, INK, 0.8)
    current.symbolLayer(0).setRenderingPass(1)
    layer.setRenderer(_ruled([(others, ""), (current, _CURRENT)]))
    return layer


def _ruled(rules: Sequence[tuple[QgsFillSymbol, str]]) -> QgsRuleBasedRenderer:
    root = QgsRuleBasedRenderer.Rule(None)
    for symbol, condition in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition))
    return QgsRuleBasedRenderer(root)
