"""Finished English texts and markup in Spanish."""

import random
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from quakeloss.core.base.problems import Located
from quakeloss.ui.language import translate_markup, translator
from quakeloss.ui.language.catalogue import HOLE, read_catalogue, read_po
from quakeloss.ui.output.figures import money, rounded
from support import ROOT

spanish = translator("es")


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        ("1,234.5", "1.234,5"),
        ("-0.004", "-0,004"),
        ("1,230 million USD", "1.230 millones de USD"),
        ("5,300 pesos", "5.300 pesos"),
        ("up to 1 million EUR per year", "hasta 1 millón de EUR por año"),
        ("0.5 – 1,000 deaths per 1,000 years", "0,5 – 1.000 muertes cada 1.000 años"),
        ("a year; 1,830 at working age", "al año; 1.830 en edad de trabajar"),
        ("Reading the soil zones", "Leyendo: zonas de suelo"),
        ("Currency:", "Moneda:"),
        ("Buildings: Class (class)", "Edificios: Clase (class)"),
        ("    1,234  storeys 1.5 → class A", "    1.234  storeys 1.5 → class A"),
        (
            "Horizon (years): 1,000; Correlation of losses: 0.3.",
            "Horizonte (años): 1.000; Correlación de las pérdidas: 0,3.",
        ),
        # What the user must type keeps its point.
        (
            "s.toml: risk.correlation is 1.5. Give a number from 0 to 0.5.",
            "s.toml: risk.correlation es 1.5. Indique un número de 0 a 0.5.",
        ),
        ("Something new, 1.5 times over. Write plain numbers.", "Something new, 1.5 times over. Escriba solo números."),
    ],
)
def test_texts(english, expected):
    assert spanish(english) == expected


@pytest.mark.parametrize(
    "text",
    ["", " ", "0.2.0", "1.5 Norte", "e1,5b", "Give it a good long rest.", "at the very end", "The cat is on the mat."],
)
def test_what_is_unknown_stays(text):
    assert spanish(text) == text


@pytest.mark.parametrize(
    "name", ["Buildings", "1.5", "1,000", "St. Louis, 2.5", "Loss. Write plain numbers", "a {0} \\1"]
)
def test_users_text_in_a_message_stays(name):
    ident = name.partition(". W")[0]
    english = (
        f"{ident}, 1,204 features (id {ident}, id 2.50 and 1,202 more): '{name}' is not between 0 and 0.5 "
        f"(such as 1.25). Give a share, not a percentage. Did you mean '{name}'?"
    )
    assert spanish(english) == (
        f"{ident}, 1.204 objetos (id {ident}, id 2.50 y 1.202 más): '{name}' no es un valor entre 0 y 0,5 "
        f"(por ejemplo, 1,25). Indique una fracción, no un porcentaje. ¿Quiso decir '{name}'?"
    )
    assert spanish(f"{ident}: has no rows.") == f"{ident}: no tiene filas."
    assert spanish(f"{ident}, 2 sources (1.5, Loss): an event is larger than mu.") == (
        f"{ident}, 2 fuentes (1.5, Loss): un evento es mayor que mu."
    )


def test_long_lists_of_names():
    names = ", ".join(["class", "value", *(f"field {index}.5" for index in range(2000))])
    assert spanish(f"Its fields are {names}. Correct it.") == f"Sus campos son {names}. Corríjalo."


def test_every_template_keeps_its_numbers_and_its_names():
    samples = {"n": ("1,234.5", "1.234,5"), "typed": ("0.25", "0.25"), "unit": ("Xy", "Xy"), "t": ("Deaths", "Muertes")}
    for english, translation in read_catalogue("es").items():
        kinds = dict(HOLE.findall(translation))
        if set(kinds.values()) <= {"n", "typed", ""} and not re.search(r"\}\{|\}[\dA-Z]", english):
            holes = {index: samples.get(kind, ("Zq 7.5", "Zq 7.5")) for index, kind in kinds.items()}
            result = spanish(HOLE.sub(lambda hole, holes=holes: holes[hole[1]][0], english))
            assert result == HOLE.sub(lambda hole, holes=holes: holes[hole[1]][1], translation), english


def test_amounts_read_back():
    chance = random.Random(1)
    for value in (10 ** chance.uniform(-6, 13) for _ in range(500)):
        number, _, unit = spanish(money(value, "COP")).partition(" ")
        back = float(number.replace(".", "").replace(",", ".")) * {"COP": 1, "millones de COP": 1e6}[unit]
        assert back == pytest.approx(value, rel=0.0051)
        assert spanish(spanish(rounded(value))) == spanish(rounded(value))


