"""Ground-motion models. `MODELS` holds the built-in ones by name.

Each paper has a module here, which cites it and lists its models in `MODELS`, and a table in resources/coefficients.
A new module is found without being named anywhere. Unless its module says otherwise, a model takes Mw and gives the
geometric mean of the horizontal components. Neither is converted.
"""

from importlib import import_module
from pkgutil import iter_modules

from .model import PublishedModel

_NOT_PAPERS = ("choice", "model", "tables")
_OFFERED_FIRST = ("zhao2006", "youngs1997", "sadigh1997")  # the rest follow in alphabetical order
_PAPERS = [*_OFFERED_FIRST, *(module.name for module in iter_modules(__path__) if module.name not in _NOT_PAPERS)]

MODELS: dict[str, PublishedModel] = {
    model.name: model for paper in _PAPERS for model in import_module(f".{paper}", __name__).MODELS
}
# OpenQuake's AmbraseysEtAl1996 is an Italian adaptation, and its regional variants of these classes give other values.
OPENQUAKE_NAMES = {model.openquake_name: name for name, model in MODELS.items() if model.openquake_name}
