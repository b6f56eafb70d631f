"""Studies and tools in Spanish."""

import json
import re
import shutil
from html import unescape

import pytest

import quakeloss
from quakeloss.core.formats.layer_styles import stored_styles
from support import mentions, refused, shared, write_rows

# A disability table has the fields weight and years, which the report lists.
ENGLISH = re.compile(
    r"\b(the|of|and|per(?! cápita)|(?<!weight, )years?|loss|deaths|million|is|with|in)\b", re.IGNORECASE
)


def texts(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    nodes = [unescape(node) for node in re.split(r"<style.*?</style>|<[^>]*>", page, flags=re.DOTALL) if node.strip()]
    for _, _, title, qml in stored_styles(folder / "results.gpkg"):
        nodes += [title, *re.findall(r' label="([^"]*)"', qml)]
    return [node for node in nodes if not re.fullmatch("[0-9a-f]{64}", node)]  # the study's own hash differs


def numbers(text, thousands, point):
    text = text.replace(quakeloss.__version__, "")
    found = re.findall(rf"\d+(?:[{thousands}]\d{{3}})*(?:[{point}]\d+)?", text)
    return sorted(float(number.replace(thousands, "").replace(point, ".")) for number in found)


def scenario(town):
    town.without("hazard.sources")
    typed = {"lon": -75.01, "lat": 5.02, "depth_km": 12, "magnitude": 6.8, "gmpe": "zhao2006_crustal"}
    town.keys.update({f"hazard.scenario.{key}": value for key, value in typed.items()})
    return town.save()


def insured(town):
    town.keys.update({"insurance.deductible": 0.02, "insurance.limit": 0.5})
    town.districts.pop()
    return town.save()


def cali(town):
    return shutil.copytree(shared("studies", "cali"), town.folder, copy_function=shutil.copyfile) / "study.toml"


def example(town):
    return quakeloss.write_example(town.folder)


@pytest.mark.parametrize(
    "make", [scenario, insured, *(pytest.param(make, marks=pytest.mark.slow) for make in (cali, example))]
)
def test_every_figure_read_back_equals_the_english_one(town, tmp_path, make):
    study = make(town)
    english = quakeloss.run_study(study, tmp_path / "en", accuracy="draft")
    text = study.read_text(encoding="utf-8")
    text = (
        text.replace("[study]", '[study]\nlanguage = "es"') if "[study]" in text else f'study.language = "es"\n{text}'
    )
    study.write_text(text, encoding="utf-8")
    steps = set()
    spanish = quakeloss.run_study(study, tmp_path / "es", accuracy="draft", progress=lambda _, step: steps.add(step))

    before, after = texts(tmp_path / "en"), texts(tmp_path / "es")
    assert len(before) == len(after) > 50
    for original, translated in zip(before, after):
        assert numbers(original, ",", ".") == numbers(translated, ".", ","), (original, translated)
        millions = len(re.findall(r"\bmillion", original))
        assert millions == len(re.findall(r"\bmill(?:ón|ones)", translated)), (original, translated)
    assert [text for text in [*after, *steps, *spanish["warnings"]] if ENGLISH.search(text)] == []
    assert spanish == json.loads((tmp_path / "es/summary.json").read_text(encoding="utf-8"))
    worded = ("warnings", "settings", "inputs")
    assert {**spanish, **dict.fromkeys(worded)} == {**english, **dict.fromkeys(worded)}
    for table in (tmp_path / "en").glob("*.csv"):
        assert table.read_bytes() == (tmp_path / "es" / table.name).read_bytes()


def test_names_that_look_like_our_words_or_numbers_stay(town):
    town.keys.update({"study.language": "es", "study.name": "Total cost"})
    town.districts[0]["id"], town.districts[1]["id"] = "1.50", "Plateau"
    town.run()
    shown = texts(town.out)
    assert {"1.50", "Plateau"} <= set(shown)
    assert not mentions(shown, "Meseta") and not mentions(shown, "Costo total")


def test_a_study_full_of_mistakes(town):
    town.keys.update({"study.language": "es", "hazard.vs30": "800", "risk.corelation": 0.3})
    town.buildings[1]["value"], town.buildings[2]["class"] = -1.5, "Loss"
    town.sources[0]["mu"], town.sources[1]["gmpe"] = 4, "zao"
    problems = town.problems()
    assert mentions(problems, "study.toml: hazard.vs30 es '800'. Indique un número de 100 a 3000.")
    assert mentions(problems, "'risk.corelation' no es una clave", "¿Quiso decir 'risk.correlation'?")
    assert mentions(problems, "1 objeto (id b1): 'value' no es un valor de 0 o más (por ejemplo, -1,5)")
    assert mentions(problems, "no tiene curva para la clase 'Loss'")
    assert [problem for problem in problems if ENGLISH.search(problem.replace("'Loss'", ""))] == []
    assert refused(quakeloss.check_study, town.save()) == problems


def test_a_study_that_cannot_be_parsed(tmp_path):
    (tmp_path / "s.toml").write_text('[study]\nlanguage = "es"\nname = Cali\n')
    assert mentions(refused(quakeloss.check_study, tmp_path / "s.toml"), "s.toml: no es TOML válido")


def test_a_tool_follows_its_study_or_its_argument(town, tmp_path):
    town.keys["study.language"] = "es"
    sites = write_rows(tmp_path / "sites.csv", [{"site": "Plateau", "lon": -75, "lat": 5}])
    for language, title in ((None, "Curvas de amenaza en Plateau"), ("en", "Hazard curves at Plateau")):
        quakeloss.run_tool("hazard", study=town.save(), sites=sites, out=town.out, language=language)
        assert title in (town.out / "hazard_curves.svg").read_text(encoding="utf-8")
    assert mentions(refused(quakeloss.run_tool, "curves", functions="none.csv", language="es"), "none.csv: no existe.")
    assert mentions(refused(quakeloss.run_tool, "curves", language="fr"), "'fr'", "en, es")
