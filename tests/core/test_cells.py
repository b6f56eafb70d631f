import math
import random

import numpy as np
import pytest

from quakeloss import InputError
from quakeloss.core.base.problems import Findings
from quakeloss.core.inputs.column_names import guess_column
from quakeloss.core.inputs.fields import Fields
from quakeloss.core.inputs.schema import BUILDINGS, SOURCES
from quakeloss.core.inputs.table import Table
from quakeloss.core.settings.options import Form, parse_list


def read(*cells):
    findings, column = Findings(), np.array(cells, dtype=object)
    fields = Fields(Table("t", len(cells), {"class": column, "value": column}), BUILDINGS, {}, findings)
    return fields.numbers("value", -math.inf, remedy="").tolist(), findings.errors


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["0,35", "1,234"], [0.35, 1.234]),
        (["3.967.416", "1.234"], [3967416, 1234]),
        (["3,967,416", "1,234", "12"], [3967416, 1234, 12]),
        (["1 234,5", "\N{MINUS SIGN}2", "1,5E-03"], [1234.5, -2, 0.0015]),
        (["0.350", " .5 ", 7], [0.35, 0.5, 7]),
    ],
)
def test_numbers_held_as_text(cells, numbers):
    assert read(*cells) == (numbers, [])


@pytest.mark.parametrize("cells", [["1.234"], ["1,234", "0.5", "0,5"], ["nan"], ["1e999"], ["1,2,3"], ["5%"], [True]])
def test_doubtful_numbers_are_refused(cells):
    assert read(*cells)[1]


def test_any_locale_s_number_comes_back():
    draw = random.Random(1)
    for _ in range(300):
        number, (group, mark) = round(10 ** draw.uniform(-1, 9), 2), draw.choice([",.", ".,", " ,", "'."])
        assert read(f"{number:_.2f}".replace(".", mark).replace("_", group)) == ([number], [])


def test_fields_are_guessed_in_spanish():
    columns = ["OBJECTID", "CÓDIGO", "Tipología", "AVALUO_2023", "Habitantes"]
    guesses = [guess_column(field, columns) for field in BUILDINGS.fields]
    assert guesses[:4] == columns[1:] and not any(guesses[4:])
    assert not any(guess_column(field, ["barrio", "municipio", "depth_min", "depth_max"]) for field in SOURCES.fields)


def test_typed_return_periods():
    assert parse_list(Form.YEARS, "50, 475;2475 10000") == (50, 475, 2475, 10000)
    assert parse_list(Form.YEARS, "50,100,250") == (50, 100, 250)
    for text in ("", "100, 2,500", "2.500", "100, many"):
        with pytest.raises(InputError):
            parse_list(Form.YEARS, text)


def test_a_table_reports_each_absent_field_and_fills_in_its_own_name_and_columns():
    findings, column = Findings(), np.array(["Adobe", "brick", None], dtype=object)
    fields = Fields(Table("t", 3, {"class": column, "value": column}), BUILDINGS, {}, findings)
    assert fields.require("class", "value") and not findings.errors
    assert not fields.require("use", "class", "workers")
    assert [error.split(".")[0] for error in findings.errors] == ["t: has no field 'use'", "t: has no field 'workers'"]
    assert fields.refusal("{layer} has {columns}.").problems == ["t has class, value."]
    assert fields.labels("class").look_up({"adobe": 4}).tolist() == [4, -1, -1]
    fields.warn(np.array([0, 1]), "it is old", "", "It counts.", "")
    assert findings.warnings == ["t, 2 rows (row 1, row 2): it is old. It counts."]
