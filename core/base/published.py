"""The published tables of numbers that come with the plugin."""

import csv
from functools import cache

import numpy as np

from .arrays import Floats
from .resources import RESOURCES


@cache
def published_table(name: str) -> dict[str, Floats]:
    """Return the columns, by header, of a CSV file of numbers. `name` is its path in resources/, without `.csv`."""
    with (RESOURCES / f"{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, dtype=float).T))