def test_a_message_still_leads_to_its_features():
    message = Located("a, 1 feature (id 4): the id is empty.")
    message.layer_id, message.feature_ids = "layer", [4]
    result = spanish(message)
    assert result == "a, 1 objeto (id 4): el id está vacío."
    assert isinstance(result, Located) and (result.layer_id, result.feature_ids) == ("layer", [4])


@pytest.mark.parametrize(
    "piece",
    ["Loss, ", "a: ", ". ", "'", " ", "1 ", "1,", "(", "up to ", ", 1 row (id 1): ", "<a ", "<!--", "[%", '<a b="'],
)
def test_hostile_text_ends_and_keeps_its_digits(piece):
    text = piece * 20_000
    for result in (spanish(text), translate_markup(text, spanish)):
        assert re.findall(r"\d", result) == re.findall(r"\d", text)


def test_damaged_texts_keep_their_digits():
    chance, texts = random.Random(2), list(read_catalogue("es"))
    for _ in range(500):
        text = " ".join(
            HOLE.sub(lambda _: chance.choice(["7", "'", "", chance.choice(texts)]), one)
            for one in chance.sample(texts, 3)
        )
        cut = chance.randrange(len(text))
        text = text[:cut] + chance.choice(["", "\0", "{9}", "\n", "<", "&"]) + text[cut + chance.randrange(3) :]
        assert spanish(text).count("7") == translate_markup(text, spanish).count("7") == text.count("7")


def test_a_damaged_catalogue_is_named(tmp_path):
    (tmp_path / "a.po").write_text('msgid "a"\nmsgstr "b\n')
    with pytest.raises(ValueError, match=r"a\.po, line 2"):
        read_po(tmp_path / "a.po")


def test_html_and_svg():
    page = (
        '<html lang="en"><style>Loss</style><p title="Loss">Deaths<br>\n '
        '<i translate="no">Loss<i>1.5</i>Loss</i>Loss</p>'
        "<tr><td>1.5</td><td>1.5</td><td>Total cost</td></tr><p>&lt;b&gt;: has no rows.</p>"
        '<svg viewBox="0 0 1.5 2"><text x="1.5">2.5</text></svg></html>'
    )
    assert translate_markup(page, spanish, keep=["1.5", "Total cost"]) == (
        '<html lang="es"><style>Loss</style><p title="Pérdida">Muertes<br>\n '
        '<i translate="no">Loss<i>1.5</i>Loss</i>Pérdida</p>'
        "<tr><td>1.5</td><td>1,5</td><td>Total cost</td></tr><p>&lt;b&gt;: no tiene filas.</p>"
        '<svg viewBox="0 0 1.5 2" lang="es"><text x="1.5">2,5</text></svg></html>'
    )
    assert translate_markup(page, translator("en")) is page


@pytest.mark.parametrize("wrap", [lambda tip: f"<![CDATA[{tip}]]>", lambda tip: tip.replace("<", "&lt;")])
def test_qml(wrap):
    tip = """<b>Loss</b> [% if("Loss" < 1.5, 'Deaths', 2.5) %] per year"""
    qml = (
        '<qgis version="3.22.0"><range lower="0.5" label="over 0.5"/><category value="no damage" label="no damage"/>'
        f'<alias field="loss" name="Loss"/><Option name="Loss" value="1.5"/><mapTip>{wrap(tip)}</mapTip>'
        "<previewExpression>Loss</previewExpression></qgis>"
    )
    assert [(one.attrib, one.text) for one in ElementTree.fromstring(translate_markup(qml, spanish))] == [
        ({"lower": "0.5", "label": "más de 0,5"}, None),
        ({"value": "no damage", "label": "sin daño"}, None),
        ({"field": "loss", "name": "Pérdida"}, None),
        ({"name": "Loss", "value": "1.5"}, None),
        ({}, """<b>Pérdida</b> [% if("Loss" < 1.5, 'Deaths', 2.5) %] por año"""),
        ({}, "Loss"),
    ]


def test_english_loads_no_catalogue():
    script = (
        f"import runpy, sys; module = runpy.run_path({str(ROOT / 'ui/language/__init__.py')!r});"
        "assert module['translate_markup']('<p>Loss</p>', module['translator']('en')) == '<p>Loss</p>'"
    )
    # Run outside its package, any import of the rest would fail.
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
