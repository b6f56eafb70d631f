"""What a job tells, in its language: refusals, progress, figures and styles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.base.languages import using_language
from ...core.base.limits import STUDY_BYTES
from ...core.base.problems import Findings, InputError
from ...core.base.progress import Progress
from ...core.formats.text import read_text
from ...core.study.reader import read_study
from ...core.study.running import Study
from . import Translate, english, translate_markup, translator

if TYPE_CHECKING:
    from ...core.jobs.calculation import JobResult
    from ...core.results.folder import ResultFolder
    from ...core.results.run import Results
    from ..output.figures import Figure

_SPANISH = re.compile(r"""^[ \t]*(?:study\.)?language[ \t]*=[ \t]*["']es["']""", re.MULTILINE | re.IGNORECASE)
# The keys and columns that hold users' own words.
_NAMES = ("id", "name", "names", "site", "source", "class", "use", "currency", "currencies", "groups")


def language_of(study: Study | Path) -> str:
    """Even of a file with faults, whose settings are then the defaults, or which cannot be parsed at all."""
    if isinstance(study, Path):
        try:
            return language_of(read_study(study))
        except InputError:
            return _stated_in(study)
    return _stated_in(study.file) if study.file and study.findings.errors else study.settings.language


def _stated_in(path: Path) -> str:
    with suppress(InputError):
        return "es" if _SPANISH.search(read_text(path, "TOML study file", Findings(), STUDY_BYTES)) else "en"
    return "en"


def study_in(path: Path) -> Study:
    """As `read_study`, with a refusal in the file's language."""
    try:
        return read_study(path)
    except InputError as error:
        raise translated_refusal(error, translator(_stated_in(path))) from error.__cause__


def translated_refusal(error: InputError, translate: Translate) -> InputError:
    return InputError(*map(translate, error.problems), warnings=map(translate, error.warnings))


@contextmanager
def refusing_in(translate: Translate) -> Iterator[None]:
    try:
        with using_language(getattr(translate, "args", ["en"])[0]):
            yield
    except InputError as error:
        if translate is english:
            raise
        raise translated_refusal(error, translate) from None


def translated_progress(progress: Progress, translate: Translate) -> Progress:
    callback = progress.callback
    if callback is None or translate is english:
        return progress
    return replace(progress, language=getattr(translate, "args", ["en"])[0])


def translated_figures(figures: Iterable[Figure], translate: Translate) -> list[Figure]:
    number = getattr(translate, "figure", translate)
    return [(translate(label), number(figure), translate(gloss)) for label, figure, gloss in figures]


def translated_styles(styles: Mapping[str, tuple[str, str]], translate: Translate) -> dict[str, tuple[str, str]]:
    return {name: (translate(title), translate_markup(qml, translate)) for name, (title, qml) in styles.items()}


def names_in(record: Any, is_name: bool = False) -> Iterator[str]:
    """Users' texts in a summary, in totals, or in columns."""
    if isinstance(record, Mapping):
        for key, value in record.items():
            yield from names_in(value, is_name or key in _NAMES)
    elif isinstance(record, str):
        yield from [record] * is_name
    elif isinstance(record, (list, tuple)):
        for value in record:
            yield from names_in(value, is_name)
    elif is_name and isinstance(record, np.ndarray) and record.ndim == 1 and record.dtype.kind in "OU":
        yield from (value for value in set(record.tolist()) if isinstance(value, str))


def names_of_results(results: Results, summary: Mapping[str, Any]) -> Iterator[str]:
    """The rows that we add, such as "(reference rock)", are not among them."""
    yield from names_in(summary)
    for rows in (*results.risk.by.values(), *results.risk.further.values()):
        yield from (name for name in rows.names if not (name.startswith("(") and name.endswith(")")))


def result_translator(result: ResultFolder, keep: Iterable[str] = ()) -> Translate:
    """Into the language of a stored result's legends."""
    return translator("es" if result.about("language") == "es" else "en", [*names_in(result.summary), *keep])


def names_of_built(result: JobResult) -> Iterator[str]:
    return names_in([result.totals, result.tables])
