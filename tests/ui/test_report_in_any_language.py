"""Whole studies in the made-up language, in which any text that escapes translation stands out."""

import re
from html import unescape

import pytest

import quakeloss
import reports
from made_up_language import escaped
from quakeloss.core.formats.layer_styles import stored_styles

USERS_WORDS = ["Made-up town", "adobe soft near deep owner public private poverty beds empty"]
SECTIONS = "summary maps rankings insurance people life-years usri warnings assumptions error inputs"
# It writes 1’234·5, but keeps these as they are where they are part of a template.
ENGLISH_FIGURE = re.compile(r"(?<![\d.,])(?!(?:100,000|1,000|0\.0*1)\b)\d+[.,]\d")


def style_texts(path):
    """The title, legend, aliases and map tip's labels of each stored style."""
    for _, _, title, qml in stored_styles(path):
        labels = re.findall(r' label="([^"]*)"', qml) + re.findall(r'<alias field="[^"]*" name="([^"]*)"', qml)
        tips = re.findall(r"<tr><td[^>]*>([^<]*)</td>", unescape(qml))
        assert labels and tips
        yield from (title, *map(unescape, labels + tips))


def page_texts(page):
    """All but the keys of the study file, the inputs' names, hashes and fields, and the version."""
    nodes = (node for node in page.every() if node.tag not in ("style", "code", "dd"))
    return [text.replace(quakeloss.__version__, "") for node in nodes for text in node.words]


@pytest.mark.parametrize(
    ("kind", "sections"),
    [
        (reports.everything, ["losses", "finances"]),
        (reports.scenario, ["earthquake"]),
        (reports.published, ["finances"]),
    ],
    ids=["annual", "scenario", "published"],
)
def test_no_text_of_a_study_escapes_translation(town, made_up_language, kind, sections):
    reports.in_full_detail(kind(town)).keys["study.language"] = made_up_language
    steps = []
    summary = town.run(progress=lambda _, step: steps.append(step))
    page = reports.report_of(town)
    assert {section.attributes["id"] for section in page.all("section")} == {*SECTIONS.split(), *sections}
    pictures = [node for node in page.all("svg") if node.attributes.get("role") == "img"]
    assert len(pictures) > 5
    assert {node.attributes["lang"] for node in (*page.all("html"), *pictures)} == {made_up_language}

    shown = {
        "report and charts": page_texts(page),
        "styles": list(style_texts(town.out / "results.gpkg")),
        "progress": steps,
        "warnings": summary["warnings"],
    }
    assert all(len(set(texts)) > 2 for texts in shown.values())
    texts = [text for texts in shown.values() for text in texts]
    assert escaped(texts, USERS_WORDS) == []
    assert [text for text in texts if re.search(r"\b(AA[DL]P?|PML|YLL|DALY|DDI)", text)] == []
    assert [text for text in texts if ENGLISH_FIGURE.search(text)] == []
