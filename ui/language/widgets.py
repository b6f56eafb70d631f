"""TEMPORARY."""

from . import Translate


def translate_widget(widget: object, translate: Translate) -> None:
    pass
